import type { Database, Statement } from 'better-sqlite3';
import type { JournalEvent } from '../../protocol/events.js';
import { BUNDLE, endOfRun, FEWEST_BUNDLED, pack } from './sqlite-bundle.js';
import { kindBit } from './sqlite-reader.js';
import { BLOCK_SIZE, readMeta } from './sqlite-schema.js';
import type { Batch } from './store.js';

const NUMBERS_PER_MS = 100;
/** Rows of one INSERT, which then shares its set-up and its place in the B-trees among them. */
const ROWS_AT_ONCE = 32;
const ROW = '(?, ?, ?, ?, ?, ?, ?, ?, ?)';
const HIGHEST_START = 1e14;

/** Numbers and commits batches. It is the journal's only writer, so it keeps the counters in memory. */
export class SqliteWriter {
  head: number;
  private next: number;
  private readonly marks: Map<string, number>;
  private readonly insertEvent: Statement;
  private readonly insertEvents: Statement;
  private readonly widenBlock: Statement;
  private readonly setMark: Statement;
  private readonly setRecord: Statement;
  private readonly deleteRecord: Statement;
  private readonly commit: (events: readonly JournalEvent[], marks: Map<string, number>, batch: Batch) => void;

  constructor(database: Database) {
    const newest = database.prepare('SELECT max(seq) FROM events').pluck().get() as number | null;
    this.head = newest ?? readMeta<number>(database, 'pruned');
    // Each run starts above any number that an earlier one can have reached. So when a power cut or a restored backup
    // has cost the newest events, their numbers are not used again, and no follower takes new events for seen ones.
    const age = Date.now() - readMeta<number>(database, 'created');
    this.next = this.head === 0 ? 1 : Math.max(this.head + 1, Math.min(age * NUMBERS_PER_MS, HIGHEST_START));
    this.marks = new Map(database.prepare('SELECT origin, seq FROM origins').raw().all() as [string, number][]);
    this.insertEvent = database.prepare(`INSERT INTO events VALUES ${ROW}`);
    // OR FAIL spares SQLite a journal for undoing the one statement; the whole transaction is undone anyway.
    this.insertEvents = database.prepare(`INSERT OR FAIL INTO events VALUES ${Array(ROWS_AT_ONCE).fill(ROW).join()}`);
    this.widenBlock = database.prepare(
      `INSERT INTO blocks VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET earliest = min(earliest, excluded.earliest),
       latest = max(latest, excluded.latest), kinds = kinds | excluded.kinds`,
    );
    this.setMark = database.prepare('INSERT OR REPLACE INTO origins VALUES (?, ?)');
    this.setRecord = database.prepare('INSERT OR REPLACE INTO records VALUES (?, ?, ?)');
    this.deleteRecord = database.prepare('DELETE FROM records WHERE space = ? AND key = ?');
    this.commit = database.transaction(this.insert.bind(this)).immediate;
  }

  write(batch: Batch): JournalEvent[] {
    const marks = new Map<string, number>();
    const fresh = batch.events.filter(({ origin, originSeq = 0 }) => {
      if (origin === undefined) return true;
      if (originSeq <= (marks.get(origin) ?? this.marks.get(origin) ?? 0)) return false;
      marks.set(origin, originSeq);
      return true;
    });
    if (fresh.length === 0 && batch.records.length === 0) return fresh;
    this.commit(fresh, marks, batch);
    for (const [origin, seq] of marks) this.marks.set(origin, seq);
    for (const event of fresh) this.head = event.seq = this.next++;
    return fresh;
  }

  private insert(events: readonly JournalEvent[], marks: Map<string, number>, { records }: Batch): void {
    const stored = Date.now();
    let written = 0;
    for (let start = 0; start < events.length;) {
      const end = endOfRun(events, start, start + BLOCK_SIZE - ((this.next + start) % BLOCK_SIZE));
      if (end - start >= FEWEST_BUNDLED) {
        this.insertRows(events.slice(written, start), this.next + written, stored);
        const { text, data } = pack(events.slice(start, end));
        this.insertEvent.run(this.next + end - 1, events[start]?.time, stored, BUNDLE, '', text, data, null, null);
        written = end;
      }
      start = Math.max(end, start + 1);
    }
    this.insertRows(events.slice(written), this.next + written, stored);
    this.summarise(events);
    for (const [origin, mark] of marks) this.setMark.run(origin, mark);
    for (const { space, key, value } of records) {
      if (value === undefined) this.deleteRecord.run(space, key);
      else this.setRecord.run(space, key, value);
    }
  }

  private insertRows(events: readonly JournalEvent[], first: number, stored: number): void {
    const grouped = events.length - (events.length % ROWS_AT_ONCE);
    const values: unknown[] = [];
    events.forEach(({ time, kind, token, text, data, origin, originSeq }, at) => {
      values.push(first + at, time, stored, kind, token, text, data, origin, originSeq);
      if (at >= grouped) this.insertEvent.run(...values.splice(0));
      else if ((at + 1) % ROWS_AT_ONCE === 0) this.insertEvents.run(...values.splice(0));
    });
  }

  private summarise(events: readonly JournalEvent[]): void {
    for (let start = 0; start < events.length;) {
      const block = Math.floor((this.next + start) / BLOCK_SIZE);
      const end = (block + 1) * BLOCK_SIZE - this.next;
      let [earliest, latest, kinds] = [Infinity, -Infinity, 0];
      for (const { time, kind } of events.slice(start, end)) {
        earliest = Math.min(earliest, time);
        latest = Math.max(latest, time);
        kinds |= kindBit(kind);
      }
      this.widenBlock.run(block, earliest, latest, kinds);
      start = end;
    }
  }
}
