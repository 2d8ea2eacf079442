import { createHash } from 'node:crypto';
import Sqlite, { type Database as SqliteDatabase } from 'better-sqlite3';
import type pg from 'pg';
import { EVENT_COUNT } from '../sqlite-bundle.js';
import { explainSqlite } from '../sqlite-error.js';
import { EVENT_COLUMNS, type EventRow, eventsOf } from '../sqlite-reader.js';
import { migrate as migrateSqlite, readMeta } from '../sqlite-schema.js';
import { Database } from './database.js';
import { migrate } from './schema.js';
import { toColumn } from './text.js';
import { journalName, spaceOf, type Writer } from './writer.js';

const DAY = 86_400_000;
const PAGE = 5000;
const SLICE_EVENTS = 2_000_000;

type Row = (string | number | null)[];

export interface ImportOptions {
  /** Drop another journal that the database has under this name. */
  replace?: boolean | undefined;
  onProgress?: (step: 'copying' | 'verifying', done: number, total: number) => void;
}

export interface ImportSummary {
  /** The database's URL without its password. */
  label: string;
  id: string;
  events: number;
  records: number;
  /** It was there already, and nothing was changed. */
  repeated: boolean;
}

function storable(row: Row): Row {
  return row.map((column) => (typeof column === 'string' ? toColumn(column) : column && Math.round(column)));
}

/** Copies an SQLite journal into PostgreSQL. It arrives whole and verified, or not at all. */
class Import {
  private journal: number = 0;
  private readonly id: string;
  private readonly head: number;
  private readonly total: number;

  constructor(
    private readonly source: SqliteDatabase,
    private readonly client: pg.Client,
    private readonly writer: Writer,
    private readonly label: string,
    private readonly options: ImportOptions,
  ) {
    const [total, newest] = source.prepare(`SELECT ${EVENT_COUNT}, max(seq) FROM events`).raw().get() as [
      number,
      number | null,
    ];
    this.id = readMeta<string>(source, 'id');
    this.head = newest ?? readMeta<number>(source, 'pruned');
    this.total = total;
  }

  async run(): Promise<ImportSummary> {
    const { client, source, label, id, head, total } = this;
    const name = journalName(this.writer);
    const records = source.prepare('SELECT count(*) FROM records').pluck().get() as number;
    const summary = { label, id, events: total, records };
    await client.query('SELECT pg_advisory_lock(hashtext($1))', [`icms import ${name}`]);
    if (await this.isThere(name)) return { ...summary, repeated: true };

    // The copy is built under a name that no daemon opens, and is what an interrupted import leaves behind.
    const staging = `importing ${name}`;
    await client.query('SELECT icms.drop_journal($1)', [staging]);
    const oldest = source.prepare('SELECT stored FROM events ORDER BY seq LIMIT 1').pluck().get() as number | undefined;
    const made = await client.query<{ journal: number }>('SELECT journal FROM icms.open_journal($1, $2, $3)', [
      staging,
      id,
      new Date(oldest ?? Date.now()),
    ]);
    this.journal = made.rows[0]?.journal ?? 0;
    const digest = await this.copyEvents(oldest ?? 0);
    await this.copyState();
    await this.verify(digest, records);

    await client.query('BEGIN');
    await this.isThere(name);
    await client.query('SELECT icms.drop_journal($1)', [name]);
    await client.query(
      `UPDATE icms.journals SET name = $2, head = $3::bigint, next = $3 + 1, imported = $3, pruned = $4, created = $5
       WHERE journal = $1`,
      [this.journal, name, head, readMeta<number>(source, 'pruned'), new Date(readMeta<number>(source, 'created'))],
    );
    await client.query('COMMIT');
    return { ...summary, repeated: false };
  }

  /** Throws when the name holds history that importing would drop. */
  private async isThere(name: string): Promise<boolean> {
    const { rows } = await this.client.query<{ id: string; head: number; imported: number | null }>(
      'SELECT id, head, imported FROM icms.journals WHERE name = $1 FOR UPDATE',
      [name],
    );
    const [found] = rows;
    if (!found) return false;
    if (found.id === this.id && found.imported === this.head) return true;
    const untouched =
      found.head === 0 || (found.id === this.id && found.head === found.imported && found.head < this.head);
    if (untouched || this.options.replace) return false;
    throw new Error(
      `${this.label} already has events in journal "${name}" that ${this.source.name} lacks; ` +
        'use another database, or stop the daemons that use it and give --replace to drop them',
    );
  }

  /** Each day of storing becomes a partition, so that retention goes on as before. Returns the events' digest. */
  private async copyEvents(oldest: number): Promise<string> {
    const digest = createHash('sha256');
    let [after, done, opened, inSlice, latest] = [0, 0, oldest, 0, oldest];
    for (let rows = this.eventsAfter(after); rows.length > 0; rows = this.eventsAfter(after)) {
      const next = Number(rows[0]?.at(-1));
      if (next >= opened + DAY || inSlice >= SLICE_EVENTS) {
        await this.client.query('SELECT icms.open_slice($1, $2)', [this.journal, new Date(latest)]);
        [opened, inSlice] = [next, 0];
      }
      const end = rows.findIndex((row) => Number(row.at(-1)) >= opened + DAY);
      const taken = end < 0 ? rows : rows.slice(0, end);
      for (const row of taken) latest = Math.max(latest, Number(row.pop()));
      const events = taken.map(storable);
      for (const row of events) digest.update(JSON.stringify(row));
      await this.insertEvents(events);
      after = Number(taken.at(-1)?.[0]);
      inSlice += taken.length;
      this.options.onProgress?.('copying', (done += taken.length), this.total);
    }
    if (done > 0) await this.client.query('SELECT icms.open_slice($1, $2)', [this.journal, new Date(latest)]);
    return digest.digest('hex');
  }

  /** A page of events, with bundles taken apart. Each ends in when it was stored. */
  private eventsAfter(after: number): Row[] {
    const sql = `SELECT stored, ${EVENT_COLUMNS} FROM events WHERE seq > ? ORDER BY seq`;
    const page: Row[] = [];
    for (const [stored, ...row] of this.source.prepare<[number], [number, ...EventRow]>(sql).raw().iterate(after)) {
      for (const { seq, time, kind, token, text, data, origin, originSeq } of eventsOf(row)) {
        page.push([seq, time, kind, token, text, data ?? null, origin ?? null, originSeq ?? null, stored]);
      }
      if (page.length >= PAGE) break;
    }
    return page;
  }

  private async insertEvents(events: Row[]): Promise<void> {
    await this.client.query(
      `WITH written AS (
         INSERT INTO icms.event_rows (journal, slice, ${EVENT_COLUMNS})
         SELECT journal, slice, (e->>0)::bigint, (e->>1)::bigint, e->>2, e->>3, e->>4, e->>5, e->>6, (e->>7)::bigint
         FROM icms.journals, jsonb_array_elements($2) AS page (e) WHERE journal = $1 RETURNING slice, seq, time, kind
       ), summed AS (
         INSERT INTO icms.blocks AS b
         SELECT $1, seq / 1024, slice, min(time), max(time), array_agg(DISTINCT kind) FROM written GROUP BY 2, 3
         ON CONFLICT (journal, block, slice) DO UPDATE SET earliest = least(b.earliest, excluded.earliest),
           latest = greatest(b.latest, excluded.latest), kinds = ARRAY(SELECT DISTINCT unnest(b.kinds || excluded.kinds))
       )
       UPDATE icms.journals SET head = (SELECT max(seq) FROM written) WHERE journal = $1`,
      [this.journal, JSON.stringify(events)],
    );
  }

  private async copyState(): Promise<void> {
    const { source, client, journal, writer } = this;
    const origins = source.prepare<[], Row>('SELECT origin, seq FROM origins').raw().all().map(storable);
    await client.query(
      'INSERT INTO icms.origins SELECT $1, o->>0, (o->>1)::bigint FROM jsonb_array_elements($2) AS page (o)',
      [journal, JSON.stringify(origins)],
    );
    const page = source.prepare<[string, string], [string, string, string]>(
      `SELECT space, key, value FROM records WHERE (space, key) > (?, ?) ORDER BY space, key LIMIT ${PAGE}`,
    );
    let rows = page.raw().all('', '');
    for (let last = rows.at(-1); last; rows = page.all(last[0], last[1]), last = rows.at(-1)) {
      const records = rows.map(([space, key, value]) => storable([spaceOf(writer, space, key), key, value]));
      await client.query(
        `INSERT INTO icms.records (journal, space, key, value)
         SELECT $1, r->>0, r->>1, r->>2 FROM jsonb_array_elements($2) AS page (r)`,
        [journal, JSON.stringify(records)],
      );
    }
  }

  /** Reads every event back. */
  private async verify(expected: string, records: number): Promise<void> {
    const { client, journal } = this;
    const digest = createHash('sha256');
    await client.query('BEGIN');
    await client.query(
      `DECLARE copied CURSOR FOR SELECT ${EVENT_COLUMNS} FROM icms.event_rows WHERE journal = ${journal} ORDER BY seq`,
    );
    for (let [done, more] = [0, true]; more;) {
      const { rows } = await client.query<Row>({ text: `FETCH ${PAGE} FROM copied`, rowMode: 'array' });
      for (const row of rows) digest.update(JSON.stringify(row));
      this.options.onProgress?.('verifying', (done += rows.length), this.total);
      more = rows.length === PAGE;
    }
    await client.query('COMMIT');
    const counted = await client.query<{ count: number }>('SELECT count(*) FROM icms.records WHERE journal = $1', [
      journal,
    ]);
    if (digest.digest('hex') !== expected || counted.rows[0]?.count !== records) {
      throw new Error(`the copy in ${this.label} differs from ${this.source.name}, so it was not put to use`);
    }
  }
}

/** The caller holds the lock of the journal's folder. The SQLite file keeps all that it has. */
export async function importJournal(
  file: string,
  url: string,
  writer: Writer,
  options: ImportOptions = {},
): Promise<ImportSummary> {
  const source = new Sqlite(file, { fileMustExist: true });
  try {
    migrateSqlite(source);
    const database = await Database.at(url);
    return await database.alone(async (client) => {
      await migrate(client, database.label);
      return new Import(source, client, writer, database.label, options).run();
    });
  } catch (error) {
    throw error instanceof Sqlite.SqliteError ? explainSqlite(error, file) : error;
  } finally {
    source.close();
  }
}
