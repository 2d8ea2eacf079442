import { open } from 'node:fs/promises';
import { join } from 'node:path';
import Sqlite, { type Database, type Statement } from 'better-sqlite3';
import { explainSqlite } from '../sqlite-error.js';
import type { Batch } from '../store.js';
import { PORTION_CHARACTERS, PORTION_ROWS } from './portions.js';
import { RecordCopies } from './record-copies.js';
import type { JournalRow, Ticket } from './shared-journal.js';

export interface Spooled extends Batch {
  run: string;
  number: number;
}

/** The batches that wait on local disk for the database, oldest first. */
export class Spool {
  /** How many batches wait. */
  length: number;
  /** How many events they have. */
  events: number;
  readonly copies: RecordCopies;
  private characters: number;
  private readonly insert: Statement;
  private readonly delete: Statement;

  private constructor(
    private readonly database: Database,
    private readonly maxBytes: () => number,
    isCopied: (space: string) => boolean,
  ) {
    database.pragma('auto_vacuum = INCREMENTAL');
    database.pragma('journal_mode = WAL');
    database.pragma('synchronous = NORMAL');
    database.exec(`
      CREATE TABLE IF NOT EXISTS batches (
        place INTEGER PRIMARY KEY, run TEXT, number INTEGER, events INTEGER, size INTEGER, batch TEXT, UNIQUE (run, number)
      );
      CREATE TABLE IF NOT EXISTS journals (store TEXT PRIMARY KEY, row TEXT NOT NULL);`);
    this.copies = new RecordCopies(database, isCopied);
    this.insert = database.prepare('INSERT INTO batches VALUES (NULL, ?, ?, ?, ?, ?)');
    this.delete = database.prepare('DELETE FROM batches WHERE run = ? AND number <= ? RETURNING events, size').raw();
    const totals = database.prepare('SELECT count(*), total(events), total(size) FROM batches').raw().get();
    [this.length, this.events, this.characters] = totals as [number, number, number];
  }

  static open(folder: string, maxBytes: () => number, isCopied: (space: string) => boolean): Spool {
    const file = join(folder, 'spool.db');
    let database: Database | undefined;
    try {
      database = new Sqlite(file, { timeout: 0 });
      return new Spool(database, maxBytes, isCopied);
    } catch (error) {
      database?.close();
      throw explainSqlite(error, file);
    }
  }

  /** The journal that was last seen in that store. */
  recall(store: string): JournalRow | undefined {
    const json = this.database.prepare('SELECT row FROM journals WHERE store = ?').pluck().get(store);
    return typeof json === 'string' ? (JSON.parse(json) as JournalRow) : undefined;
  }

  remember(store: string, row: JournalRow): void {
    this.attempt(() => this.database.prepare('REPLACE INTO journals VALUES (?, ?)').run(store, JSON.stringify(row)));
  }

  /** The batch and the local copies of its records are saved together. */
  add({ run, from }: Ticket, { events, records }: Batch): void {
    if (this.characters > this.maxBytes()) throw new Error(`${this.database.name} has reached "journalLimit"`);
    const json = JSON.stringify({ events, records });
    this.attempt(
      this.database.transaction(() => {
        this.insert.run(run, from, events.length, json.length, json);
        this.copies.write(records);
      }),
    );
    this.length++;
    this.events += events.length;
    this.characters += json.length;
  }

  /** The oldest batches of one run: about as many as one statement should take. */
  oldest(): Spooled[] {
    return this.attempt(() => {
      const taken: Spooled[] = [];
      let [rows, characters] = [0, 0];
      const waiting = this.database.prepare<[], [string, number, string]>(
        'SELECT run, number, batch FROM batches ORDER BY place',
      );
      for (const [run, number, json] of waiting.raw().iterate()) {
        if (rows >= PORTION_ROWS || characters >= PORTION_CHARACTERS || run !== (taken[0]?.run ?? run)) break;
        const batch = JSON.parse(json) as Batch;
        taken.push({ run, number, ...batch });
        rows += batch.events.length + batch.records.length;
        characters += json.length;
      }
      return taken;
    });
  }

  remove(run: string, through: number): void {
    this.attempt(() => {
      for (const [events, size] of this.delete.all(run, through) as [number, number][]) {
        this.length--;
        this.events -= events;
        this.characters -= size;
      }
    });
  }

  /** Gives back the disk space of a backlog. */
  shrink(): void {
    this.attempt(() => this.database.pragma('incremental_vacuum'));
  }

  async sync(): Promise<void> {
    const log = await open(`${this.database.name}-wal`, 'r+');
    await log.datasync().finally(() => log.close());
  }

  close(): void {
    this.database.close();
  }

  private attempt<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw explainSqlite(error, this.database.name);
    }
  }
}
