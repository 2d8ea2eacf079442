import { randomBytes } from 'node:crypto';
import type pg from 'pg';
import { type JournalEvent, readChange } from '../../../protocol/events.js';
import { markForeign } from '../news.js';
import type { Batch, RecordWrite } from '../store.js';
import type { Database } from './database.js';
import { PostgresReader } from './reader.js';
import { migrate } from './schema.js';
import { toColumn } from './text.js';
import { journalName, spaceOf, type Writer } from './writer.js';

const NEWS_PAGE = 5000;
const POLL_MS = 1000;
/** However often others commit, their events are fetched at most this often. */
const GATHER_MS = 10;

export interface JournalRow {
  journal: number;
  id: string;
  head: number;
}

/** Names the batches `from` to `through` of one run of a daemon. Each commits once, however often it is sent. */
export interface Ticket {
  run: string;
  from: number;
  through: number;
}

interface Receipt {
  from: number;
  through: number;
  /** The journal's head before the commit. */
  before: number;
  first: number;
  /** Positions, from 1, of the events that were there already or were fenced off. */
  leftOut: number[];
  refused: number;
  repeated?: true;
}

/** Drops what repeats within the batch, so that the database need only compare with its marks. */
function withoutRepeats(events: readonly JournalEvent[]): JournalEvent[] {
  const marks = new Map<string, number>();
  return events.filter(({ origin, originSeq = 0 }) => {
    if (origin === undefined) return true;
    if (originSeq <= (marks.get(origin) ?? 0)) return false;
    marks.set(origin, originSeq);
    return true;
  });
}

/** One daemon's end of a journal in PostgreSQL that others may write to as well: commits go in, news comes out. */
export class SharedJournal {
  readonly run: string = randomBytes(8).toString('hex');
  /** There may be something to `collect`, or the database has come or gone. */
  onNews: () => void = () => undefined;
  /** The database has refused so many state changes, because their leases are another member's. */
  onRefused: (count: number) => void = (count) => (this.refusedEarly += count);
  /** Those refused before anyone listened: the spool of an earlier run is delivered while the store opens. */
  refusedEarly: number = 0;
  private known: JournalRow | undefined;
  private contacted: boolean = false;
  /** Committed by this daemon and not yet collected, by number. */
  private readonly own: Map<number, JournalEvent> = new Map();
  private newestOwn: number = 0;
  private othersWrote: boolean = false;
  private gathering: NodeJS.Timeout | undefined;
  private readonly poll: NodeJS.Timeout = setInterval(() => this.expectNews(), POLL_MS).unref();

  /** With `remembered`, it has an id before the database has been reached. */
  constructor(
    readonly database: Database,
    readonly writer: Writer,
    remembered?: JournalRow,
  ) {
    this.known = remembered;
    database.onContact = (client) => this.meet(client);
    database.listen((payload) => {
      const [journal, subject, run] = payload?.split(' ') ?? [];
      const fromOther = subject === 'events' && run !== this.run && Number(journal) === this.known?.journal;
      if (fromOther || payload === undefined) this.expectNews();
    });
  }

  /** Its `head` is the newest event collected. */
  get row(): JournalRow {
    if (!this.known) throw this.database.away ?? new Error('the journal is not open');
    return this.known;
  }

  get reader(): PostgresReader {
    return new PostgresReader(this.database, this.row.journal);
  }

  /**
   * Returns the run's last committed batch. When a part of the ticket was committed before, nothing more is, and
   * `eventsThrough` says which events that part had.
   */
  async commit(ticket: Ticket, batch: Batch, eventsThrough?: (batch: number) => JournalEvent[]): Promise<number> {
    const { writer, row } = this;
    const fresh = withoutRepeats(batch.events);
    const site = writer.member === undefined ? null : writer.name.toLowerCase();
    const [answer] = await this.database.write<{ receipt: Receipt }>(
      'SELECT icms.append($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) AS receipt',
      [
        ...[row.journal, row.id, ticket.run, ticket.from, ticket.through, row.head, writer.daemon, site],
        JSON.stringify(fresh.map((event) => this.eventColumns(event))),
        JSON.stringify(this.recordColumns(batch.records)),
      ],
    );
    if (!answer) throw new Error('the database gave no receipt');
    const { receipt } = answer;
    if (receipt.repeated || receipt.before !== Math.max(row.head, this.newestOwn)) this.othersWrote = true;
    if (receipt.from !== ticket.from) return receipt.through;
    const part = receipt.through === ticket.through ? fresh : withoutRepeats(eventsThrough?.(receipt.through) ?? []);
    const leftOut = new Set(receipt.leftOut);
    let seq = receipt.first;
    for (const [at, event] of part.entries()) {
      if (!leftOut.has(at + 1) && seq++ > row.head) this.own.set((this.newestOwn = seq - 1), event);
    }
    if (receipt.refused > 0) this.onRefused(receipt.refused);
    return receipt.through;
  }

  /** The events committed since the last call, or their first page, after which `onNews` asks for another call. */
  async collect(): Promise<JournalEvent[]> {
    const { row, own } = this;
    let events: JournalEvent[];
    if (this.othersWrote) {
      const limit = NEWS_PAGE + own.size;
      this.othersWrote = false;
      events = await this.fetch(limit).catch((error: unknown) => {
        this.othersWrote = true;
        throw error;
      });
      events = events.map((event) => {
        const mine = own.get(event.seq);
        own.delete(event.seq);
        return mine ? Object.assign(mine, { seq: event.seq }) : markForeign(event);
      });
      if (events.length === limit) this.expectNews();
      else own.clear();
    } else {
      events = Array.from(own, ([seq, event]) => Object.assign(event, { seq }));
      own.clear();
    }
    row.head = events.at(-1)?.seq ?? row.head;
    return events;
  }

  async close(): Promise<void> {
    clearInterval(this.poll);
    clearTimeout(this.gathering);
    this.onNews = () => undefined;
    await this.database.close();
  }

  private async fetch(limit: number): Promise<JournalEvent[]> {
    const { journal, id, head } = this.row;
    const [now] = await this.database.write<{ head: number; slice: number }>(
      `SELECT head, (SELECT min(slice) FROM icms.slices WHERE journal = $1 AND (last_seq > $3 OR closed IS NULL)) AS slice
       FROM icms.journals WHERE journal = $1 AND id = $2`,
      [journal, id, head],
    );
    if (!now) throw this.database.lose(new Error('the journal was replaced'));
    return now.head > head ? this.reader.following(head, now.slice, limit) : [];
  }

  private expectNews(): void {
    this.othersWrote = true;
    this.gathering ??= setTimeout(() => {
      this.gathering = undefined;
      this.onNews();
    }, GATHER_MS).unref();
  }

  private async meet(client: pg.Client): Promise<void> {
    await migrate(client, this.database.label);
    const { rows } = await client.query<JournalRow>('SELECT journal, id, head FROM icms.open_journal($1, $2, now())', [
      journalName(this.writer),
      randomBytes(8).toString('hex'),
    ]);
    const [found] = rows;
    if (!found) throw new Error('the journal could not be made');
    // What happened before the first contact is history, not news. So is all of a journal that replaces this one.
    if (this.contacted && this.known?.id === found.id) {
      this.known.journal = found.journal;
    } else {
      this.known = found;
      this.own.clear();
      this.newestOwn = 0;
    }
    this.contacted = true;
  }

  private eventColumns({ time, kind, token, text, data, origin, originSeq }: JournalEvent): unknown[] {
    const isVerdict = this.writer.kind === 'masterd' && kind === 'change' && origin === undefined;
    const texts = [token, text, data, origin].map((column) => (column === undefined ? null : toColumn(column)));
    return [
      Math.round(time) || 0,
      kind,
      ...texts,
      originSeq && Math.round(originSeq),
      isVerdict ? readChange(text).to : null,
    ];
  }

  private recordColumns(records: readonly RecordWrite[]): unknown[] {
    const latest = new Map<string, unknown[]>();
    for (const { space, key, value } of records) {
      const place = [toColumn(spaceOf(this.writer, space, key)), toColumn(key)];
      latest.set(place.join(' '), [...place, value === undefined ? null : toColumn(value)]);
    }
    return [...latest.values()];
  }
}
