import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { importJournal } from '../../../daemon/journal/postgres/import.js';
import { backUp } from '../../../daemon/journal/sqlite-files.js';
import { migrate, MIGRATIONS } from '../../../daemon/journal/sqlite-schema.js';
import { SqliteStore } from '../../../daemon/journal/sqlite-store.js';
import { scratchFolder } from '../../support/icms.js';
import { runs } from '../../support/property.js';
import { AMS, closedAfterTest, lacksPostgres, numbered, openPostgres, pruneAll } from './stores.js';
import { readAll, readPages, usePostgres, write } from './stores.js';

const postgres = usePostgres();
const ODD = ['', 'a\0b', '\ufeffé😀\r\n', '","tokens":[]', 'x'.repeat(70_000)];

function open(folder = scratchFolder()) {
  return { file: join(folder, 'journal.db'), store: closedAfterTest(SqliteStore.open(folder)) };
}

function rowsIn(file: string) {
  const database = new Sqlite(file, { readonly: true });
  const rows = database.prepare('SELECT count(*) FROM events').pluck().get();
  database.close();
  return rows;
}

/** Runs of traps of every length, with a change between them. */
function storm(count: number) {
  return numbered(count, (at) => ({
    time: (at * 7919) % 5000,
    kind: Number.isInteger(Math.sqrt(at)) && at < 3000 ? 'change' : 'trap',
    token: at % 997 === 0 ? 'ams.rare' : at % 3 === 0 ? 'ams.SW1' : `ams.sw${at % 40}`,
    ...(at % 2 === 0 && { data: `AQI${at}`, origin: `j${at % 4}`, originSeq: 2 ** 45 + at }),
  }));
}

test('every query over bundled and single traps is answered as a plain filter would, in bounded pages', async () => {
  const { store, file } = open();
  const events = storm(12_000);
  await write(store, events.slice(0, 7000));
  // More small bundles than one read looks through.
  for (let at = 7000; at < events.length; at += 40) await write(store, events.slice(at, at + 40));
  expect(rowsIn(file)).toBeLessThan(events.length / 10);
  const number = fc.oneof(fc.nat(12_100), fc.constantFrom(0, 1023, 1024, 1025, 7000, 7040, 12_001));
  const query = fc.record({
    kinds: fc.subarray(['trap', 'change'] as ('trap' | 'change')[], { minLength: 1 }),
    token: fc.constantFrom(undefined, 'AMS.sw1', 'ams.sw7', 'ams.rare', 'ams.sw', ''),
    since: fc.constantFrom(0, 4900),
    bounds: fc.tuple(number, number),
    descending: fc.boolean(),
  });
  const answersRight = fc.asyncProperty(query, async ({ bounds, ...rest }) => {
    const [after, before] = bounds.sort((a, b) => a - b);
    const expected = events
      .filter(
        ({ seq, time, kind }) =>
          seq > after && seq < before && time >= rest.since && rest.kinds.some((one) => one === kind),
      )
      .filter(({ token }) => rest.token === undefined || token.toLowerCase() === rest.token.toLowerCase())
      .map(({ seq }) => seq);
    const pages = await readPages(store, { ...rest, after, before });
    expect(pages.flat().map(({ seq }) => seq)).toEqual(rest.descending ? expected.reverse() : expected);
    expect(Math.max(...pages.map((page) => page.length))).toBeLessThanOrEqual(1024);
  });
  await fc.assert(answersRight, runs(200));
  expect(await readAll(store)).toEqual(events);
});

test('a bundle keeps odd and long text as it was, and stays small', async () => {
  const { store, file } = open();
  const events = numbered(400, (at) => ({ text: ODD[at % 4], token: ODD[at % 3], data: ODD[at % 100 ? at % 2 : 4] }));
  await write(store, events);
  expect([await readAll(store), rowsIn(file)]).toEqual([events, 1]);
  await write(
    store,
    numbered(100, () => ({ text: 'x'.repeat(10_000) })),
  );
  expect(rowsIn(file)).toBe(3);
});

test('pruning takes a storm a few bundles at a time, and a backup counts its traps', async () => {
  const { store, file } = open();
  await write(store, numbered(10_000));
  await store.prune({ storedBefore: Infinity, maxBytes: Infinity });
  expect([await store.prunedThrough(), (await readAll(store))[0].seq]).toEqual([2047, 2048]);
  expect(backUp(file, `${file}.copy`).events).toBe(10_000 - 2047);
  await pruneAll(store, Infinity);
  expect([await store.prunedThrough(), await readAll(store)]).toEqual([10_000, []]);
});

test('a journal of version 1 opens whole, takes bundles, and is then refused by that version', async () => {
  const folder = scratchFolder();
  const old = new Sqlite(join(folder, 'journal.db'));
  migrate(old, MIGRATIONS.slice(0, 1));
  old.exec(`INSERT INTO events VALUES (1, 1000, 1000, 'trap', 'ams.sw1', 'old', 'AQI=', NULL, NULL);
            INSERT INTO blocks VALUES (0, 1000, 1000, 1);`);
  old.close();
  const { store, file } = open(folder);
  const added = await write(store, numbered(100));
  const first = { seq: 1, time: 1000, kind: 'trap', token: 'ams.sw1', text: 'old', data: 'AQI=' };
  expect(await readAll(store, { token: 'ams.sw1' })).toEqual([first, ...added]);
  const again = new Sqlite(file);
  expect(() => migrate(again, MIGRATIONS.slice(0, 1))).toThrow('schema version 2');
  again.close();
});

test.skipIf(lacksPostgres)('bundles move to PostgreSQL as single traps', async () => {
  const { store, file } = open();
  const events = await write(store, storm(12_000));
  await store.close();
  expect(await importJournal(file, postgres().url(), { ...AMS, daemon: 'one' })).toMatchObject({ events: 12_000 });
  expect(await readAll(await openPostgres(postgres().url()))).toEqual(events);
});
