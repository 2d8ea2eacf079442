import { messageOf } from '../../protocol/errors.js';
import type { JournalEvent } from '../../protocol/events.js';
import type { Log } from '../log.js';
import { CommitPace } from './commit-pace.js';
import { inOrder, markTold, type News, type TokenNotice, wasTold } from './news.js';
import { type RecordWrite, type Store, UnusableStore } from './store.js';

export type NewEvent = Omit<JournalEvent, 'seq'>;

/** Events that may wait for a commit. Traps get only part of it, so that a storm cannot crowd out changes and audits. */
export const QUEUE_LIMIT = 250_000;
export const TRAP_QUEUE_LIMIT = 200_000;

const RETRY_MS = 1000;
const SYNC_MS = 1000;
/** The longest that a commit is put off while a reply or an inform waits for it. */
const AWAITED_MS = 2;

/**
 * Groups what a daemon writes into commits, and tells listeners once it is committed. When the store fails, news still
 * flows, and the writes wait in a bounded queue until it works again.
 */
export class Journal {
  /** Why the store cannot be written now. */
  trouble: string | undefined;
  /** Events refused because the queue was full. */
  dropped: number = 0;
  committed: number = 0;
  /** Called when `trouble`, `warning` or `id` may have changed. */
  onHealth: () => void = () => undefined;
  /** In a pool: whether this member may say nothing now about a token, or about the record with that key. */
  isFenced: ((key: string, what: 'change' | 'state') => boolean) | undefined;
  private current: Store | undefined;
  private events: JournalEvent[] = [];
  private notices: [number, TokenNotice][] = [];
  private records: Map<string, RecordWrite> = new Map();
  /** How many of `events` were told while the store was failing. */
  private told: number = 0;
  private readonly toldThrough: Map<string, number> = new Map();
  private waiters: (() => void)[] = [];
  private readonly listeners: Set<(news: News) => void> = new Set();
  private state: 'idle' | 'due' | 'writing' | 'closed' = 'idle';
  private warning: string | undefined;
  private wanted: boolean = false;
  private readonly pace: CommitPace = new CommitPace();
  private delay: NodeJS.Timeout | undefined;
  private lastTry: number = 0;
  private unsynced: boolean = false;
  private syncing: Promise<boolean> = Promise.resolve(true);
  private nextSync: Promise<boolean> | undefined;
  private readonly timer: NodeJS.Timeout = setInterval(() => this.tick(), SYNC_MS).unref();

  constructor(
    private readonly openStore: () => Promise<Store>,
    private readonly log: Log,
  ) {}

  /** Throws only when waiting cannot help; after any other failure the daemon runs on, and this keeps trying. */
  async open(): Promise<void> {
    try {
      await this.connect();
    } catch (error) {
      if (error instanceof UnusableStore) throw error;
      this.setTrouble(messageOf(error));
    }
  }

  /** Absent while it cannot be opened. */
  get store(): Store | undefined {
    return this.current;
  }

  get pending(): number {
    return this.events.length;
  }

  /** False when there is no room or the token is fenced off, and the event is lost. */
  append({ time, kind, token, text, data, origin, originSeq }: NewEvent): boolean {
    if (kind === 'change' && this.isFenced?.(token.toLowerCase(), 'change')) return false;
    if (this.events.length >= (kind === 'trap' ? TRAP_QUEUE_LIMIT : QUEUE_LIMIT)) {
      this.dropped++;
      return false;
    }
    this.events.push({ seq: 0, time, kind, token, text, data, origin, originSeq });
    this.schedule();
    return true;
  }

  /** Sets a record (undefined deletes it), in the same commit as the events appended in this turn. */
  put(space: string, key: string, value: string | undefined): void {
    if (this.isFenced?.(key, 'state')) return;
    this.records.set(`${space} ${key}`, { space, key, value });
    this.schedule();
  }

  /** Tells listeners of a token's change, once what was written before it is committed. */
  announce(notice: TokenNotice): void {
    if (!notice.left && this.isFenced?.(notice.token.token.toLowerCase(), 'state')) return;
    this.notices.push([this.events.length - this.told, notice]);
    this.schedule();
  }

  /** Returns the function that ends the listening. */
  onNews(listener: (news: News) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Resolves once listeners have been told of all that has happened so far. */
  settled(): Promise<void> {
    if (this.state === 'idle' || this.state === 'closed') return Promise.resolve();
    this.wanted = true;
    if (this.delay && this.waiters.length === 0) this.flushWithin(AWAITED_MS);
    return new Promise((resolve) => this.waiters.push(resolve));
  }

  /** True once all that was written so far is on disk; false when that cannot be had now. */
  async durable(): Promise<boolean> {
    await this.settled();
    return this.trouble === undefined && this.state !== 'closed' && this.sync();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.lastTry = -Infinity;
    this.schedule();
    await this.durable();
    if (this.events.length > 0) this.log.error(`${this.events.length} events could not be journalled before stopping`);
    this.state = 'closed';
    for (const resolve of this.waiters.splice(0)) resolve();
    await this.current?.close().catch((error: unknown) => this.log.warn(messageOf(error)));
  }

  private async connect(): Promise<Store> {
    if (this.current?.needsReopening()) {
      await this.current.close().catch(() => undefined);
      this.current = undefined;
    }
    this.current ??= await this.openStore();
    this.current.onNews = () => this.schedule();
    return this.current;
  }

  private tick(): void {
    if (this.trouble !== undefined) this.schedule();
    else if (this.unsynced) void this.sync();
    this.onHealth();
  }

  /** One flush serves all who ask while the one before it runs. */
  private sync(): Promise<boolean> {
    this.nextSync ??= this.syncing.then(async () => {
      this.syncing = this.nextSync ?? this.syncing;
      this.nextSync = undefined;
      this.unsynced = false;
      try {
        await this.current?.sync();
        return true;
      } catch (error) {
        if (this.state !== 'closed') this.setTrouble(messageOf(error));
        return false;
      }
    });
    return this.nextSync;
  }

  private schedule(): void {
    this.wanted = true;
    if (this.state !== 'idle') return;
    this.state = 'due';
    this.flushWithin(Math.min(this.pace.delayMs(performance.now()), this.waiters.length > 0 ? AWAITED_MS : Infinity));
  }

  private flushWithin(delayMs: number): void {
    const flush = (): void => void this.flush();
    clearTimeout(this.delay);
    if (delayMs > 0) this.delay = setTimeout(flush, Math.ceil(delayMs));
    else setImmediate(flush);
  }

  private async flush(): Promise<void> {
    if (this.state !== 'due') return;
    const { events, records, notices, waiters, told } = this;
    const resting = this.trouble !== undefined && performance.now() - this.lastTry < RETRY_MS / 2;
    this.state = 'writing';
    this.wanted = false;
    this.notices = [];
    this.waiters = [];
    this.delay = undefined;
    this.pace.note(events.length - told);
    const untold = told === 0 ? events : events.slice(told);
    const result = resting ? undefined : await this.write(events, records);
    if (result) {
      const fresh = this.notYetTold(result.events);
      const whole = fresh.length === result.events.length && fresh.at(-1)?.seq !== 0;
      this.tell({ items: inOrder(fresh, notices), after: whole ? result.after : undefined });
    } else {
      this.told = events.length;
      this.tell({ items: inOrder(this.notYetTold(untold).map(markTold), notices), after: undefined });
    }
    for (const resolve of waiters) resolve();
    if (this.state !== 'writing') return;
    this.state = 'idle';
    if (this.wanted) this.schedule();
  }

  /**
   * While the store fails it cannot drop copies, so they are caught here: one event may come from two sources, or
   * both from a source and as what another master wrote.
   */
  private notYetTold(events: readonly JournalEvent[]): JournalEvent[] {
    const { toldThrough } = this;
    return events.filter((event) => {
      const { origin, originSeq = 0 } = event;
      if (origin === undefined) return !wasTold(event);
      if (originSeq <= (toldThrough.get(origin) ?? 0)) return false;
      toldThrough.set(origin, originSeq);
      return !wasTold(event);
    });
  }

  /** On failure the batch is back in the queue, ahead of what came meanwhile. */
  private async write(
    events: JournalEvent[],
    records: Map<string, RecordWrite>,
  ): Promise<{ events: JournalEvent[]; after: number } | undefined> {
    [this.events, this.records, this.told] = [[], new Map<string, RecordWrite>(), 0];
    try {
      const store = this.trouble === undefined && this.current ? this.current : await this.connect();
      const after = store.head;
      const written = await store.write({ events, records: [...records.values()] });
      if (this.trouble !== undefined) await store.sync().catch(() => undefined);
      this.committed += written.findLastIndex((event) => event.seq > 0) + 1;
      this.unsynced = true;
      this.setTrouble(undefined);
      if (store.warning !== this.warning) {
        this.warning = store.warning;
        this.onHealth();
      }
      return { events: written, after };
    } catch (error) {
      for (const [key, write] of this.records) records.set(key, write);
      [this.events, this.records] = [events.concat(this.events), records];
      this.lastTry = performance.now();
      this.setTrouble(messageOf(error));
      return undefined;
    }
  }

  private setTrouble(trouble: string | undefined): void {
    if (trouble === this.trouble) return;
    this.trouble = trouble;
    if (trouble === undefined) this.log.info('the journal can be written again');
    else this.log.error(`the journal cannot be written: ${trouble}; monitoring goes on`);
    this.onHealth();
  }

  private tell(news: News): void {
    for (const listener of this.listeners) {
      try {
        listener(news);
      } catch (error) {
        this.log.bug('a listener to the journal', error);
      }
    }
  }
}
