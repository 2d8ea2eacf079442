import { statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import type { JournalEvent } from '../../protocol/events.js';
import { codeOf } from '../system-error.js';
import { DAMAGED, explainSqlite } from './sqlite-error.js';
import { disownsLog, setLogAside } from './sqlite-files.js';
import { SqliteReader } from './sqlite-reader.js';
import { BLOCK_SIZE, migrate, readMeta } from './sqlite-schema.js';
import { SqliteWriter } from './sqlite-writer.js';
import type { Batch, EventPage, EventQuery, PruneLimits, Store } from './store.js';

export const JOURNAL_FILE = 'journal.db';

const RECORD_PAGE = 2000;
const PRUNE_STEP = 2000;

function inodeOf(file: string): number | undefined {
  return statSync(file, { throwIfNoEntry: false })?.ino;
}

/** A journal in one SQLite file. It never waits for a lock or, checkpoints aside, for the disk. */
export class SqliteStore implements Store {
  readonly id: string;
  private readonly inode: number | undefined;
  private readonly logInode: number | undefined;
  private readonly writer: SqliteWriter;
  private readonly forwards: SqliteReader;
  private readonly backwards: SqliteReader;
  private failure: string = '';

  private constructor(private readonly database: Database) {
    database.pragma('journal_mode = WAL');
    // A commit then outlasts the process at once, and the machine after `sync`.
    database.pragma('synchronous = NORMAL');
    // In KiB. The system caches the file anyway.
    database.pragma('cache_size = -4000');
    database.pragma('wal_autocheckpoint = 4000');
    database.pragma(`journal_size_limit = ${64 * 1024 * 1024}`);
    migrate(database);
    this.id = readMeta<string>(database, 'id');
    this.inode = inodeOf(database.name);
    this.logInode = inodeOf(`${database.name}-wal`);
    this.writer = new SqliteWriter(database);
    this.forwards = new SqliteReader(database, false);
    this.backwards = new SqliteReader(database, true);
  }

  static open(folder: string): SqliteStore {
    const file = join(folder, JOURNAL_FILE);
    let database: Database | undefined;
    try {
      if (disownsLog(file)) setLogAside(file);
      database = new Sqlite(file, { timeout: 0 });
      return new SqliteStore(database);
    } catch (error) {
      database?.close();
      throw explainSqlite(error, file);
    }
  }

  get head(): number {
    return this.writer.head;
  }

  get warning(): string | undefined {
    return DAMAGED.test(this.failure)
      ? explainSqlite(new Sqlite.SqliteError('', this.failure), this.file).message
      : undefined;
  }

  write(batch: Batch): Promise<JournalEvent[]> {
    return this.attempt(() => {
      // SQLite would go on writing to a file that no one will open again.
      if (batch.events.length > 0) this.requireInPlace();
      return this.writer.write(batch);
    });
  }

  /** Flushes the write-ahead log off the main thread. SQLite holds no lock on that file, so closing it is safe. */
  async sync(): Promise<void> {
    try {
      this.requireInPlace();
      const log = await open(`${this.file}-wal`, 'r+');
      await log.datasync().finally(() => log.close());
    } catch (error) {
      throw explainSqlite(error, this.file);
    }
  }

  read(query: EventQuery): Promise<EventPage> {
    return this.attempt(() => (query.descending ? this.backwards : this.forwards).read(query));
  }

  records(space: string, prefix: string, after: string): Promise<[string, string][]> {
    const sql = `SELECT key, value FROM records WHERE space = ? AND key >= ? AND key < ? AND key <> ?
                 ORDER BY key LIMIT ${RECORD_PAGE}`;
    const bounds = [space, after > prefix ? after : prefix, `${prefix}\u{10ffff}`, after];
    return this.attempt(() => this.database.prepare(sql).raw().all(bounds) as [string, string][]);
  }

  prunedThrough(): Promise<number> {
    return this.attempt(() => readMeta<number>(this.database, 'pruned'));
  }

  prune({ storedBefore, maxBytes }: PruneLimits): Promise<boolean> {
    const { database } = this;
    return this.attempt(() => {
      const sql = `SELECT seq, stored FROM events WHERE seq < (SELECT min(seq) FROM events) + ${PRUNE_STEP} ORDER BY seq`;
      const oldest = database.prepare(sql).raw().all() as [seq: number, stored: number][];
      const kept = this.usedBytes > maxBytes ? -1 : oldest.findIndex(([, stored]) => stored >= storedBefore);
      const [through] = (kept < 0 ? oldest.at(-1) : oldest[kept - 1]) ?? [];
      if (through === undefined) return false;
      database.transaction(() => {
        database.prepare('DELETE FROM events WHERE seq <= ?').run(through);
        database.prepare('DELETE FROM blocks WHERE block < ?').run(Math.floor(through / BLOCK_SIZE));
        database.prepare("UPDATE meta SET value = ? WHERE key = 'pruned'").run(through);
      })();
      return kept < 0;
    });
  }

  bytes(): Promise<number> {
    return this.attempt(() => this.usedBytes);
  }

  needsReopening(): boolean {
    return this.moved || /^SQLITE_(CORRUPT|NOTADB|READONLY|CONSTRAINT)/.test(this.failure);
  }

  close(): Promise<void> {
    return this.attempt(() => {
      const logStayed = this.moved && inodeOf(`${this.file}-wal`) === this.logInode;
      this.database.close();
      if (logStayed) setLogAside(this.file);
    });
  }

  private get file(): string {
    return this.database.name;
  }

  private get moved(): boolean {
    return inodeOf(this.file) !== this.inode;
  }

  private get usedBytes(): number {
    const count = (name: string): number => this.database.pragma(name, { simple: true }) as number;
    return (count('page_count') - count('freelist_count')) * count('page_size');
  }

  private requireInPlace(): void {
    if (this.moved) throw new Error('it was moved or deleted');
  }

  private attempt<Result>(work: () => Result): Promise<Result> {
    try {
      return Promise.resolve(work());
    } catch (error) {
      if (!DAMAGED.test(this.failure)) this.failure = codeOf(error);
      return Promise.reject(explainSqlite(error, this.file));
    }
  }
}
