import { setTimeout as sleep } from 'node:timers/promises';
import type { JournalEvent } from '../../protocol/events.js';
import { normalizeToken } from '../../protocol/token.js';
import type { NotificationContent, Notifier } from '../../snmp/manager/sender.js';
import type { Log } from '../log.js';
import { counter, type Stat } from '../stats.js';
import { type Composer, trapOidOf } from './composer.js';
import type { DestinationConfig } from './config.js';

/** Leaves room in a datagram for the largest envelope. */
const MOST_VARBIND_BYTES = 65_000;
const BURST_MS = 10;

export type Loss = 'loop' | 'too-big' | 'queue-full' | 'send-failed' | 'rejected' | 'pruned';

/** What a reload may replace while the destination carries on. */
export interface Route {
  config: DestinationConfig;
  notifier: Notifier;
  composer: Composer;
}

/** What sending traps and sending informs have in common: the filter, the pace and the counts. */
export abstract class Destination {
  protected sent: number = 0;
  /** Why the last try failed. */
  protected trouble: string | undefined;
  protected readonly stopping: AbortController = new AbortController();
  private readonly losses: Map<Loss, number> = new Map();
  private busyUntil: number = 0;

  constructor(
    readonly name: string,
    protected route: Route,
    protected readonly log: Log,
  ) {}

  /** Gets every event that the journal makes public. `foreign` ones are another daemon's to send. */
  abstract take(event: JournalEvent, foreign: boolean): void;
  /** Called after each batch of news. */
  abstract wake(): void;
  protected abstract get waiting(): number;

  reroute(route: Route): void {
    const { notifier } = this.route;
    this.route = route;
    if (notifier !== route.notifier) notifier.close();
  }

  get notifier(): Notifier {
    return this.route.notifier;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.route.notifier.close();
  }

  stats(): Stat[] {
    const destination = this.name;
    return [
      { name: 'forward.state', value: this.trouble ?? 'ok', labels: { destination } },
      { name: 'forward.waiting', value: this.waiting, labels: { destination } },
      counter('forward.sent', this.sent, { destination }),
      ...[...this.losses].map(([reason, count]) => counter('forward.dropped', count, { reason, destination })),
    ];
  }

  protected wants(event: JournalEvent): boolean {
    const { events, tokens, except, traps } = this.route.config;
    // A trap without varbinds only repeats a change, for `statusAsTraps`.
    const isTrap = event.kind === 'trap' && event.data !== undefined;
    if (isTrap ? !events.includes('traps') : event.kind !== 'change' || !events.includes('changes')) return false;
    const key = event.token.toLowerCase();
    if (!tokens.some((each) => each.matchesKey(key)) || except.some((each) => each.matchesKey(key))) return false;
    if (!isTrap || traps.some((each) => each.key === '*')) return true;
    // Spelled as patterns are, in which only the first dots of an OID stay dots.
    const names = [event.text.slice(0, event.text.indexOf(' ')), trapOidOf(event)];
    return names.some((name) => traps.some((each) => each.matches(normalizeToken(name))));
  }

  /** Undefined, and counted, for an event that cannot be sent. */
  protected contentOf(event: JournalEvent): NotificationContent | undefined {
    const content = this.route.composer.compose(event);
    if (!content) this.lose('loop', 'it has come round a forwarding loop');
    else if ('raw' in content && content.raw.length > MOST_VARBIND_BYTES) this.lose('too-big', 'no datagram holds it');
    else return content;
    return undefined;
  }

  protected lose(reason: Loss, why: string): void {
    this.losses.set(reason, (this.losses.get(reason) ?? 0) + 1);
    this.log.warnRarely(`forward ${this.name} ${reason}`, `an event was not forwarded to ${this.name}: ${why}`);
  }

  /** Keeps to `rate`, so that a backlog does not overflow the manager's socket. */
  protected async pace(count: number): Promise<void> {
    const now = performance.now();
    this.busyUntil = Math.max(this.busyUntil, now) + (count * 1000) / this.route.config.rate;
    if (this.busyUntil - now > BURST_MS) await this.rest(this.busyUntil - now);
  }

  /** Ends early when the destination stops. */
  protected async rest(milliseconds: number): Promise<void> {
    await sleep(milliseconds, undefined, { signal: this.stopping.signal }).catch(() => undefined);
  }
}
