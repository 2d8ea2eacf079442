import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { device, IMPATIENT, runCmsd, scalars, table, watched } from './harness.js';

const ROOT = '1.3.6.1.4.1.8072.9999';
const STATE = `${ROOT}.1.0`;
const objects = scalars(ROOT, { 1: 1, 2: '4.2' });
const TOKEN = 'ams.sw1.billing';
const shell = (script: string) => ['sh', '-c', script];
const billing = {
  name: 'billing',
  description: 'Billing engine',
  oid: STATE,
  status: { UP: 1, STOPPED: 2, WARNING: [3, 'degraded'] },
  info: { version: `${ROOT}.2.0` },
  start: { set: STATE, type: 'integer', value: 1 },
  stop: { set: STATE, type: 'integer', value: 2, within: '300ms' },
};

describe('a service by OID', () => {
  test('has the status that its value maps to', async () => {
    const { sw, cmsd } = await watched({ services: [billing] }, { objects });
    const at = async (value: number | string) => (sw.set(STATE, value), (await cmsd.check(TOKEN))[TOKEN]);
    expect([await at(2), await at('Degraded'), await at(9), await at('1')]).toEqual([
      'STOPPED',
      'WARNING',
      'DOWN',
      'UP',
    ]);
    sw.store.delete(STATE);
    expect(await cmsd.check(TOKEN)).toEqual({ [TOKEN]: 'UNKNOWN' });
    const replies = await Promise.all(
      [`DESCR ${TOKEN}`, `INFO ${TOKEN}`, `ACTION ${TOKEN}`, `PROBE ${TOKEN}/version`].map(cmsd.ask),
    );
    expect(replies.flat()).toEqual(['Billing engine', `${TOKEN}/version`, 'STOP START', 'version 4.2']);
  });

  test('is stopped and started by SET, and OK only once a poll shows it', async () => {
    const { sw, cmsd } = await watched({ services: [billing] }, { objects });
    expect([await cmsd.send(`STOP ${TOKEN}`), await cmsd.status(TOKEN)]).toEqual([['OK.'], 'STOPPED']);
    expect([await cmsd.send(`START ${TOKEN}`), await cmsd.status(TOKEN)]).toEqual([['OK.'], 'UP']);
    sw.onSet = () => sw.set(STATE, 1);
    expect((await cmsd.ask(`STOP ${TOKEN}`))[0]).toMatch(/^ERROR: action-failed .*after 300ms it is UP/);
  });

  test('that is judged by a comparison has a series', async () => {
    const services = [{ name: 'queue', oid: `${ROOT}.2.0`, status: { UP: '< 5', CRITICAL: '>= 5' } }];
    const { cmsd } = await watched({ services }, { objects });
    expect(await cmsd.ask('SERIES ams.sw1.queue/value SINCE 1h')).toEqual([expect.stringMatching(/Z 4.2$/)]);
  });
});

test('a service by process is found in the process table', async () => {
  const running = table('1.3.6.1.2.1.25.4.2.1', {
    1: { 2: 'NGINX.exe', 7: 1 },
    2: { 2: 'a-very-long-nam', 7: 2 },
    3: { 2: 'zombie', 7: 4 },
  });
  const services = ['nginx', 'a-very-long-name', 'zombie', 'ngin'].map((process, at) => ({ name: `s${at}`, process }));
  const { sw, cmsd } = await watched({ services }, { objects: running });
  expect(Object.values(await cmsd.check('ams.sw1.s*'))).toEqual(['UP', 'UP', 'DOWN', 'DOWN']);
  sw.store.delete('1.3.6.1.2.1.25');
  expect(await cmsd.check('ams.sw1.s0')).toEqual({ 'ams.sw1.s0': 'UNKNOWN' });
});

describe('a service by command', () => {
  test('is read as a Nagios plugin', async () => {
    const services = [0, 1, 2, 3, 9].map((code) => ({
      name: `s${code}`,
      command: shell(`echo "DISK ${code} | used=5"; echo more; exit ${code}`),
    }));
    const slow = { name: 'slow', command: ['sleep', '60'], timeout: '50ms' };
    const { cmsd } = await watched({ confirm: 1, services: [...services, slow] });
    expect(Object.values(await cmsd.check('ams.sw1.s*'))).toEqual([
      'UP',
      'WARNING',
      'CRITICAL',
      'UNKNOWN',
      'UNKNOWN',
      'UNKNOWN',
    ]);
    expect([await cmsd.reason('ams.sw1.s2'), await cmsd.reason('ams.sw1.slow')]).toEqual([
      'DISK 2',
      'sleep did not finish within 50ms',
    ]);
  });

  test('waits its turn, and holds up no poll', async () => {
    const sw = await device();
    const services = ['a', 'b', 'c'].map((name) => ({ name, command: ['sleep', '60'], timeout: '1m' }));
    const cmsd = await runCmsd({
      maxCommands: 2,
      devices: [{ name: 'sw1', address: sw.address, interval: '50ms', services }],
    });
    await cmsd.polls(3);
    expect(await cmsd.fields('STATS')).toMatchObject({ 'commands.running': '2', 'commands.waiting': '1' });
  });

  test('that fails once is not reported, and on a dead device is only UNREACHABLE', async () => {
    const services = [{ name: 's', command: shell('if test -e blip; then rm blip; exit 2; fi') }];
    const { sw, cmsd } = await watched({ ...IMPATIENT, services });
    cmsd.write('blip', '');
    await expect.poll(() => existsSync(join(cmsd.folder, 'blip'))).toBe(false);
    await cmsd.check('ams.sw1');
    sw.silent = true;
    await cmsd.becomes('ams.sw1.s', 'UNREACHABLE');
    expect(await cmsd.history('ams.sw1.s')).toEqual(['UP', 'UNREACHABLE']);
  });

  test('with a schedule runs at the start and then by it, not at each poll', async () => {
    const counted = (name: string, schedule: string) => ({ name, schedule, command: shell(`echo >> ${name}`) });
    const sw = await device();
    const services = [counted('often', '* * * * * *'), counted('seldom', '0 0 29 2 *')];
    const cmsd = await runCmsd({ devices: [{ name: 'sw1', address: sw.address, interval: '50ms', services }] });
    const runs = (name: string) => readFileSync(join(cmsd.folder, name)).length;
    await expect.poll(() => runs('often')).toBeGreaterThan(1);
    await cmsd.polls(2);
    expect(runs('seldom')).toBe(1);
  });

  test('that STOP has stopped is STOPPED, across a restart, until it runs again', async () => {
    const web = {
      name: 'web',
      command: shell('test ! -e "off; echo" || exit 2'),
      stop: { run: ['touch', 'off; echo'] },
      start: { run: ['rm', 'off; echo'] },
    };
    const { cmsd } = await watched({ services: [web] });
    expect(await cmsd.send('STOP ams.sw1.web')).toEqual(['OK.']);
    await cmsd.restart();
    await cmsd.becomes('ams.sw1.web', 'STOPPED');
    expect(await cmsd.send('START ams.sw1.web')).toEqual(['OK.']);
    expect((await cmsd.ask('START ams.sw1.web'))[0]).toMatch(/^ERROR: action-failed rm exited with code 1: rm: /);
    cmsd.write('off; echo', '');
    await cmsd.check('ams.sw1.web');
    expect(await cmsd.history('ams.sw1.web')).toEqual(['UP', 'STOPPED', 'UP', 'CRITICAL']);
  });

  test('that START fails to bring up is a problem, and no longer STOPPED', async () => {
    const web = {
      name: 'web',
      command: shell('test ! -e off || exit 2'),
      stop: { run: ['touch', 'off'] },
      start: { run: ['true'], within: '1ms' },
    };
    const { cmsd } = await watched({ confirm: 1, services: [web] });
    expect(await cmsd.send('STOP ams.sw1.web')).toEqual(['OK.']);
    expect((await cmsd.ask('START ams.sw1.web'))[0]).toMatch(/^ERROR: action-failed/);
    await expect.poll(() => cmsd.problems()).toEqual(['ams.sw1.web = CRITICAL']);
  });
});

test('names from MIB folders work once loaded, and a reload with a bad one is refused', async () => {
  const mib = `ACME DEFINITIONS ::= BEGIN
    acmeState OBJECT-TYPE SYNTAX INTEGER { running(1), halted(2) } MAX-ACCESS read-write STATUS current
      DESCRIPTION "" ::= { iso 3 6 1 4 1 8072 9999 1 }
    END`;
  const sw = await device({ objects });
  const named = {
    name: 'billing',
    oid: 'ACME::acmeState.0',
    status: { UP: 'running', STOPPED: 'halted' },
    stop: { set: 'acmeState', value: 'halted' },
  };
  const numbered = { name: 'numbered', oid: STATE, status: { UP: 'running' } };
  const typo = { name: 'typo', oid: 'acmeStat.0' };
  const config = (...services: object[]) => ({
    mibs: 'mibs',
    devices: [{ name: 'sw1', address: sw.address, services }],
  });
  const cmsd = await runCmsd(config(named, numbered, typo), { 'mibs/acme.txt': mib });
  await cmsd.becomes(TOKEN, 'UP');
  await expect.poll(() => cmsd.reason('ams.sw1.typo')).toMatch(/did you mean acmeState/);
  expect([await cmsd.history('ams.sw1.numbered'), await cmsd.status('ams')]).toEqual([['UP'], 'WARNING']);

  expect((await cmsd.reload(config(typo)))[0]).toMatch(/^ERROR: bad-config .*cmsd.yaml:\d+: .*did you mean acmeState/);
  expect(await cmsd.send(`STOP ${TOKEN}`)).toEqual(['OK.']);
  await cmsd.reload(config(named));
  expect([await cmsd.status('ams'), await cmsd.ask('AVAIL ams.sw1.t*')]).toEqual(['UP', []]);
});
