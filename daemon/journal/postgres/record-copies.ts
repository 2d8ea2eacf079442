import type { Database, Statement } from 'better-sqlite3';
import type { RecordWrite } from '../store.js';

const PAGE = 2000;
const RANGE = 'space = ? AND key >= ? AND key <> ? AND key <= ?';
const LAST_CHARACTER = '\u{10ffff}';

/** Local copies of records, for a start while the database is away. */
export class RecordCopies {
  /** Rises with each write. */
  version: number = 0;
  private readonly set: Statement;
  private readonly unset: Statement;

  constructor(
    private readonly database: Database,
    readonly isCopied: (space: string) => boolean,
  ) {
    database.exec(
      'CREATE TABLE IF NOT EXISTS copies (space TEXT, key TEXT, value TEXT, PRIMARY KEY (space, key)) WITHOUT ROWID',
    );
    this.set = database.prepare('REPLACE INTO copies VALUES (?, ?, ?)');
    this.unset = database.prepare('DELETE FROM copies WHERE space = ? AND key = ?');
  }

  write(records: readonly RecordWrite[]): void {
    this.version++;
    for (const { space, key, value } of records) {
      if (!this.isCopied(space)) continue;
      if (value === undefined) this.unset.run(space, key);
      else this.set.run(space, key, value);
    }
  }

  /** Takes a page that was read from the database as the truth about the keys that it spans. */
  replace(space: string, prefix: string, after: string, page: readonly [string, string][]): void {
    const last = page.at(-1)?.[0] ?? prefix + LAST_CHARACTER;
    this.database.transaction(() => {
      this.database.prepare(`DELETE FROM copies WHERE ${RANGE}`).run(...bounds(space, prefix, after), last);
      for (const [key, value] of page) this.set.run(space, key, value);
    })();
  }

  read(space: string, prefix: string, after: string): [string, string][] {
    const page = this.database.prepare(`SELECT key, value FROM copies WHERE ${RANGE} ORDER BY key LIMIT ${PAGE}`);
    return page.raw().all(...bounds(space, prefix, after), prefix + LAST_CHARACTER) as [string, string][];
  }
}

/** SQLite searches by only one lower bound, so it gets the higher of the two. */
function bounds(space: string, prefix: string, after: string): string[] {
  return [space, after > prefix ? after : prefix, after];
}
