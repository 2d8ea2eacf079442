/** However many traps come, they cause this many polls at once and then one a second. */
const BURST = 3;
const STORM_GAP_MS = 1000;
/** Between the starts of polls that a person waits for; more for a device that is slow to poll. */
const LEAST_GAP_MS = 50;
const LONGEST_GAP_MS = 1000;

/** The one poll that is wanted next. Everyone who asks before it starts shares it. */
class Wish {
  prompted: boolean = false;
  notBefore: number = Infinity;
  fulfil: () => void = () => undefined;
  readonly done: Promise<void> = new Promise((resolve) => (this.fulfil = resolve));
}

/** Runs one device's polls, never two at once. A poll that is asked for starts after the asking. */
export class PollLoop {
  /** Resolves once the poll that is under way, if any, has ended. */
  current: Promise<void> = Promise.resolve();
  private running: 'scheduled' | 'extra' | undefined;
  private wish: Wish | undefined;
  private timer: NodeJS.Timeout | undefined;
  private startedAt: number = -Infinity;
  private tookMs: number = 0;
  /** When the bucket of polls for traps will be full again. */
  private fullAt: number = 0;
  private stopped: boolean = false;

  /** `poll` never rejects. It is `prompted` when there is reason to expect a change, which it then believes at once. */
  constructor(private readonly poll: (prompted: boolean) => Promise<void>) {}

  /** A poll whose time has come. False when it was skipped, because the one before has not ended. */
  scheduled(): boolean {
    const { running } = this;
    // An extra poll that is under way stands in for it.
    if (running) this.running = 'scheduled';
    else this.start('scheduled');
    return running !== 'scheduled';
  }

  /** For traps and other devices. It costs next to nothing while a poll is already wanted. */
  soon(): Promise<void> {
    if (this.wish?.prompted) return this.wish.done;
    const now = performance.now();
    const notBefore = Math.max(now, this.fullAt - (BURST - 1) * STORM_GAP_MS);
    this.fullAt = Math.max(now, this.fullAt) + STORM_GAP_MS;
    return this.ask(true, notBefore);
  }

  now(): Promise<void> {
    return this.ask(true, this.startedAt + Math.min(Math.max(LEAST_GAP_MS, 2 * this.tookMs), LONGEST_GAP_MS));
  }

  after(delayMs: number): void {
    void this.ask(false, performance.now() + delayMs);
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
    this.wish?.fulfil();
  }

  private ask(prompted: boolean, notBefore: number): Promise<void> {
    if (this.stopped) return Promise.resolve();
    const wish = (this.wish ??= new Wish());
    wish.prompted ||= prompted;
    wish.notBefore = Math.min(wish.notBefore, notBefore);
    this.arm();
    return wish.done;
  }

  private arm(): void {
    if (this.running || this.stopped || !this.wish) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.start('extra'), Math.max(0, this.wish.notBefore - performance.now()));
  }

  private start(kind: 'scheduled' | 'extra'): void {
    const { wish } = this;
    clearTimeout(this.timer);
    this.wish = this.timer = undefined;
    this.running = kind;
    this.startedAt = performance.now();
    this.current = this.poll(wish?.prompted ?? false).then(() => {
      this.running = undefined;
      this.tookMs = performance.now() - this.startedAt;
      wish?.fulfil();
      this.arm();
    });
  }
}
