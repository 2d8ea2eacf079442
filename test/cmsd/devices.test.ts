import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../support/ports.js';
import { IF_ENTRY } from '../support/simulator.js';
import { device, IMPATIENT, runCmsd, watched } from './harness.js';

describe('a device', () => {
  test('that falls silent is DOWN, its parts are UNREACHABLE, and all come back', async () => {
    const { sw, cmsd } = await watched(IMPATIENT);
    sw.silent = true;
    await cmsd.becomes('ams.sw1', 'DOWN');
    expect(await cmsd.fields('WHY ams.sw1.if.Gi0_1')).toMatchObject({
      status: 'UNREACHABLE',
      cause: 'ams.sw1',
      'value.inBps': 'unknown',
    });
    expect(await cmsd.problems()).toEqual(['ams.sw1 = DOWN']);
    expect(await cmsd.ask('PROBE ams.sw1/sysName')).toEqual([expect.stringMatching(/^ERROR: device-error ams.sw1: /)]);
    sw.silent = false;
    await cmsd.becomes('ams.sw1.if.Gi0_1', 'UP');
    expect(await cmsd.history('ams.sw1.if.Gi0_1')).toEqual(['UP', 'UNREACHABLE', 'UP']);
  });

  test('is not DOWN for fewer failures than "confirm"', async () => {
    const { sw, cmsd } = await watched({ ...IMPATIENT, confirm: 100 });
    sw.silent = true;
    await expect.poll(async () => Number((await cmsd.fields('WHY ams.sw1')).failures)).toBeGreaterThan(1);
    sw.silent = false;
    await cmsd.check('ams.sw1');
    expect(await cmsd.history('ams.sw1')).toEqual(['UP']);
  });

  test('is rechecked early, however long its interval', async () => {
    const sw = await device();
    sw.silent = true;
    const cmsd = await runCmsd({ devices: [{ name: 'sw1', address: sw.address, timeout: '20ms', retries: 0 }] });
    await cmsd.becomes('ams.sw1', 'DOWN');
    expect((await cmsd.fields('STATS'))['polls.failed']).toBe('2');
  });

  test('with no system group and no ports is UP', async () => {
    const sw = await device({ ports: 0, objects: { '1.3.6.1.4.1.99.1.0': { type: 'Integer', value: 1 } } });
    sw.store.delete('1.3.6.1.2');
    const cmsd = await runCmsd({ devices: [{ name: 'cam', address: sw.address }] });
    expect(await cmsd.check('ams.cam*')).toEqual({ 'ams.cam': 'UP' });
    expect(await cmsd.ask('PROBE ams.cam/uptime')).toEqual(['uptime unknown']);
  });

  test('that refuses our v3 key is UNKNOWN, and the reason, PROBE and STATS name the fault', async () => {
    const user = { version: '3', user: 'mon', auth: 'sha', authKey: 'right-secret' } as const;
    const credentials = { lab: { ...user, authKey: 'wrong-secret' } };
    const { cmsd } = await watched({}, { credentials: [user] }, { credentials });
    expect(await cmsd.problems()).toEqual(['ams.sw1 = UNKNOWN']);
    expect(await cmsd.reason('ams.sw1')).toMatch(/auth/i);
    expect((await cmsd.ask('PROBE ams.sw1/sysName'))[0]).toMatch(/^ERROR: device-error .*auth/i);
    expect(Number((await cmsd.fields('STATS'))['snmp.v3Failures.wrong-auth-key'])).toBeGreaterThan(0);
  });

  test('that is dead delays no other, and its polls are skipped rather than piled up', async () => {
    const [dead, live] = [await device(), await device()];
    dead.silent = true;
    const devices = [dead, live].map(({ address }, at) => ({ name: `sw${at}`, address }));
    const cmsd = await runCmsd({ defaults: { interval: '50ms', timeout: '100s' }, devices });
    await cmsd.polls(6);
    const stats = await cmsd.fields('STATS');
    expect([dead.requests, Number(stats['polls.skipped']) > 0, 'polls.slowestMs.sw1' in stats]).toEqual([
      1,
      true,
      true,
    ]);
  });

  test('writes nothing while it is healthy', async () => {
    const { cmsd } = await watched({ interval: '50ms' });
    await cmsd.polls(2);
    let notices = 0;
    cmsd.core.journal.onNews(({ items }) => (notices += items.length));
    await cmsd.polls(5);
    expect(notices).toBe(0);
  });
});

describe('a device without SNMP', () => {
  test('is judged by a port', async () => {
    const port = await freePort();
    const cmsd = await runCmsd({ devices: [{ name: 'web', address: '127.0.0.1', tcp: port }] });
    expect(await cmsd.check('ams.web')).toEqual({ 'ams.web': 'DOWN' });
    const server = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1');
    onTestFinished(() => void server.close());
    expect(await cmsd.check('ams.web')).toEqual({ 'ams.web': 'UP' });
    expect((await cmsd.ask('WALK ams.web/system'))[0]).toMatch(/^ERROR: not-supported/);
  });

  test('is judged by a command, or by its services', async () => {
    const by = (name: string, script: string) => ({ name, address: '127.0.0.1', command: ['sh', '-c', script] });
    const services = [{ name: 'ssh', tcp: await freePort() }];
    const devices = [
      by('a', 'test "$ICMS_HOST" = 127.0.0.1'),
      by('b', 'exit 1'),
      by('c', 'echo PING WARNING; exit 1'),
      { name: 'd', address: '127.0.0.1', command: ['./no-such-program'] },
      { name: 'e', address: '127.0.0.1', services },
    ];
    const cmsd = await runCmsd({ devices, defaults: { credentials: undefined } });
    expect(Object.values(await cmsd.check('ams.*'))).toEqual(['UP', 'DOWN', 'UP', 'UNKNOWN', 'UP', 'DOWN']);
  });
});

describe('root cause', () => {
  async function network(parents: Record<string, string[]>, interval = '200ms') {
    const names = Object.keys(parents);
    const all = Object.fromEntries(
      await Promise.all(names.map(async (name) => [name, await device({ ports: 1 })] as const)),
    );
    const devices = names.map((name) => ({ name, address: all[name]!.address, parent: parents[name] }));
    const cmsd = await runCmsd({ defaults: { ...IMPATIENT, interval, profiles: 'interfaces' }, devices });
    await cmsd.check('ams.*');
    const silence = (silent: boolean, ...which: string[]) => which.forEach((name) => (all[name]!.silent = silent));
    return { cmsd, silence };
  }

  test('a child that is found silent first has its parents looked at before it is blamed', async () => {
    const { cmsd, silence } = await network({ gw: [], core: ['gw'], sw: ['core'] }, '1h');
    silence(true, 'gw', 'core', 'sw');
    expect(await cmsd.check('ams.sw')).toEqual({ 'ams.sw': 'UNREACHABLE' });
    expect(await cmsd.problems()).toEqual(['ams.gw = DOWN']);
    expect((await cmsd.fields('WHY ams.sw.if.Gi0_1')).cause).toBe('ams.gw');
    silence(false, 'gw', 'core', 'sw');
    await cmsd.check('ams.gw');
    await cmsd.becomes('ams.sw.if.Gi0_1', 'UP');
    expect(await cmsd.history('ams.sw')).toEqual(['UP', 'UNREACHABLE', 'UP']);
  });

  test('any one parent will do, and a child that stays dead after its parent is back is DOWN', async () => {
    const { cmsd, silence } = await network({ a: [], b: [], sw: ['a', 'b'] });
    silence(true, 'a', 'sw');
    await cmsd.becomes('ams.sw', 'DOWN');
    silence(true, 'b');
    await cmsd.becomes('ams.sw', 'UNREACHABLE');
    silence(false, 'a');
    await cmsd.becomes('ams.sw', 'DOWN');
  });

  test.each([1, 2])(
    'an outage that the parent outlasts by retrying leaves the child UP (confirm %i)',
    async (confirm) => {
      const [gw, sw] = [await device({ ports: 0 }), await device({ ports: 0 })];
      const devices = [
        { name: 'gw', address: gw.address, timeout: '300ms', retries: 5 },
        { name: 'sw', address: sw.address, parent: 'gw', timeout: '200ms', retries: 0, confirm },
      ];
      const cmsd = await runCmsd({ defaults: { profiles: [] }, devices });
      await cmsd.check('ams.*');
      const asked = gw.requests;
      gw.silent = sw.silent = true;
      const checked = cmsd.check('ams.sw');
      await expect.poll(() => gw.requests).toBeGreaterThan(asked);
      gw.silent = sw.silent = false;
      await checked;
      expect(await cmsd.history('ams.sw')).toEqual(['UP']);
    },
  );

  test('a child waits for no poll of its parent beyond the one that finds it DOWN', async () => {
    const [gw, sw] = [await device(), await device()];
    gw.silent = sw.silent = true;
    const devices = [
      { name: 'gw', address: gw.address, timeout: '700ms' },
      { name: 'sw', address: sw.address, parent: 'gw', timeout: '20ms' },
    ];
    const cmsd = await runCmsd({ defaults: { retries: 0, confirm: 1 }, devices });
    await cmsd.becomes('ams.sw', 'UNREACHABLE');
    // That one poll tries a second object, since the parent has never answered.
    expect(gw.requests).toBe(2);
  });

  test('a reload that mends a parent brings back those behind it', async () => {
    const [wrong, gw, sw] = [await device(), await device(), await device()];
    const config = ({ address }: { address: string }) => ({
      defaults: { ...IMPATIENT, interval: '1h' },
      devices: [
        { name: 'gw', address },
        { name: 'sw', address: sw.address, parent: 'gw' },
      ],
    });
    wrong.silent = sw.silent = true;
    const cmsd = await runCmsd(config(wrong));
    expect(await cmsd.check('ams.sw')).toEqual({ 'ams.sw': 'UNREACHABLE' });
    await cmsd.check('ams.sw');
    sw.silent = false;
    await cmsd.reload(config(gw));
    await cmsd.becomes('ams.sw', 'UP');
  });

  test('a child that answers is UP, whatever its parent is', async () => {
    const { cmsd, silence } = await network({ gw: [], sw: ['gw'] });
    silence(true, 'gw');
    await cmsd.becomes('ams.gw', 'DOWN');
    await cmsd.check('ams.sw');
    expect(await cmsd.history('ams.sw')).toEqual(['UP']);
  });
});

test('groups follow their members', async () => {
  const groups = [
    { name: 'all-ports', members: 'ams.sw1.if.*' },
    { name: 'uplinks', members: ['ams.sw1.if.Gi0/1', 'ams.sw1.if.Gi0/2'], atLeast: 1 },
    { name: 'nothing', members: 'ams.sw9.*' },
  ];
  const { sw, cmsd, config } = await watched({}, { ports: 3 }, { groups });
  await cmsd.becomes('ams.uplinks', 'UP');
  sw.setLink(1, false);
  expect(await cmsd.check('ams.all-ports')).toEqual({ 'ams.all-ports': 'DOWN' });
  expect(await cmsd.problems()).toEqual(['ams.sw1.if.Gi0_1 = DOWN', 'ams.nothing = UNKNOWN']);
  sw.setLink(2, false);
  await cmsd.check('ams.sw1');
  await cmsd.becomes('ams.uplinks', 'DOWN');
  expect(await cmsd.history('ams.uplinks')).toEqual(['UP', 'DOWN']);
  await cmsd.reload({ ...config, groups: [] });
  expect(await cmsd.ask('AVAIL ams.up*')).toEqual([]);
});

describe('a change of config', () => {
  test('keeps the state of what it leaves alone, and says what it changed', async () => {
    const [a, b] = [await device(), await device()];
    const entry = (name: string, { address }: { address: string }, rest = {}) => ({ name, address, ...rest });
    const cmsd = await runCmsd({ devices: [entry('kept', a), entry('edited', b), entry('dropped', b)] });
    await cmsd.check('ams.*');
    const [before, requests] = [await cmsd.fields('WHY ams.edited.if.Gi0_1'), a.requests];
    expect(
      await cmsd.reload({ devices: [entry('kept', a), entry('edited', b, { control: true }), entry('new', b)] }),
    ).toEqual(['changed devices', 'changed device edited', 'added device new', 'removed device dropped']);
    await cmsd.becomes('ams.new.if.Gi0_1', 'UP');
    await expect.poll(() => cmsd.ask('ACTION ams.edited.if.Gi0_1')).toEqual(['STOP START']);
    expect((await cmsd.fields('WHY ams.edited.if.Gi0_1')).since).toBe(before.since);
    expect([a.requests, await cmsd.ask('AVAIL ams.dropped*')]).toEqual([requests, []]);
  });

  test('while the daemon was not running removes the tokens that are no longer configured or found', async () => {
    const sw = await device({ ports: 3 });
    const services = [{ name: 'old', oid: `${IF_ENTRY}.8.1` }];
    const cmsd = await runCmsd({ devices: ['a', 'b'].map((name) => ({ name, address: sw.address, services })) });
    await cmsd.check('ams.*');
    const { since } = await cmsd.fields('WHY ams.a.if.Gi0_1');
    sw.removePort(3);
    await cmsd.restart({ devices: [{ name: 'a', address: sw.address }], exclude: '*.Gi0_2' });
    await cmsd.check('ams.a');
    expect(await cmsd.ask('STATUS ALL')).toEqual(['ams = UP', 'ams.a = UP', 'ams.a.if.Gi0_1 = UP']);
    expect((await cmsd.fields('WHY ams.a.if.Gi0_1')).since).toBe(since);
  });
});
