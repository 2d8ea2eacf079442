/** Deadlines this close together share one wake-up. */
const GRAIN_MS = 5;
const MAX_DELAY_MS = 0x7fff_ffff;
/** How many turns of the event loop may go to reading sockets before deadlines are judged. */
const MAX_DRAIN_TURNS = 64;
/** An agent in this same process needs one turn to answer, and we another to read it. */
const QUIET_TURNS = 2;

/**
 * One timer for many deadlines. After a stall of this process, replies that came in time may still lie unread, so it
 * rings only once the event loop brings nothing more.
 */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private dueAt: number = Infinity;

  constructor(
    private readonly received: () => number,
    private readonly ring: () => void,
  ) {}

  /** Rings no later than `deadline`, and keeps the process alive until then. */
  set(deadline: number, now: number): void {
    if (deadline >= this.dueAt) return void this.timer?.ref();
    clearTimeout(this.timer);
    this.dueAt = deadline;
    const delay = Math.min(Math.max(Math.ceil(deadline - now), GRAIN_MS), MAX_DELAY_MS);
    this.timer = setTimeout(() => this.drain(-1, 0, 0), delay);
  }

  /** Lets the process end. Leaving the timer set is cheaper than making a new one for each request. */
  release(): void {
    this.timer?.unref();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.dueAt = Infinity;
  }

  private drain(receivedBefore: number, quietTurns: number, turns: number): void {
    const received = this.received();
    const quiet = received === receivedBefore ? quietTurns + 1 : 0;
    if (quiet < QUIET_TURNS && turns < MAX_DRAIN_TURNS) {
      setImmediate(() => this.drain(received, quiet, turns + 1));
      return;
    }
    this.stop();
    this.ring();
  }
}
