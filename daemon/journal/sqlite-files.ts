import { closeSync, existsSync, fsyncSync, openSync, readSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { EVENT_COUNT } from './sqlite-bundle.js';
import { explainSqlite } from './sqlite-error.js';
import { readMeta } from './sqlite-schema.js';

const MAGIC = 'SQLite format 3\0';
/** The header's byte that is 2 for a file in WAL mode. */
const WRITE_VERSION = 18;

function withFile<Result>(file: string, work: (descriptor: number) => Result): Result {
  const descriptor = openSync(file, 'r');
  try {
    return work(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Whether the file cannot be the one that a write-ahead log beside it belongs to: it is gone, or is a backup. */
export function disownsLog(file: string): boolean {
  if (!existsSync(file)) return true;
  const header = Buffer.alloc(WRITE_VERSION + 1);
  const length = withFile(file, (descriptor) => readSync(descriptor, header));
  return length === 0 || (header.toString('latin1', 0, MAGIC.length) === MAGIC && header[WRITE_VERSION] !== 2);
}

/** SQLite would replay another file's log into this one, or delete it. It holds that file's newest events. */
export function setLogAside(file: string): void {
  if (!statSync(`${file}-wal`, { throwIfNoEntry: false })?.size) return;
  renameSync(`${file}-wal`, `${file}-wal.${Date.now()}`);
  rmSync(`${file}-shm`, { force: true });
}

export interface BackupSummary {
  id: string;
  events: number;
  bytes: number;
}

/** Copies one moment of a journal, live or not, and checks the copy. The target appears only when it is whole. */
export function backUp(file: string, target: string): BackupSummary {
  const partial = `${target}.${process.pid}.partial`;
  const using = <Result>(name: string, work: (database: Sqlite.Database) => Result): Result => {
    const database = new Sqlite(name, { readonly: true, fileMustExist: true });
    try {
      return work(database);
    } finally {
      database.close();
    }
  };
  // The copy is as private as the journal.
  closeSync(openSync(partial, 'w', statSync(file).mode));
  try {
    // One read transaction: unlike SQLite's page-by-page backup, it never starts over because the daemon wrote.
    using(file, (database) => database.prepare('VACUUM INTO ?').run(partial));
    const summary = using(partial, (copy) => {
      if (copy.pragma('quick_check', { simple: true }) !== 'ok') throw new Sqlite.SqliteError('', 'SQLITE_CORRUPT');
      const events = copy.prepare(`SELECT ${EVENT_COUNT} FROM events`).pluck().get() as number;
      return { id: readMeta<string>(copy, 'id'), events, bytes: statSync(partial).size };
    });
    withFile(partial, fsyncSync);
    renameSync(partial, target);
    if (process.platform !== 'win32') withFile(dirname(target), fsyncSync);
    return summary;
  } catch (error) {
    rmSync(partial, { force: true });
    const writing = error instanceof Sqlite.SqliteError && /^SQLITE_(FULL|IOERR_WRITE)/.test(error.code);
    throw explainSqlite(error, writing ? target : file);
  }
}
