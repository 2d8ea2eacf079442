import { beforeEach, describe, expect, test } from 'vitest';
import { inform, informsAt, reasonOf, upTo } from '../../daemon/journal/informs.js';
import { lacksPostgres, usePostgres } from '../../daemon/journal/stores.js';
import { sql } from '../../support/postgres.js';
import { webhook } from '../../support/webhook.js';
import { LEASE_MS, pooledSite } from './site.js';

const postgres = usePostgres();
const portOf = (device: string) => `${device}.if.Gi0_1`;

describe.skipIf(lacksPostgres)('a pool of three', () => {
  beforeEach(() => postgres().ensureRunning());

  test('polls each of 300 devices once, through kill -9, a pause and a clean stop', { timeout: 240_000 }, async () => {
    const hook = await webhook();
    const site = await pooledSite(postgres(), {
      devices: 300,
      interval: '2s',
      config: { notify: [{ webhook: hook.url, group: '50ms', tokens: 'ams.*' }] },
    });
    const { master, devices, polls, store } = site;
    const [a, b, c] = site.members;
    const hasOnePollerEach = async () => {
      const owners = await site.owners();
      for (const list of polls.values()) list.length = 0;
      await expect.poll(() => [...polls.values()].every((list) => list.length > 0)).toBe(true);
      expect(new Map([...polls].map(([token, list]) => [token, [...new Set(list)].join()]))).toEqual(owners);
      return owners;
    };
    const first = await hasOnePollerEach();
    const heldBy = (owners: Map<string, string>, name: string) =>
      [...owners.keys()].filter((token) => owners.get(token) === name);
    const [broken, acked, serviced] = heldBy(first, 'a');
    for (const token of [broken, acked]) devices.get(token)!.setLink(1, false);
    await expect.poll(() => hook.told()).toHaveLength(2);
    await expect.poll(() => master.ask('PROBLEMS')).toHaveLength(2);
    expect(await master.send(`ACK ${portOf(acked)} known`)).toEqual(['OK.']);
    expect(await master.send(`MAINT ${serviced} 1h rack move`)).toEqual(['OK.']);
    const flags = () =>
      Promise.all(
        [broken, acked, serviced].map(async (token) =>
          (await master.ask(`WHY ${portOf(token)}`)).filter((line) => /^(status|since|ack|maint)/.test(line)),
        ),
      );
    const before = await flags();

    // Measured on the database's clock, from the last renewal.
    await a.daemon.stop('SIGKILL');
    const [{ expires }] = await sql(store, "SELECT expires FROM icms.members WHERE member = 'a'");
    await expect.poll(() => master.status(broken)).toBe('UNKNOWN');
    expect(await master.status(heldBy(first, 'b')[0])).toBe('UP');
    expect(await reasonOf(master, 'ams')).toMatch(/^WARNING pool member a /);
    await site.settles([b, c]);
    const [{ granted }] = await sql(store, 'SELECT min(granted) AS granted FROM icms.owners WHERE token = ANY ($1)', [
      heldBy(first, 'a'),
    ]);
    expect(granted - expires).toBeGreaterThan(-100);
    expect(granted - expires).toBeLessThan(LEASE_MS);
    const second = await hasOnePollerEach();
    expect([...first.keys()].filter((token) => first.get(token) !== second.get(token)).sort()).toEqual(
      heldBy(first, 'a').sort(),
    );
    await expect.poll(flags).toEqual(before);

    await a.daemon.start();
    await site.settles();
    const third = await site.owners();
    expect([...third.keys()].filter((token) => second.get(token) !== third.get(token))).toHaveLength(100);
    await expect.poll(() => master.status('ams')).toBe('UP');

    // The STOP waits in the paused member's socket until it has lost the device.
    const [target, changing] = heldBy(third, 'b').filter((token) => ![broken, acked, serviced].includes(token));
    const direct = await b.daemon.connect();
    await direct.ok('HELLO');
    b.daemon.child.kill('SIGSTOP');
    const stop = direct.send(`STOP ${portOf(target)}`);
    await site.settles([a, c]);
    devices.get(changing)!.setLink(1, false);
    await expect.poll(() => hook.told()).toHaveLength(3);
    b.daemon.child.kill('SIGCONT');
    expect((await stop).at(-1)).toBe('NOK.');
    await site.settles();
    await hasOnePollerEach();
    expect(devices.get(target)!.sets).toEqual([]);

    const watcher = await master.connect();
    await watcher.ok('SUB ams.*');
    expect(await c.daemon.stop()).toBe(0);
    expect(await sql(store, "SELECT FROM icms.members WHERE member = 'c'")).toEqual([]);
    await site.settles([a, b]);
    await expect.poll(flags).toEqual(before);
    expect(watcher.lines).toEqual(['OK.']);
    const fallen = [broken, acked, changing].map(portOf).sort();
    expect((await site.changes()).sort()).toEqual(fallen.map((port) => `${port} UP DOWN`).sort());
    expect(hook.told().sort()).toEqual(fallen.map((port) => `problem ${port} DOWN`).sort());
    expect(await sql(store, "SELECT FROM icms.changes WHERE token = 'ams' OR old = 'UNKNOWN'")).toHaveLength(600);

    await Promise.all([a.daemon.stop('SIGKILL'), b.daemon.stop('SIGKILL')]);
    await expect.poll(() => master.status('ams')).toBe('DOWN');
  });

  test('loses and doubles nothing when PostgreSQL crashes under load and a member is killed meanwhile', async () => {
    const site = await pooledSite(postgres(), { devices: 30 });
    const { master, members, devices } = site;
    const owners = await site.owners();
    const [a, b] = members;
    const [ofA, ofB] = ['a', 'b'].map((name) => [...owners.keys()].find((token) => owners.get(token) === name)!);
    let [sent, sending] = [0, true];
    const load = [...devices.values()].slice(0, 6).map(async (device, at) => {
      while (sending) await inform(device, members[at % 3].trapPort, sent++);
    });
    const more = () =>
      expect
        .poll(
          (
            (from) => () =>
              sent - from
          )(sent),
        )
        .toBeGreaterThan(150);

    await more();
    await postgres().restart('crash');
    await more();
    await postgres().stop('crash');
    for (const token of [ofA, ofB]) devices.get(token)!.setLink(1, false);
    for (const token of [ofA, ofB]) await expect.poll(() => master.status(portOf(token))).toBe('DOWN');
    expect(await reasonOf(master, 'ams')).toMatch(/^WARNING .*events wait on local disk/);
    await expect
      .poll(() => master.ask(`START ${portOf(ofA)}`), { interval: 200 })
      .toEqual([expect.stringContaining('no longer sure')]);
    await more();
    sending = false;
    await Promise.all(load);
    await b.daemon.restart('SIGKILL');
    await postgres().start();

    await site.settles();
    await expect.poll(async () => (await informsAt(master)).sort((x, y) => x - y)).toEqual(upTo(sent));
    expect(await sql(site.store, 'SELECT FROM icms.traps')).toHaveLength(sent);
    expect((await site.changes()).filter((line) => line.startsWith(`${ofB}.`))).toEqual([`${portOf(ofB)} UP DOWN`]);
    expect(await site.owners()).toEqual(owners);
    await expect.poll(() => master.status('ams')).toBe('UP');
    expect((await a.daemon.fields('STATS'))['journal.spooled']).toBe('0');
  });

  test.each(['runs on', 'is killed'])(
    'fences off a member that alone has lost the database and %s, but keeps its traps',
    async (fate) => {
      const site = await pooledSite(postgres(), { devices: 6 });
      const { master, members, devices } = site;
      const cut = await site.ownerOf('ams.sw0');
      cut.relay.set('cut');
      await site.settles(members.filter((member) => member !== cut));
      await inform(devices.get('ams.sw0')!, cut.trapPort, 0);
      devices.get('ams.sw0')!.setLink(1, false);
      for (const daemon of [cut.daemon, master]) await expect.poll(() => daemon.status(portOf('ams.sw0'))).toBe('DOWN');
      expect(await cut.daemon.ask(`STOP ${portOf('ams.sw0')}`)).toEqual([expect.stringContaining('no longer sure')]);
      expect(await master.send(`ACK ${portOf('ams.sw0')} known`)).toEqual(['OK.']);

      if (fate === 'is killed') await cut.daemon.stop('SIGKILL');
      cut.relay.set('open');
      if (fate === 'is killed') await cut.daemon.start();
      await expect.poll(() => informsAt(master)).toEqual([0]);
      await site.settles();
      expect(await site.changes()).toEqual([`${portOf('ams.sw0')} UP DOWN`]);
      await expect
        .poll(() => master.ask('CHANGES ams'))
        .toContainEqual(expect.stringMatching(/GAP .*had lost the leases/));
      await expect.poll(() => master.ask('PROBLEMS')).toEqual([]);
      expect(devices.get('ams.sw0')!.sets).toEqual([]);
    },
  );
});
