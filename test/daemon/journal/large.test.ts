import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import type { Journal } from '../../../daemon/journal/journal.js';
import { type Search, searchEvents } from '../../../daemon/journal/search.js';
import { SqliteStore } from '../../../daemon/journal/sqlite-store.js';
import { Pattern } from '../../../protocol/pattern.js';
import { cmsd } from '../../support/icms.js';
import { closedAfterTest } from './stores.js';

const TRAPS = 1_000_000;
const data = mkdtempSync(join(tmpdir(), 'icms-test-'));
afterAll(() => rmSync(data, { recursive: true }));

// Trap n has the time n. The first 30 are of ams.rare, and the rest of ams.sw1.
beforeAll(async () => {
  await SqliteStore.open(data).close();
  const database = new Sqlite(join(data, 'journal.db'));
  database.exec(`
    PRAGMA journal_mode = OFF;
    WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers LIMIT ${TRAPS})
    INSERT INTO events (seq, time, stored, kind, token, text)
    SELECT n, n, ${Date.now()}, 'trap', iif(n <= 30, 'ams.rare', 'ams.sw1'), 'linkDown from=127.0.0.1 ifIndex.1=' || n FROM numbers;
    INSERT INTO blocks SELECT seq / 1024, min(time), max(time), 1 FROM events GROUP BY 1;`);
  database.close();
});

test('HISTORY streams a million traps through a heap too small to hold them, while HELLO is answered', async () => {
  const daemon = await cmsd({ data }, { node: ['--max-old-space-size=64'] });
  const other = await daemon.connect();
  const reader = connect(daemon.port, '127.0.0.1').setEncoding('latin1');
  let [lines, tail, hellos] = [0, '', 0];
  reader.end('HISTORY\r\n');
  await once(reader, 'readable');
  expect(await other.ok('HELLO')).toEqual(['Hi.']);

  reader.on('data', (text: string) => {
    lines += text.split('\n').length - 1;
    tail = (tail + text).slice(-40);
  });
  for (; !reader.destroyed; hellos++) await other.ok('HELLO');
  expect([lines, tail]).toEqual([TRAPS + 1, expect.stringContaining(`ifIndex.1=${TRAPS}\r\nOK.\r\n`)]);
  expect(hellos).toBeGreaterThan(10);
});

test.each<[string, Partial<Search>, number[]]>([
  ['LAST 20 of a token whose traps are all old', { pattern: new Pattern('AMS.rare'), last: 20 }, [11, 30]],
  ['LAST 20 of a busy token', { pattern: new Pattern('ams.sw1'), last: 20 }, [TRAPS - 19, TRAPS]],
  ['a short time in the middle', { since: 500_000, until: 500_019 }, [500_000, 500_019]],
])('%s is found in a few reads, none of which scans the events', async (_, search, [first, last]) => {
  const prepare = vi.spyOn(Sqlite.prototype, 'prepare');
  const store = closedAfterTest(SqliteStore.open(data));
  const database = prepare.mock.contexts[0] as Sqlite.Database;
  const queries = prepare.mock.calls.map(([sql]) => sql).filter((sql) => /^SELECT seq, time/.test(sql));
  prepare.mockRestore();
  const read = vi.spyOn(store, 'read');
  const found: number[] = [];
  for await (const page of searchEvents({ store } as unknown as Journal, { kinds: ['trap'], ...search })) {
    found.push(...page.map(({ seq }) => seq));
  }
  expect([found.length, found[0], found.at(-1)]).toEqual([20, first, last]);
  expect(read.mock.calls.length).toBeLessThanOrEqual(3);
  expect(queries).toHaveLength(4);
  for (const sql of queries) {
    const plan = database.prepare(`EXPLAIN QUERY PLAN ${sql}`).all(sql.match(/\?/g)!.map(() => 0));
    expect(plan).toMatchObject([{ detail: expect.stringMatching(/^SEARCH events USING .*rowid>\? AND rowid<\?/) }]);
  }
});
