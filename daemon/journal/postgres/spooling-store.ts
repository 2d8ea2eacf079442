import { messageOf } from '../../../protocol/errors.js';
import type { JournalEvent } from '../../../protocol/events.js';
import { markTold } from '../news.js';
import { type Batch, UnusableStore } from '../store.js';
import { Database } from './database.js';
import { portionsOf } from './portions.js';
import { PostgresStore } from './postgres-store.js';
import { SharedJournal, type Ticket } from './shared-journal.js';
import { Spool } from './spool.js';
import type { Writer } from './writer.js';

/** False when local disk fails, which must not stop a database that works. */
function tolerating(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/** A cmsd's journal in PostgreSQL. What the database cannot take now goes to local disk, and is delivered later. */
export class SpoolingStore extends PostgresStore {
  /** Why the last delivery failed. */
  private failure: string | undefined;
  /** Neither the database nor the spool took it. It may be committed all the same, so it keeps its ticket. */
  private stranded: [Ticket, Batch] | undefined;
  /** What a failed `write` did put away, and will be given again. */
  private readonly kept: Set<JournalEvent> = new Set();

  private constructor(
    shared: SharedJournal,
    private readonly spool: Spool,
  ) {
    super(shared);
  }

  /** Opens without the database too, provided that this data folder has seen it before. */
  static async over(url: string, writer: Writer, folder: string, maxBytes: () => number): Promise<SpoolingStore> {
    const database = await Database.at(url);
    // Only what no other daemon writes can be copied: all of a lone cmsd's state, and the informs that a member has seen.
    const spool = Spool.open(folder, maxBytes, (space) => writer.member === undefined || space.startsWith('inform'));
    const remembered = spool.recall(database.label);
    const store = new SpoolingStore(new SharedJournal(database, writer, remembered), spool);
    try {
      await database.connect();
      spool.remember(database.label, store.shared.row);
      // The saved state is read next, and the spool has its newest part.
      while (spool.length > 0 && store.failure === undefined) await store.deliver();
    } catch (error) {
      if (!remembered || error instanceof UnusableStore) {
        await store.shared.close();
        spool.close();
        throw error;
      }
      if (database.away) database.keepTrying();
    }
    return store;
  }

  get warning(): string | undefined {
    const trouble = this.shared.database.away?.message ?? (this.spool.length > 0 ? this.failure : undefined);
    return trouble === undefined ? undefined : `${trouble}; events wait on local disk`;
  }

  get spooled(): number {
    return this.spool.events;
  }

  /** Whether the database has all that was written. */
  get isDelivered(): boolean {
    return this.spool.length === 0 && !this.stranded;
  }

  /** Spooled events are returned at once with `seq` 0, and again, marked as told, when they have their numbers. */
  override async write({ events, records }: Batch): Promise<JournalEvent[]> {
    const { kept, spool } = this;
    const spooled: JournalEvent[] = [];
    const delivered = spool.length > 0 ? await this.deliver() : [];
    await this.putAway(spooled);
    const rest = kept.size === 0 ? events : events.filter((event) => !kept.has(event));
    for (const portion of portionsOf({ events: rest, records })) {
      this.stranded = [this.nextTicket(), portion];
      await this.putAway(spooled);
    }
    kept.clear();
    if (spool.length > 0 && this.failure === undefined) this.onNews?.();
    return [...delivered, ...(await this.shared.collect().catch(() => [])), ...spooled];
  }

  override async records(space: string, prefix: string, after: string): Promise<[string, string][]> {
    const { copies } = this.spool;
    if (!copies.isCopied(space)) return super.records(space, prefix, after);
    const { version } = copies;
    const page = this.spool.length > 0 ? undefined : await super.records(space, prefix, after).catch(() => undefined);
    if (page && copies.version === version) tolerating(() => copies.replace(space, prefix, after, page));
    return page ?? copies.read(space, prefix, after);
  }

  override sync(): Promise<void> {
    return this.spool.length > 0 ? this.spool.sync() : super.sync();
  }

  override async close(): Promise<void> {
    await super.close();
    try {
      this.spool.remember(this.shared.database.label, this.shared.row);
    } finally {
      this.spool.close();
    }
  }

  private async putAway(spooled: JournalEvent[]): Promise<void> {
    if (!this.stranded) return;
    const [ticket, batch] = this.stranded;
    const { spool, shared } = this;
    // Order is kept: nothing overtakes what is in the spool.
    const isFirst = spool.length === 0;
    // A record's local copy must never be ahead of its events, nor behind the database.
    const isCopied = batch.records.some(({ space }) => spool.copies.isCopied(space));
    const isSaved = isFirst && isCopied && tolerating(() => spool.add(ticket, batch));
    if (isFirst && (await this.succeeds(() => shared.commit(ticket, batch)))) {
      if (isSaved) tolerating(() => spool.remove(ticket.run, ticket.through));
    } else {
      if (!isSaved) spool.add(ticket, batch);
      spooled.push(...batch.events);
    }
    for (const event of batch.events) this.kept.add(event);
    this.stranded = undefined;
  }

  /** Sends the oldest part of the spool. */
  private async deliver(): Promise<JournalEvent[]> {
    const { shared, spool } = this;
    let news: JournalEvent[] = [];
    await this.succeeds(async () => {
      if (shared.database.away) throw shared.database.away;
      const batches = spool.oldest();
      const [first, last] = [batches[0], batches.at(-1)];
      if (!first || !last) return;
      const eventsThrough = (number: number): JournalEvent[] =>
        batches.flatMap((batch) => (batch.number <= number ? batch.events.map(markTold) : []));
      const merged = { events: eventsThrough(last.number), records: batches.flatMap((batch) => batch.records) };
      const ticket = { run: first.run, from: first.number, through: last.number };
      spool.remove(first.run, await shared.commit(ticket, merged, eventsThrough));
      if (spool.length === 0) spool.shrink();
      news = await shared.collect();
    });
    return news;
  }

  private async succeeds(work: () => Promise<unknown>): Promise<boolean> {
    this.failure = await work().then(() => undefined, messageOf);
    return this.failure === undefined;
  }
}
