import { messageOf } from '../../protocol/errors.js';
import type { JournalEvent } from '../../protocol/events.js';
import { SnmpError } from '../../snmp/manager/error.js';
import type { NotificationContent } from '../../snmp/manager/sender.js';
import type { Core } from '../core.js';
import { searchEvents } from '../journal/search.js';
import type { Store } from '../journal/store.js';
import { Bookmark } from './bookmark.js';
import { Destination, type Route } from './destination.js';

/** Informs in flight at once. Two for one token never are, so that each token's events arrive in order. */
const WINDOW = 32;
/** With one request ID, by which a manager can tell a repeat from a new event. */
const RETRIES = 4;
const RETRY_MS = 1000;
const WARN_AFTER_MS = 5 * 60_000;

/** Follows the journal, and moves on only past what the manager has acknowledged. */
export class InformDestination extends Destination {
  private readonly bookmark: Bookmark;
  /** The newest event that the journal has told of. */
  private head: number;
  private failingSince: number | undefined;
  private resume: () => void = () => undefined;
  private readonly running: Promise<void>;

  constructor(
    name: string,
    route: Route,
    private readonly core: Core,
  ) {
    super(name, route, core.log);
    this.head = core.journal.store?.head ?? 0;
    this.bookmark = new Bookmark(core, name);
    this.running = this.run();
  }

  /** Of every kind, so more than will be sent. */
  protected get waiting(): number {
    return Math.max(0, this.head - (this.bookmark.seq ?? this.head));
  }

  take(event: JournalEvent, foreign: boolean): void {
    if (foreign && this.wants(event)) this.bookmark.noteForeign(event.seq);
  }

  wake(): void {
    this.head = this.core.journal.store?.head ?? 0;
    this.resume();
  }

  override async stop(): Promise<void> {
    await super.stop();
    this.resume();
    await this.running;
    this.bookmark.save();
    this.core.health.report(`forward ${this.name}`, 'WARNING', undefined);
  }

  private get stopped(): boolean {
    return this.stopping.signal.aborted;
  }

  private async run(): Promise<void> {
    while (!this.stopped) {
      const { store } = this.core.journal;
      try {
        const woken = new Promise<void>((resolve) => (this.resume = resolve));
        if (!store || !(await this.catchUp(store))) await woken;
      } catch (error) {
        this.noteFailure(error);
        await this.rest(RETRY_MS);
      }
    }
  }

  /** False when there was nothing to do. */
  private async catchUp(store: Store): Promise<boolean> {
    const { bookmark } = this;
    const after = await bookmark.placeIn(store);
    const through = Math.min(this.head, store.head);
    if (after >= through) return false;
    await this.notePruning(store, after);
    let window: JournalEvent[] = [];
    for await (const page of searchEvents(this.core.journal, { kinds: ['trap', 'change'], after, through })) {
      for (const event of page) {
        if (!bookmark.isOurs(event) || !this.wants(event)) continue;
        const width = Math.min(WINDOW, this.route.config.rate);
        if (window.length >= width || window.some(({ token }) => token === event.token)) {
          // After an outage the page in hand is old, and retention may have overtaken it.
          if (!(await this.deliver(window))) return true;
          window = [];
        }
        window.push(event);
      }
    }
    if (await this.deliver(window)) bookmark.skipTo(through);
    return true;
  }

  private async notePruning(store: Store, after: number): Promise<void> {
    const pruned = await store.prunedThrough();
    if (pruned <= after) return;
    this.lose('pruned', `retention removed events ${after + 1} to ${pruned} before the manager took them`);
    this.bookmark.skipTo(pruned);
  }

  /** All at once, then one by one and in order for those that failed. False if any did, and at a stop. */
  private async deliver(window: readonly JournalEvent[]): Promise<boolean> {
    const contents = window.map((event) => this.contentOf(event));
    const done = await Promise.all(contents.map((content) => this.attempt(content)));
    for (const [at, { seq }] of window.entries()) {
      for (let through = done[at]; !through;) {
        if (this.stopped) return false;
        const soonest = performance.now() + Math.min(RETRY_MS, this.route.config.timeout);
        through = await this.attempt(contents[at]);
        if (!through) await this.rest(Math.max(0, soonest - performance.now()));
      }
      this.bookmark.moveTo(seq);
    }
    await this.pace(window.length);
    return done.every(Boolean) && !this.stopped;
  }

  /** False when it is worth trying again. */
  private async attempt(content: NotificationContent | undefined): Promise<boolean> {
    if (!content) return true;
    try {
      await this.notifier.inform(content, { timeoutMs: this.route.config.timeout, retries: RETRIES });
      this.sent++;
    } catch (error) {
      // The manager has seen this one and will not have it; it must not hold up the rest for ever.
      const isFinal = error instanceof SnmpError && (error.status === 'tooBig' || error.kind === 'bad-request');
      if (isFinal) this.lose('rejected', error.message);
      else this.noteFailure(error);
      return isFinal;
    }
    if (this.trouble !== undefined) {
      this.log.info(`${this.name} acknowledges informs again`);
      this.core.health.report(`forward ${this.name}`, 'WARNING', undefined);
    }
    this.trouble = this.failingSince = undefined;
    return true;
  }

  private noteFailure(error: unknown): void {
    // A reload that replaces the notifier closes the old one.
    if (error instanceof SnmpError && error.kind === 'closed') return;
    const sentence = `informs to ${this.name} wait in the journal: ${messageOf(error)}`;
    if (this.trouble === undefined) this.log.warn(sentence);
    this.trouble = messageOf(error);
    this.failingSince ??= performance.now();
    if (performance.now() - this.failingSince < WARN_AFTER_MS) return;
    this.core.health.report(`forward ${this.name}`, 'WARNING', sentence);
  }
}
