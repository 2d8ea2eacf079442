import { describe, expect, test } from 'vitest';
import { oneSwitch, reasonOf } from '../../daemon/journal/informs.js';
import { lacksPostgres, usePostgres } from '../../daemon/journal/stores.js';
import { cmsd } from '../../support/icms.js';
import { sql } from '../../support/postgres.js';
import { COLD_START } from '../../support/simulator.js';
import { pooledSite } from './site.js';

const postgres = usePostgres();
const tokensOf = (lines: string[]) => lines.map((line) => line.split(' ')[0]);

describe.skipIf(lacksPostgres)('across the members of a pool', () => {
  test('a dead parent is the one problem, whoever has its children and grandchildren', async () => {
    const parentOf = (token: string) => ({ 'ams.sw0': [], 'ams.sw1': 'sw0', 'ams.sw2': 'sw0' })[token] ?? 'sw1';
    const site = await pooledSite(postgres(), {
      devices: 9,
      // The parent is polled so seldom that only its children's questions can find it dead.
      device: (token) => ({
        parent: parentOf(token),
        timeout: '300ms',
        ...(token === 'ams.sw0' && { interval: '1h' }),
      }),
    });
    const { master, devices } = site;
    const statuses = async () =>
      (await master.ask('STATUS ams.*')).filter((line) => !line.includes('.if.')).map((line) => line.split(' = ')[1]);
    for (const device of devices.values()) device.silent = true;
    await expect.poll(statuses).toEqual(['DOWN', ...Array(8).fill('UNREACHABLE')]);
    expect(tokensOf(await master.ask('PROBLEMS'))).toEqual(['ams.sw0']);
    expect((await master.fields('WHY ams.sw8')).reason).toContain('behind ams.sw0');

    const leaving = await site.ownerOf('ams.sw0');
    await leaving.daemon.stop();
    await site.settles(site.members.filter((member) => member !== leaving));
    for (const device of devices.values()) device.silent = false;
    await expect.poll(statuses).toEqual(Array(9).fill('UP'));
    expect((await site.changes()).filter((line) => line.endsWith(' DOWN'))).toEqual(['ams.sw0 UP DOWN']);
  });

  test("traps, groups, MAINT and commands reach each device's owner", async () => {
    const groups = [{ name: 'uplinks', members: 'ams.*.if.Gi0_1', atLeast: 6 }];
    const alarms = [{ name: 'restart', raise: 'coldStart', expire: '1h' }];
    const site = await pooledSite(postgres(), { devices: 6, interval: '1h', config: { groups, alarms } });
    const { master, members, devices, store } = site;
    expect(await reasonOf(master, 'ams.uplinks')).toMatch(/^UP 6 of 6/);
    const [owners, judge] = [await site.owners(), await site.ownerOf('ams.uplinks')];
    const token = [...devices.keys()].find((each) => owners.get(each) !== judge.name)!;
    const [device, port, owner] = [devices.get(token)!, `${token}.if.Gi0_1`, await site.ownerOf(token)];
    expect(await judge.daemon.ask(`STATUS ${port}`)).toEqual([
      expect.stringContaining(`is with pool member ${owner.name}`),
    ]);

    device.setLink(1, false);
    await device.linkTrap(judge.trapPort, 1);
    await expect.poll(() => master.status(port)).toBe('DOWN');
    await expect.poll(() => reasonOf(master, 'ams.uplinks')).toMatch(/^DOWN 5 of 6/);
    expect(await master.ask(`HISTORY ${port}`)).toEqual([expect.stringContaining(`${port} linkDown`)]);
    expect(await master.send(`START ${port}`)).toEqual(['OK.']);
    await expect.poll(() => master.status('ams.uplinks')).toBe('UP');

    const inMaintenance = async () =>
      (await sql(store, 'SELECT FROM icms.tokens WHERE maintenance_until IS NOT NULL')).length;
    await judge.daemon.ask('MAINT ams 1h power work');
    await expect.poll(inMaintenance).toBe(13);
    await judge.daemon.stop('SIGKILL');
    await owner.daemon.ask('MAINT ams OFF');
    await site.settles(members.filter((member) => member !== judge));
    await expect.poll(inMaintenance).toBe(0);
    await judge.daemon.start();
    await site.settles();
    expect(await site.changes()).toEqual([
      `${port} UP DOWN`,
      'ams.uplinks UP DOWN',
      `${port} DOWN UP`,
      'ams.uplinks DOWN UP',
    ]);

    const holder = await site.ownerOf(token);
    await device.trap(members.find((member) => member !== holder)!.trapPort, COLD_START);
    await expect.poll(() => master.status(`${token}.alarm.restart`)).toBe('CRITICAL');
    const { since } = await master.fields(`WHY ${token}.alarm.restart`);
    await holder.daemon.stop();
    const saved = async () => (await site.ownerOf(token))?.daemon.fields(`WHY ${token}.alarm.restart`);
    await expect.poll(saved).toMatchObject({ status: 'CRITICAL', since });
  });

  test('a reload adds and removes devices, and a second process with a name in use waits for it', async () => {
    const { config, device } = await oneSwitch({ store: await postgres().database(), member: 'a', lease: '2s' });
    const first = await cmsd({ ...config, traps: undefined });
    await expect.poll(() => first.status('ams.sw1')).toBe('UP');
    const second = await cmsd({ ...config, traps: undefined, devices: [{ name: 'sw2', address: device.address }] });
    await expect.poll(() => reasonOf(second, 'ams')).toMatch(/^CRITICAL another cmsd is pool member "a" already/);
    expect(await second.ask('AVAIL')).toEqual(['ams']);

    first.configure({ site: 'ams', ...config, traps: undefined, devices: [{ name: 'sw3', address: device.address }] });
    await first.ask('RELOAD');
    await expect.poll(() => first.status('ams.sw3')).toBe('UP');
    expect(await sql(config.store, "SELECT FROM icms.tokens WHERE token LIKE 'ams.sw1%'")).toEqual([]);
    await first.stop();
    await expect.poll(() => second.ask('STATUS ams.sw2')).toEqual(['ams.sw2 = UP']);
    expect(await second.status('ams')).toBe('UP');
  });

  test('when every member stops at once, no token keeps its status under a site that is DOWN', async () => {
    const { master, members } = await pooledSite(postgres(), { devices: 3 });
    await expect.poll(() => master.ask('STATUS *.if.*')).toEqual(Array(3).fill(expect.stringMatching(/UP$/)));
    await Promise.all(members.map(({ daemon }) => daemon.stop()));
    let lines: string[] = [];
    await expect.poll(async () => (lines = await master.ask('STATUS ALL'))[0]).toBe('ams = DOWN');
    expect(lines.slice(1)).toEqual(Array(6).fill(expect.stringMatching(/UNKNOWN$/)));
  });

  test('two cmsds with one site and store but no member names are told so', async () => {
    const store = await postgres().database();
    const first = await cmsd({ store });
    await cmsd({ store });
    await expect.poll(() => reasonOf(first, 'ams')).toMatch(/^WARNING another cmsd writes to the journal of this site/);
    await expect(cmsd({ member: 'a' })).rejects.toThrow(/exited with 2.*a pool needs a database/);
  });
});
