import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { importJournal } from '../../../daemon/journal/postgres/import.js';
import { SqliteStore } from '../../../daemon/journal/sqlite-store.js';
import { cmsd, type DaemonProcess, masterd, runIcms, scratchFolder } from '../../support/icms.js';
import { PASSWORD, sql } from '../../support/postgres.js';
import { COLD_START } from '../../support/simulator.js';
import { informsAt, oneSwitch, reasonOf, upTo } from './informs.js';
import { AMS, closedAfterTest, event, lacksPostgres, numbered, openPostgres } from './stores.js';
import { pruneAll, readAll, usePostgres, write } from './stores.js';

const postgres = usePostgres();
const PORT = 'ams.sw1.if.Gi0_1';
const DAY = 86_400_000;
const migrate = (daemon: DaemonProcess, ...args: string[]) =>
  runIcms(['migrate', '--config', daemon.configFile, ...args]);

describe.skipIf(lacksPostgres)('daemons on PostgreSQL', () => {
  beforeEach(() => postgres().ensureRunning());

  test('two masters that share a store record each event once, push it once, and ride out its restart', async () => {
    const store = await postgres().database();
    const { config, inform } = await oneSwitch();
    const site = await cmsd(config);
    const masters = await Promise.all([masterd([site], { store }), masterd([site], { store })]);
    const watchers = await Promise.all(masters.map((master) => master.connect()));
    for (const watcher of watchers) await watcher.ok('TRAPON');
    for (const master of masters) await expect.poll(() => master.status(PORT)).toBe('UP');
    for (const number of upTo(30)) await inform(number);
    await postgres().stop('crash');
    for (const number of upTo(30)) await inform(30 + number);
    for (const watcher of watchers) await watcher.sees(/=59$/);
    await expect.poll(() => masters[0].ask('PROBLEMS')).toEqual([expect.stringMatching(/^masterd.*cannot be reached/)]);
    await postgres().start();
    await inform(60);

    for (const master of masters) await expect.poll(() => informsAt(master)).toEqual(upTo(61));
    for (const watcher of watchers) {
      await watcher.sees(/=60$/);
      expect(watcher.lines.filter((line) => line.startsWith('TRAP: '))).toHaveLength(61);
    }
    await site.stop('SIGKILL');
    for (const master of masters) await expect.poll(() => master.status('ams')).toBe('DOWN');
    expect(await sql(store, "SELECT seq FROM icms.changes WHERE token = 'ams' AND new = 'DOWN'")).toHaveLength(1);
    expect(masters[0].log + masters[1].log).not.toContain(PASSWORD);
  });

  test('a cmsd acknowledges informs from its spool, keeps its state without the database, and delivers all once', async () => {
    const { device, config, inform } = await oneSwitch({ store: await postgres().database() });
    const site = await cmsd(config);
    const master = await masterd([site]);
    await expect.poll(() => master.status(PORT)).toBe('UP');
    await inform(0);
    await postgres().stop();
    await inform(1);
    device.setLink(1, false);
    await expect.poll(() => master.status(PORT)).toBe('DOWN');
    await expect.poll(() => reasonOf(master, 'ams')).toMatch(/^WARNING postgres:\/\/icms@.* events wait on local disk/);
    expect(await master.send(`ACK ${PORT} known`)).toEqual(['OK.']);
    const { since } = await site.fields(`WHY ${PORT}`);
    await site.restart('SIGKILL');
    await expect.poll(() => site.fields(`WHY ${PORT}`)).toMatchObject({ status: 'DOWN', since });
    expect((await site.ask('PROBLEMS')).map((line) => line.split(' ')[0])).toEqual(['ams']);
    await inform(2);
    await site.stop('SIGKILL');
    await postgres().start();
    await site.start();
    await expect.poll(() => informsAt(master)).toEqual([0, 1, 2]);
    await expect.poll(() => master.status(PORT)).toBe('DOWN');
    expect((await master.ask(`CHANGES ${PORT}`)).map((line) => line.split(' ')[4])).toEqual(['UP', 'DOWN', 'ACK']);
    expect(site.log).not.toContain(PASSWORD);
  });

  test('a member that restarts without the database still knows the informs that it has recorded', async () => {
    const { device, config, trapPort } = await oneSwitch({ store: await postgres().database(), member: 'a' });
    const site = await cmsd(config);
    const send = () => device.inform(trapPort, COLD_START, [], { requestId: 7 });
    vi.spyOn(device, 'uptime', 'get').mockReturnValue(100);
    await send();
    await site.stop('SIGKILL');
    await postgres().stop();
    await site.start();
    await send();
    expect(await site.fields('STATS')).toMatchObject({
      'traps.kept': '0',
      'informs.acknowledged': expect.not.stringMatching(/^0/),
    });
  });

  test('migrate moves both daemons over with their history, acks and cursors, and is safe to repeat', async () => {
    const store = await postgres().database();
    const { device, config, inform } = await oneSwitch();
    const site = await cmsd(config);
    const master = await masterd([site]);
    await expect.poll(() => master.status(PORT)).toBe('UP');
    device.setLink(1, false);
    await expect.poll(() => master.status(PORT)).toBe('DOWN');
    await master.ask(`ACK ${PORT} known`);
    await inform(0);
    await expect.poll(() => informsAt(master)).toEqual([0]);
    await master.stop();
    await inform(1);
    const [why, history] = [await site.fields(`WHY ${PORT}`), await site.ask('HISTORY')];
    expect(await migrate(site, '--to', store)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('stop it first'),
    });

    await site.stop();
    site.configure({ site: 'ams', ...config, store });
    master.configure({ sources: [{ address: site.address }], store });
    for (const { code, stdout, stderr } of await Promise.all([migrate(site), migrate(master)])) {
      expect([code, stdout, stderr]).toEqual([
        0,
        expect.stringContaining('verified'),
        expect.stringContaining('(100%)'),
      ]);
      expect(stdout).not.toContain(PASSWORD);
    }
    await Promise.all([site.start(), master.start()]);
    expect(await site.ask('HISTORY')).toEqual(history);
    await inform(2);
    await expect.poll(() => informsAt(master)).toEqual([0, 1, 2]);
    await expect.poll(() => master.fields(`WHY ${PORT}`)).toMatchObject({ status: 'DOWN', since: why.since });
    expect(await master.ask('PROBLEMS')).toEqual([]);
    expect((await master.ask('CHANGES')).filter((line) => line.includes(' GAP '))).toEqual([]);

    await site.stop();
    expect(await migrate(site)).toMatchObject({ code: 0, stdout: expect.stringContaining('nothing was changed') });
    expect(await sql(store, "SELECT seq FROM icms.traps WHERE journal = 'site:ams'")).toHaveLength(3);
  });

  test('an import keeps the age of events, leaves nothing in use when interrupted, and drops no history unasked', async () => {
    const [url, folder] = [await postgres().database(), scratchFolder()];
    const [file, writer] = [join(folder, 'journal.db'), { ...AMS, daemon: 'one' }];
    const source = closedAfterTest(SqliteStore.open(folder));
    await write(source, numbered(700));
    await write(source, [...numbered(5300), event('odd \0 \uffff', { origin: 'j', originSeq: 9 })]);
    const events = await readAll(source);
    await source.close();
    new Sqlite(file).exec(`UPDATE events SET stored = stored - ${10 * DAY} WHERE seq <= 700`).close();

    const interrupt = (_: string, done: number) => expect(done).toBeLessThan(1000);
    await expect(importJournal(file, url, writer, { onProgress: interrupt })).rejects.toThrow();
    const early = await openPostgres(url);
    expect(await readAll(early)).toEqual([]);
    await write(early, [event('started too early')]);
    await early.close();
    await expect(importJournal(file, url, writer)).rejects.toThrow('already has events');

    expect(await importJournal(file, url, writer, { replace: true })).toMatchObject({ events: 6001, repeated: false });
    const store = await openPostgres(url);
    expect([store.id, store.head, await readAll(store)]).toEqual([source.id, 6001, events]);
    expect(await write(store, [event('again', { origin: 'j', originSeq: 9 })])).toEqual([]);
    await pruneAll(store, Date.now() - 5 * DAY);
    expect(await store.prunedThrough()).toBe(700);
    expect(await sql(url, 'SELECT name FROM icms.journals')).toEqual([{ name: 'site:ams' }]);
  });
});
