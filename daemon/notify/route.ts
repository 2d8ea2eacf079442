import { isProblem, type TokenState } from '../../protocol/state.js';
import type { Core } from '../core.js';
import { counter, type Stat } from '../stats.js';
import type { RouteConfig } from './config.js';
import { deliver, type Failure } from './delivery.js';
import type { Ledger } from './ledger.js';

const MOST_PER_MESSAGE = 500;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
const LONGEST_RETRY_AFTER_MS = 600_000;
/** A route that has failed for this long shows on the daemon's own token, and so on the other routes. */
const TROUBLE_MS = 300_000;
const STOP_GRACE_MS = 2000;

/** Sends what its ledger owes, one message at a time, until each has been taken. Routes share nothing. */
export class Route {
  private sent: number = 0;
  private failed: number = 0;
  private failing: { since: number; tries: number; reason: string } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private reminders: NodeJS.Timeout | undefined;
  private sending: Promise<void> | undefined;
  private stopped: boolean = false;
  private readonly abort: AbortController = new AbortController();

  constructor(
    private readonly core: Core,
    public config: RouteConfig,
    readonly ledger: Ledger,
  ) {}

  /** A reload may have cured what failed, so a retry does not wait out its back-off. */
  configure(config: RouteConfig): void {
    const { repeat } = (this.config = config);
    clearInterval(this.reminders);
    if (repeat !== undefined)
      this.reminders = setInterval(() => this.remind(repeat), Math.min(repeat / 4, 60_000)).unref();
    if (this.failing && !this.sending) this.sendIn(0);
  }

  review(key: string, state: TokenState | undefined): void {
    this.ledger.review(this.config, key, state, Date.now());
    this.wake();
  }

  stats(): Stat[] {
    const labels = { route: this.config.name };
    const { open, waiting } = this.ledger.counts();
    return [
      counter('notify.sent', this.sent, labels),
      counter('notify.failed', this.failed, labels),
      counter('notify.skipped', this.ledger.skipped, labels),
      { name: 'notify.open', value: open, labels },
      { name: 'notify.waiting', value: waiting, labels },
      ...(this.failing ? [{ name: 'notify.error', value: this.failing.reason, labels }] : []),
    ];
  }

  /** A message under way gets a moment to finish, or the next run would send it again. */
  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    clearInterval(this.reminders);
    const grace = setTimeout(() => this.abort.abort(), STOP_GRACE_MS);
    await this.sending;
    clearTimeout(grace);
  }

  private remind(repeat: number): void {
    const wanted = (key: string): boolean => {
      const token = this.core.tokens.get(key);
      // Alertmanager takes silence for a recovery.
      return this.config.format === 'alertmanager' || (token !== undefined && isProblem(token));
    };
    this.ledger.remind(performance.now() - repeat, Date.now(), wanted);
    this.wake();
  }

  wake(): void {
    if (this.ledger.isDue && !this.timer && !this.sending) this.sendIn(this.config.group);
  }

  private sendIn(delay: number): void {
    if (this.stopped) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.sending = this.send()
        .catch((error: unknown) => {
          this.core.log.bug('sending a notification', error);
          return LONGEST_RETRY_MS;
        })
        .then((wait) => {
          this.sending = undefined;
          if (wait === undefined) this.wake();
          else this.sendIn(wait);
        });
    }, delay);
  }

  /** Resolves to the wait before the next message, where that is not the usual one. */
  private async send(): Promise<number | undefined> {
    const { core, ledger } = this;
    const notices = ledger.take(MOST_PER_MESSAGE);
    if (notices.length === 0) return undefined;
    // Saved before it is sent, so that a crash cannot lose the recovery. A failing journal does not hold it back.
    await core.journal.settled();
    const sender = { source: core.identity.name, folder: core.config.folder, signal: this.abort.signal };
    const failure = await deliver(this.config, notices, sender);
    if (failure) return this.noteFailure(failure);
    ledger.delivered(notices, performance.now());
    this.sent++;
    if (this.failing) core.log.info(`notifications through ${this.config.name} are delivered again`);
    this.failing = undefined;
    this.showTrouble(undefined);
    return notices.length >= MOST_PER_MESSAGE ? 0 : undefined;
  }

  showTrouble(sentence: string | undefined): void {
    this.core.health.report(`notify ${this.config.name}`, 'WARNING', sentence);
  }

  private noteFailure({ reason, retryAfterMs = 0 }: Failure): number | undefined {
    if (this.stopped) return undefined;
    const { since = performance.now(), tries = 0 } = this.failing ?? {};
    const sentence = `notifications through ${this.config.name} are waiting: ${reason}`;
    this.failed++;
    this.failing = { since, tries: tries + 1, reason };
    this.core.log.warnRarely(`notify ${this.config.name}`, sentence);
    if (performance.now() - since > TROUBLE_MS) this.showTrouble(sentence);
    const backOff = Math.min(FIRST_RETRY_MS * 2 ** tries, LONGEST_RETRY_MS);
    return Math.max(backOff, Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS));
  }
}
