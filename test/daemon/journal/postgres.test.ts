import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { Journal } from '../../../daemon/journal/journal.js';
import { isForeign, wasTold } from '../../../daemon/journal/news.js';
import { describeUrl } from '../../../daemon/journal/postgres/database.js';
import { migrate, MIGRATIONS } from '../../../daemon/journal/postgres/schema.js';
import { SpoolingStore } from '../../../daemon/journal/postgres/spooling-store.js';
import { readRecord } from '../../../daemon/journal/search.js';
import { type Store, UnusableStore } from '../../../daemon/journal/store.js';
import type { JournalEvent } from '../../../protocol/events.js';
import { scratchFolder } from '../../support/icms.js';
import { PASSWORD, sql } from '../../support/postgres.js';
import { tcpRelay } from '../../support/tcp-relay.js';
import { allRecords, AMS, closedAfterTest, event, lacksPostgres, MASTER, numbered, openPostgres } from './stores.js';
import { pruneAll, readAll, texts, usePostgres, write } from './stores.js';

const postgres = usePostgres();

async function behindRelay() {
  const [direct, relay] = [await postgres().database(), await tcpRelay(postgres().port)];
  return { direct, relay, url: direct.replace(`:${postgres().port}`, `:${relay.port}`) };
}

async function client(url: string) {
  const connection = new pg.Client(url);
  await connection.on('error', () => {}).connect();
  onTestFinished(() => connection.end());
  return connection;
}

/** As the journal does: the same events again, until it works. */
async function writeAtLast(store: Store, events: JournalEvent[]) {
  let written: JournalEvent[] = [];
  await expect.poll(async () => (written = await write(store, events))).toBeDefined();
  return written;
}

describe.skipIf(lacksPostgres)('a journal in PostgreSQL', () => {
  test('is made once by daemons that start together, and each sees every event once, in one order', async () => {
    const url = await postgres().database();
    const stores = await Promise.all(['a', 'b', 'c', 'd'].map((daemon) => openPostgres(url, MASTER, daemon)));
    expect(new Set(stores.map(({ id }) => id)).size).toBe(1);
    const seen = stores.map((): JournalEvent[] => []);
    await Promise.all(
      stores.map(async (store, who) => {
        for (let round = 1; round <= 40; round++) {
          const copied = event(`copy ${round}`, { origin: 'ams', originSeq: round });
          seen[who].push(...(await write(store, [event(`${who} ${round}`), copied])));
        }
      }),
    );
    const all = await readAll(stores[0]);
    expect([all.length, new Set(texts(all)).size]).toEqual([200, 200]);
    for (const [who, store] of stores.entries()) {
      await expect.poll(async () => seen[who].push(...(await write(store, [])))).toBe(200);
      expect(seen[who]).toEqual(all);
    }
    expect(seen.flat().filter((one) => !isForeign(one))).toHaveLength(200);
  });

  test('tells of events that others wrote, and hands over a long backlog in pages', async () => {
    const url = await postgres().database();
    const [reader, writer] = [await openPostgres(url, MASTER, 'a'), await openPostgres(url, MASTER, 'b')];
    await write(writer, numbered(12_000));
    const pages: JournalEvent[][] = [];
    while (reader.head < writer.head) {
      await new Promise<void>((resolve) => (reader.onNews = resolve));
      pages.push(await write(reader, []));
    }
    expect(texts(pages.flat())).toEqual(texts(numbered(12_000)));
    expect(pages.length).toBeGreaterThan(2);
  });

  test("gives each master its own records but for the cursors, and records masters' equal verdicts once", async () => {
    const url = await postgres().database();
    const [a, b] = [await openPostgres(url, MASTER, 'a'), await openPostgres(url, MASTER, 'b')];
    await a.write({ events: [], records: ['token', 'source'].map((space) => ({ space, key: 'ams', value: 'a' })) });
    expect([await allRecords(b, 'token'), await allRecords(b, 'source')]).toEqual([[], [['ams', 'a']]]);
    for (const text of ['UP DOWN', 'DOWN UP', 'UP DOWN']) {
      for (const master of [a, b]) await write(master, [event(text, { kind: 'change', token: 'ams' })]);
    }
    expect(texts(await readAll(a))).toEqual(['UP DOWN', 'DOWN UP', 'UP DOWN']);
  });

  test('commits once when the answer to the commit was lost', async () => {
    const { relay, url, direct } = await behindRelay();
    const store = await openPostgres(url);
    const events = numbered(3);
    relay.loseAnswerTo = 'icms.append';
    await expect(write(store, events)).rejects.toThrow('cannot be reached');
    await expect.poll(() => sql(direct, 'SELECT text FROM icms.events')).toHaveLength(3);
    const written = await writeAtLast(store, [...events, event('later')]);
    expect(written[0]).toBe(events[0]);
    expect([texts(written), texts(await readAll(store))]).toEqual(Array(2).fill(['0', '1', '2', 'later']));
  });

  test('gives up on a frozen database, then fails at once, blocks no other writer, and recovers', async () => {
    const { relay, url, direct } = await behindRelay();
    const [store, other] = [await openPostgres(url), await openPostgres(direct, AMS, 'two')];
    await write(store, [event('first')]);
    relay.set('frozen');
    const events = [event('frozen')];
    const failure = write(store, events).catch((error) => error);
    await write(other, [event('other')]);
    expect((await failure).message).toContain('does not answer');
    const soon = new Promise((resolve) => setImmediate(resolve, 'still waiting'));
    expect(await Promise.race([write(store, events).catch(() => 'failed'), soon])).toBe('failed');
    relay.set('open');
    expect(texts(await writeAtLast(store, events))).toEqual(['other', 'frozen']);
  });

  test('lets a patient reader wait out an outage, in which others find no records', async () => {
    const { relay, url } = await behindRelay();
    const store = await openPostgres(url);
    const journal = { store } as unknown as Journal;
    await store.write({ events: [], records: [{ space: 's', key: 'k', value: 'v' }] });
    relay.set('cut');
    const patient = readRecord(journal, 's', 'k', true);
    expect(await readRecord(journal, 's', 'k')).toBeUndefined();
    relay.set('open');
    expect(await patient).toBe('v');
  });

  test('does not reuse the numbers of events that the database has lost', async () => {
    const url = await postgres().database();
    const store = await openPostgres(url);
    await write(store, numbered(5));
    await sql(url, 'DELETE FROM icms.event_rows WHERE seq > 2; UPDATE icms.journals SET head = 2, next = 3');
    await postgres().restart('crash');
    const [written] = await writeAtLast(store, [event('new')]);
    expect(written.seq).toBeGreaterThan(5);
  });

  test('carries on under a new id when its schema was dropped', async () => {
    const url = await postgres().database();
    const store = await openPostgres(url);
    const { id } = store;
    await write(store, numbered(5));
    await sql(url, 'DROP SCHEMA icms CASCADE');
    expect(texts(await writeAtLast(store, [event('new')]))).toEqual(['new']);
    expect(store.id).not.toBe(id);
  });

  test('prunes by dropping partitions of its own journal, and lets a running report finish first', async () => {
    const url = await postgres().database();
    const [ams, lon] = [await openPostgres(url), await openPostgres(url, { ...AMS, name: 'lon' })];
    for (const store of [ams, lon]) await write(store, numbered(10));
    const report = await client(url);
    await report.query('BEGIN; SELECT count(*) FROM icms.events');
    await pruneAll(ams, Date.now() + 1000);
    expect(await write(ams, [event('during')])).toHaveLength(1);
    expect(await ams.prunedThrough()).toBe(0);
    await report.query('COMMIT');
    await pruneAll(ams, Date.now() + 1000);
    const partitions = await sql(
      url,
      "SELECT relid::text FROM pg_partition_tree('icms.event_rows') WHERE isleaf ORDER BY 1",
    );
    expect(partitions.map(({ relid }) => relid.replace('icms.', ''))).toEqual(['events_1_3', 'events_2_1']);
    expect([(await readAll(ams)).length, (await readAll(lon)).length]).toEqual([0, 10]);
  });

  test("finds a token's newest events without reading the others", async () => {
    const url = await postgres().database();
    const store = await openPostgres(url);
    await write(
      store,
      numbered(30_000, (at) => ({ token: at < 30 ? 'ams.rare' : `ams.sw${at % 5}` })),
    );
    await sql(url, 'ANALYZE');
    const { database } = store.shared;
    const read = database.read.bind(database);
    let plan = '';
    database.read = (async (text: string, values: unknown[]) => {
      plan = JSON.stringify(await read(`EXPLAIN (ANALYZE) ${text}`, values));
      return read(text, values);
    }) as typeof read;
    expect(await readAll(store, { token: 'ams.rare', descending: true })).toHaveLength(30);
    expect(plan).toMatch(/Index Cond: \(\(lower/);
    expect(plan).not.toMatch(/Seq Scan on events|Rows Removed/);
  });

  test('shows traps, changes, audits and tokens in its views', async () => {
    const url = await postgres().database();
    const state = { token: 'ams.SW1', status: 'DOWN', since: 2000, reason: 'a\0b \\u0000', ack: { user: 'noc' } };
    await (
      await openPostgres(url)
    ).write({
      events: [
        event('linkDown from=127.0.0.9 ifIndex.1=1'),
        event('UP DOWN reason="no answer" cause=ams.gw', { kind: 'change' }),
        event('noc ACK result=ok', { kind: 'audit' }),
      ],
      records: [{ space: 'token', key: 'ams.sw1', value: JSON.stringify(state) }],
    });
    const common = { journal: 'site:ams', site: 'ams', token: 'ams.sw1', time: new Date(1000) };
    const view = (name: string) => sql(url, `SELECT * FROM icms.${name}`);
    expect(await view('traps')).toMatchObject([
      { ...common, name: 'linkDown', source: '127.0.0.9', varbinds: 'ifIndex.1=1' },
    ]);
    expect(await view('changes')).toMatchObject([{ ...common, old: 'UP', new: 'DOWN', reason: 'no answer' }]);
    expect(await view('audits')).toMatchObject([{ ...common, who: 'noc', command: 'ACK', details: 'result=ok' }]);
    expect(await view('tokens')).toMatchObject([
      { token: 'ams.SW1', status: 'DOWN', since: new Date(2000), acknowledged_by: 'noc' },
    ]);
  });

  test('applies a migration once, keeps the events, and refuses a schema from the future', async () => {
    const url = await postgres().database();
    await write(await openPostgres(url), numbered(2));
    const steps = [...MIGRATIONS, 'ALTER TABLE icms.event_rows ADD COLUMN note text'];
    await Promise.all([0, 1, 2].map(async () => migrate(await client(url), 'it', steps)));
    expect(await sql(url, 'SELECT note FROM icms.event_rows')).toHaveLength(2);
    await expect(openPostgres(url)).rejects.toThrow(/schema version 2, but this release knows up to 1/);
  });

  test('refuses a wrong password, database, encoding or URL for good, and never shows the password', async () => {
    const url = postgres().url();
    const cases = {
      [url.replace(PASSWORD, `${PASSWORD}x`)]: 'password authentication failed',
      [postgres().url('absent')]: 'database "absent" does not exist',
      [await postgres().database("ENCODING 'LATIN1' TEMPLATE template0")]: 'not encoded in UTF8',
      [url.replace(PASSWORD, `x/${PASSWORD}`)]: 'not a valid URL',
      [url.replace(PASSWORD, `12/${PASSWORD}`)]: 'not a valid URL',
      [url.replace(PASSWORD, `12#${PASSWORD}`)]: 'not a valid URL',
    };
    for (const [wrong, sentence] of Object.entries(cases)) {
      const error = await openPostgres(wrong).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(UnusableStore);
      expect(error.message).toContain(sentence);
      expect(error.message).not.toContain(PASSWORD);
    }
    expect(describeUrl(`postgres://u@db/icms?password=${PASSWORD}`)).toBe('postgres://u@db/icms');
  });
});

describe.skipIf(lacksPostgres)('the spool', () => {
  const open = async (url: string, folder: string, limit = Infinity) =>
    closedAfterTest(await SpoolingStore.over(url, { ...AMS, daemon: 'one' }, folder, () => limit));

  test('takes over from a commit in doubt, and delivers in order, once, across a restart without the database', async () => {
    const { relay, url, direct } = await behindRelay();
    const folder = scratchFolder();
    const first = await open(url, folder);
    relay.loseAnswerTo = 'icms.append';
    expect(await write(first, [event('in doubt')])).toMatchObject([{ seq: 0 }]);
    relay.set('cut');
    await first.write({ events: [event('spooled')], records: [{ space: 's', key: 'k', value: 'old' }] });
    await first.sync();
    await first.close();

    const second = await open(url, folder);
    expect([second.id, second.spooled]).toEqual([first.id, 2]);
    expect(second.warning).toMatch(/cannot be reached.*events wait on local disk/);
    await second.write({ events: numbered(11_000), records: [{ space: 's', key: 'k', value: 'new' }] });
    relay.set('open');
    const news: JournalEvent[] = [];
    await expect.poll(async () => (news.push(...(await write(second, []))), second.isDelivered)).toBe(true);
    expect(news.every(wasTold)).toBe(true);
    expect(texts(await readAll(await openPostgres(direct)))).toEqual([
      'in doubt',
      'spooled',
      ...texts(numbered(11_000)),
    ]);
    expect([await allRecords(second, 's'), second.warning, second.head]).toEqual([[['k', 'new']], undefined, 11_002]);
  });

  test('refuses more at its limit, and loses nothing by that', async () => {
    const { relay, url } = await behindRelay();
    const store = await open(url, scratchFolder(), 10);
    relay.set('cut');
    await write(store, [event('fits')]);
    const events = [event('waits')];
    await expect(write(store, events)).rejects.toThrow('has reached "journalLimit"');
    relay.set('open');
    await writeAtLast(store, events);
    expect(texts(await readAll(store))).toEqual(['fits', 'waits']);
  });
});
