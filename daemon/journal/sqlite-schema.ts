import { randomBytes } from 'node:crypto';
import type { Database } from 'better-sqlite3';
import { UnusableStore } from './store.js';

/** Entry n takes a journal from version n to n + 1. A released entry is never edited. */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE meta (key TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
   CREATE TABLE events (
     seq INTEGER PRIMARY KEY,
     time INTEGER NOT NULL,
     stored INTEGER NOT NULL,
     kind TEXT NOT NULL,
     token TEXT NOT NULL COLLATE NOCASE,
     text TEXT NOT NULL,
     data TEXT,
     origin TEXT,
     origin_seq INTEGER
   );
   CREATE INDEX events_by_token ON events (token, kind);
   -- A summary of each run of 1024 numbers, so that a search by time or kind passes over most of the journal.
   CREATE TABLE blocks (
     block INTEGER PRIMARY KEY,
     earliest INTEGER NOT NULL,
     latest INTEGER NOT NULL,
     kinds INTEGER NOT NULL
   );
   CREATE TABLE origins (origin TEXT PRIMARY KEY, seq INTEGER NOT NULL) WITHOUT ROWID;
   CREATE TABLE records (space TEXT, key TEXT, value TEXT NOT NULL, PRIMARY KEY (space, key)) WITHOUT ROWID;`,
  '-- The tables stay as they are, but a row of events may now be a bundle, which version 1 would misread.',
];

export const BLOCK_SIZE = 1024;

export function migrate(database: Database, migrations: readonly string[] = MIGRATIONS): void {
  const version = database.pragma('user_version', { simple: true }) as number;
  if (version > migrations.length) {
    throw new UnusableStore(
      `${database.name} has schema version ${version}, but this release knows up to ${migrations.length}; upgrade iCMS`,
    );
  }
  if (version === migrations.length) return;
  database.transaction(() => {
    for (const migration of migrations.slice(version)) database.exec(migration);
    const initial = database.prepare("INSERT OR IGNORE INTO meta VALUES ('id', ?), ('created', ?), ('pruned', 0)");
    initial.run(randomBytes(8).toString('hex'), Date.now());
    database.pragma(`user_version = ${migrations.length}`);
  })();
}

export function readMeta<Value extends string | number>(database: Database, key: string): Value {
  return database.prepare('SELECT value FROM meta WHERE key = ?').pluck().get(key) as Value;
}
