import type { JournalEvent } from '../../../protocol/events.js';
import type { Batch, EventPage, EventQuery, PruneLimits, Store } from '../store.js';
import { Database } from './database.js';
import { portionsOf } from './portions.js';
import { SharedJournal, type Ticket } from './shared-journal.js';
import { spaceOf, type Writer } from './writer.js';

/** A journal in PostgreSQL. While the database is away, writes fail at once and wait in the journal's queue. */
export class PostgresStore implements Store {
  onNews: (() => void) | undefined;
  private batches: number = 0;
  /** Sent, and not known to be committed. */
  private inDoubt: [Ticket, Batch] | undefined;
  /** What a failed `write` did commit, and will be given again. */
  private readonly committed: Set<JournalEvent> = new Set();

  protected constructor(readonly shared: SharedJournal) {
    shared.onNews = () => this.onNews?.();
  }

  static async open(url: string, writer: Writer): Promise<PostgresStore> {
    const shared = new SharedJournal(await Database.at(url), writer);
    await shared.database.connect().catch(async (error: unknown) => {
      await shared.close();
      throw error;
    });
    return new PostgresStore(shared);
  }

  get id(): string {
    return this.shared.row.id;
  }

  get head(): number {
    return this.shared.row.head;
  }

  async write({ events, records }: Batch): Promise<JournalEvent[]> {
    const { committed } = this;
    if (this.shared.database.away) throw this.shared.database.away;
    await this.settleDoubt();
    const rest = committed.size === 0 ? events : events.filter((event) => !committed.has(event));
    for (const portion of portionsOf({ events: rest, records })) {
      this.inDoubt = [this.nextTicket(), portion];
      await this.settleDoubt();
    }
    const news = await this.shared.collect();
    committed.clear();
    return news;
  }

  /** PostgreSQL answers a commit only once it is on disk. */
  sync(): Promise<void> {
    return Promise.resolve();
  }

  read(query: EventQuery): Promise<EventPage> {
    return this.shared.reader.read(query);
  }

  records(space: string, prefix: string, after: string): Promise<[string, string][]> {
    return this.shared.reader.records(spaceOf(this.shared.writer, space, prefix), prefix, after);
  }

  async prunedThrough(): Promise<number> {
    return (await this.ask<number>('SELECT pruned AS answer FROM icms.journals WHERE journal = $1')) ?? 0;
  }

  /** The limit is sent as an age, so that only the database's clock decides. */
  async prune({ storedBefore, maxBytes }: PruneLimits): Promise<boolean> {
    const limits = [`${Date.now() - storedBefore} ms`, Math.floor(Math.min(maxBytes, Number.MAX_SAFE_INTEGER))];
    return (await this.ask<boolean>('SELECT icms.prune($1, $2, $3) AS answer', limits)) ?? false;
  }

  async bytes(): Promise<number> {
    const sql = 'SELECT sum(icms.slice_bytes(journal, slice))::bigint AS answer FROM icms.slices WHERE journal = $1';
    return (await this.ask<number>(sql)) ?? 0;
  }

  /** It reconnects by itself, and must not forget a commit that is in doubt. */
  needsReopening(): boolean {
    return false;
  }

  close(): Promise<void> {
    return this.shared.close();
  }

  protected nextTicket(): Ticket {
    this.batches++;
    return { run: this.shared.run, from: this.batches, through: this.batches };
  }

  private async settleDoubt(): Promise<void> {
    if (!this.inDoubt) return;
    const [ticket, batch] = this.inDoubt;
    await this.shared.commit(ticket, batch);
    for (const event of batch.events) this.committed.add(event);
    this.inDoubt = undefined;
  }

  private async ask<Answer>(sql: string, values: unknown[] = []): Promise<Answer | undefined> {
    const { database, row } = this.shared;
    return (await database.read<{ answer: Answer }>(sql, [row.journal, ...values]))[0]?.answer;
  }
}
