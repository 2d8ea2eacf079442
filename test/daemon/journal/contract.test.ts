import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { SpoolingStore } from '../../../daemon/journal/postgres/spooling-store.js';
import { SqliteStore } from '../../../daemon/journal/sqlite-store.js';
import type { EventQuery, Store } from '../../../daemon/journal/store.js';
import { scratchFolder } from '../../support/icms.js';
import { allRecords, AMS, closedAfterTest, event, lacksPostgres, numbered, openPostgres } from './stores.js';
import { pruneAll, readAll, readPages, texts, usePostgres, write } from './stores.js';

const postgres = usePostgres();
const DAY = 86_400_000;

/** Each makes a new journal, and returns the way to open it. */
const KINDS: Record<string, () => () => Promise<Store>> = {
  SQLite:
    (folder = scratchFolder()) =>
    async () =>
      closedAfterTest(SqliteStore.open(folder)),
  PostgreSQL:
    (name = randomBytes(4).toString('hex')) =>
    () =>
      openPostgres(postgres().url(), { ...AMS, name }),
  'PostgreSQL with a spool': () => {
    const [folder, writer] = [scratchFolder(), { ...AMS, name: randomBytes(4).toString('hex'), daemon: 'one' }];
    return async () => closedAfterTest(await SpoolingStore.over(postgres().url(), writer, folder, () => Infinity));
  },
};

describe.each(Object.keys(KINDS).filter((kind) => kind === 'SQLite' || !lacksPostgres))('a store in %s', (kind) => {
  const fresh = () => KINDS[kind]()();

  test('starts empty, with an id of its own', async () => {
    const [store, other] = [await fresh(), await fresh()];
    expect(store.id).toMatch(/^\w+$/);
    expect(store.id).not.toBe(other.id);
    await write(other, [event('elsewhere')]);
    expect([store.head, await store.prunedThrough(), await readAll(store), await write(store, [])]).toEqual([
      0,
      0,
      [],
      [],
    ]);
  });

  test('numbers the very events that it is given, and reads them back whole', async () => {
    const store = await fresh();
    const events = [event('a', { data: 'AQI=' }), event('b', { kind: 'audit', origin: 'j', originSeq: 2 ** 45 })];
    const written = await write(store, events);
    expect(written[1]).toBe(events[1]);
    expect([...written, ...(await write(store, [event('c')]))].map(({ seq }) => seq)).toEqual([1, 2, 3]);
    expect(store.head).toBe(3);
    expect(await readAll(store, { before: 3 })).toEqual(events);
  });

  test('keeps its id, events, records and origin marks when opened again', async () => {
    const open = KINDS[kind]();
    const first = await open();
    const copied = () => event('a', { origin: 'j', originSeq: 7 });
    await first.write({ events: [copied()], records: [{ space: 's', key: 'k', value: 'v' }] });
    await first.sync();
    await first.close();
    const second = await open();
    expect([second.id, second.head, await allRecords(second, 's')]).toEqual([first.id, 1, [['k', 'v']]]);
    expect(texts(await write(second, [copied(), event('b')]))).toEqual(['b']);
    expect(texts(await readAll(second))).toEqual(['a', 'b']);
  });

  test('records an event of an origin once, within a batch and across batches', async () => {
    const store = await fresh();
    const from = (...names: string[]) => names.map((name) => event(name, { origin: name[0], originSeq: +name[1] }));
    expect(texts(await write(store, from('a1', 'a2', 'a2', 'b1', 'a1')))).toEqual(['a1', 'a2', 'b1']);
    expect(texts(await write(store, from('a2', 'b2', 'a5', 'a4')))).toEqual(['b2', 'a5']);
    expect(await write(store, from('a5'))).toEqual([]);
    expect(texts(await readAll(store))).toEqual(['a1', 'a2', 'b1', 'b2', 'a5']);
  });

  test('answers every query as a plain filter would, in bounded pages, across prunings that remove nothing', async () => {
    const store = await fresh();
    const events = numbered(7000, (at) => ({
      time: (at * 7919) % 5000,
      kind: at % 11 === 0 ? 'change' : at === 4001 ? 'gap' : 'trap',
      token: at % 3 === 0 ? 'ams.SW1' : `ams.sw${at % 40}`,
    }));
    for (const [from, to] of [
      [0, 700],
      [700, 1500],
      [1500, 7000],
    ]) {
      await write(store, events.slice(from, to));
      await pruneAll(store, Date.now() - DAY, 16 * 1024 * 1024);
    }
    const queries: Partial<EventQuery>[] = [
      {},
      { kinds: ['gap'] },
      { token: 'ams.sw1' },
      { token: 'AMS.sw7', kinds: ['change'] },
      { token: 'ams.sw1', since: 100, until: 900, after: 1023, before: 6000 },
      { token: 'ams.sw' },
      { since: 4990 },
      { after: 1023, before: 1025 },
      { after: 2047, before: 2048 },
    ];
    for (const query of queries) {
      const { kinds, token, since = 0, until = Infinity, after = 0, before = Infinity } = query;
      const expected = events
        .filter(({ seq, time }) => seq > after && seq < before && time >= since && time <= until)
        .filter(
          (one) => (kinds?.includes(one.kind) ?? true) && (!token || one.token.toLowerCase() === token.toLowerCase()),
        );
      const pages = await readPages(store, query);
      expect(texts(pages.flat()), JSON.stringify(query)).toEqual(texts(expected));
      expect(Math.max(...pages.map((page) => page.length))).toBeLessThanOrEqual(1024);
      expect(texts(await readAll(store, { ...query, descending: true }))).toEqual(texts(expected).reverse());
    }
    expect((await readPages(store, { kinds: ['gap'] })).length).toBeLessThanOrEqual(2);
  });

  test('sets, replaces, deletes and pages records, each space apart', async () => {
    const store = await fresh();
    const keys = Array.from({ length: 4500 }, (_, at) => `ams.sw${at}`).sort();
    const put = (space: string, key: string, value?: string) => ({ space, key, value });
    await store.write({ events: [], records: [...keys.map((key) => put('a', key, key)), put('b', 'ams.sw1', 'b')] });
    expect((await allRecords(store, 'a')).map(([key]) => key)).toEqual(keys);
    await store.write({
      events: [],
      records: [put('a', 'ams.sw449', 'new'), put('a', 'ams.sw4490'), put('a', 'absent')],
    });
    expect((await allRecords(store, 'a', 'ams.sw449')).slice(0, 2)).toEqual([
      ['ams.sw449', 'new'],
      ['ams.sw4491', 'ams.sw4491'],
    ]);
    expect([await allRecords(store, 'a', 'ams.sw_'), await allRecords(store, 'a', '%')]).toEqual([[], []]);
    expect(await allRecords(store, 'b')).toEqual([['ams.sw1', 'b']]);
  });

  test('keeps odd and long text as it was', async () => {
    const store = await fresh();
    const odd = [
      'a\0b',
      '\uffff0',
      '\uffff\0',
      "'); DROP TABLE events; --",
      '\\u0000 \\ "$1" {a,b}',
      'é😀\r\n',
      'NULL',
    ];
    odd.push(randomBytes(6000).toString('hex'));
    const events = odd.map((text) => event(text, { token: text, data: text }));
    await store.write({ events, records: odd.map((text) => ({ space: 's', key: text, value: text })) });
    expect(await readAll(store)).toEqual(events);
    expect(new Map(await allRecords(store, 's'))).toEqual(new Map(odd.map((text) => [text, text])));
    for (const token of odd) expect(texts(await readAll(store, { token }))).toEqual([token]);
    expect(await write(store, [event('half \ud83d a pair')])).toHaveLength(1);
  });

  test('prunes by when events were stored, whatever their time says, and never numbers anew', async () => {
    const open = KINDS[kind]();
    const store = await open();
    const records = [{ space: 's', key: 'k', value: 'v' }];
    await store.write({ events: numbered(2500, (at) => ({ time: at % 2 ? 0 : 4e12 })), records });
    await pruneAll(store, Date.now() - DAY);
    expect([(await readAll(store)).length, await store.prunedThrough()]).toEqual([2500, 0]);
    await pruneAll(store, Date.now() + DAY);
    expect([await readAll(store), await store.prunedThrough(), store.head]).toEqual([[], 2500, 2500]);
    await store.close();
    const again = await open();
    expect([again.head, await allRecords(again, 's')]).toEqual([2500, [['k', 'v']]]);
    expect((await write(again, [event('next')]))[0].seq).toBeGreaterThan(2500);
  });

  test('prunes the oldest events to stay within a size', async () => {
    const store = await fresh();
    const limit = 2_000_000;
    for (let round = 0; round < 8; round++) {
      await write(
        store,
        numbered(1000, () => ({ data: 'x'.repeat(400) })),
      );
      await pruneAll(store, 0, limit);
    }
    const [kept, pruned] = [await readAll(store), await store.prunedThrough()];
    expect(await store.bytes()).toBeLessThanOrEqual(limit);
    expect(pruned).toBeGreaterThan(0);
    expect([kept[0].seq, kept.length]).toEqual([pruned + 1, 8000 - pruned]);
  });
});
