import { describe, expect, test } from 'vitest';
import { Value } from '../support/simulator.js';
import { scalars, table, watched } from './harness.js';

const STORAGE = '1.3.6.1.2.1.25.2.3.1';
const [OTHER, RAM, DISK, CD] = [1, 2, 4, 7].map((type) => Value.oid(`1.3.6.1.2.1.25.2.1.${type}`));
const storage = (type: unknown, name: string, size: number, used: number) => ({
  2: type,
  3: name,
  4: 1024,
  5: size,
  6: used,
});

async function parts(objects: ReturnType<typeof table>, rest = {}, settings = {}) {
  const found = await watched(settings, { ports: 0, objects }, rest);
  const statuses = async () =>
    Object.fromEntries(
      Object.entries(await found.cmsd.check('ams.sw1*'))
        .slice(1)
        .map(([token, status]) => [token.slice(8), status]),
    );
  return { ...found, statuses };
}

describe('built in', () => {
  test('a healthy host is quiet: cache is not pressure, and images are not full disks', async () => {
    const { cmsd, statuses } = await parts({
      ...table(STORAGE, {
        1: storage(RAM, 'Physical memory', 1e6, 990_000),
        7: storage(OTHER, 'Cached memory', 7e5, 7e5),
        31: storage(DISK, '/', 1e6, 4e5),
        32: storage(CD, 'D:\\', 1e6, 1e6),
        33: storage(DISK, '/snap/core/17', 1e6, 1e6),
        34: storage(DISK, '/mnt/iso', 1e6, 1e6),
        35: storage(DISK, 'E:\\ Label:Big  Serial Number 1', -1e9, 1e9),
      }),
      ...table('1.3.6.1.2.1.25.3.8.1', { 1: { 5: 2, 7: 34 } }),
      ...table('1.3.6.1.2.1.25.3.3.1', { 1: { 2: 100 }, 2: { 2: 20 } }),
    });
    expect(await statuses()).toEqual({ cpu: 'UP', memory: 'UP', 'disk._': 'UP', 'disk.E': 'UP' });
    const uses = await Promise.all(['cpu', 'memory', 'disk.E'].map((part) => cmsd.ask(`PROBE ams.sw1.${part}/use`)));
    expect(uses.flat()).toEqual(['use 60', 'use 29', 'use 30.35']);
  });

  test('UCD alone gives memory, cpu and disks', async () => {
    const { statuses } = await parts({
      ...scalars('1.3.6.1.4.1.2021.4', { 5: 1000, 6: 5, 14: 5, 15: 10 }),
      ...scalars('1.3.6.1.4.1.2021.11', { 11: 80 }),
      ...table('1.3.6.1.4.1.2021.9.1', { 1: { 2: '/var', 9: 92 }, 2: { 2: '/mnt/image', 6: 50, 8: 50, 9: 100 } }),
    });
    expect(await statuses()).toEqual({ cpu: 'UP', memory: 'CRITICAL', 'disk._var': 'WARNING' });
  });

  test('a UPS tells its battery and its power source', async () => {
    const { sw, cmsd, statuses } = await parts({
      ...scalars('1.3.6.1.2.1.33.1.2', { 1: 2, 3: -1, 4: 80 }),
      ...scalars('1.3.6.1.2.1.33.1.4', { 1: 3 }),
    });
    expect(await statuses()).toEqual({ battery: 'UP', power: 'UP' });
    expect(await cmsd.ask('PROBE ams.sw1.battery/minutes')).toEqual(['minutes unknown']);
    sw.set('1.3.6.1.2.1.33.1.4.1.0', 5);
    expect(await statuses()).toEqual({ battery: 'UP', power: 'CRITICAL' });
    expect(await cmsd.reason('ams.sw1.power')).toBe('on battery');
  });

  test('sensors, BGP peers, supplies and Cisco hardware', async () => {
    const { cmsd, statuses } = await parts({
      ...table('1.3.6.1.2.1.99.1.1.1', { 1: { 2: 8, 3: 1, 4: 33_000, 5: 1 }, 2: { 4: 0, 5: 3 }, 3: { 4: 0, 5: 2 } }),
      ...table('1.3.6.1.2.1.47.1.1.1.1', { 1: { 7: 'Rail' }, 2: { 2: 'Fan' }, 9: { 7: 'Chassis' } }),
      ...table('1.3.6.1.2.1.15.3.1', {
        '10.0.0.1': { 2: 6, 3: 2 },
        '10.0.0.2': { 2: 3, 3: 2 },
        '10.0.0.3': { 2: 1, 3: 1 },
      }),
      ...table('1.3.6.1.2.1.43.11.1.1', {
        '1.1': { 6: 'Black, SN 123', 8: 200, 9: 10 },
        '1.2': { 6: 'Waste', 8: -2, 9: -3 },
        '1.3': { 6: 'Cyan', 8: 100, 9: 0 },
        '1.4': { 6: 'Oil', 8: -2, 9: -2 },
      }),
      ...table('1.3.6.1.4.1.9.9.13.1.5.1', { 1: { 2: 'Sw1, PS1 Faulty, RPS NotExist', 3: 3 }, 2: { 2: 'PS2', 3: 5 } }),
    });
    expect(await statuses()).toEqual({
      'sensor.Rail': 'UP',
      'sensor.Fan': 'DOWN',
      'bgp.10_0_0_1': 'UP',
      'bgp.10_0_0_2': 'DOWN',
      'bgp.10_0_0_3': 'STOPPED',
      'supply.Black': 'WARNING',
      'supply.Waste': 'UP',
      'supply.Cyan': 'CRITICAL',
      'psu.Sw1_PS1': 'CRITICAL',
    });
    expect(await cmsd.ask('PROBE ams.sw1.sensor.Rail/value')).toEqual(['value 3.3']);
  });
});

describe('thresholds', () => {
  const disks = table(STORAGE, { 1: storage(DISK, 'a', 1e5, 5e4), 2: storage(DISK, 'b', 1e5, 5e4) });

  test('have hysteresis, which outlasts a restart', async () => {
    const { sw, cmsd, statuses } = await parts(disks);
    const at = async (percent: number) => (sw.set(`${STORAGE}.6.1`, percent * 1000), (await statuses())['disk.a']);
    expect([await at(90), await at(96), await at(94.5), await at(93), await at(89.5)]).toEqual([
      'UP',
      'CRITICAL',
      'CRITICAL',
      'WARNING',
      'WARNING',
    ]);
    expect(await cmsd.reason('ams.sw1.disk.a')).toBe('use is 89.5% (warning > 90%, clears at 89%)');
    await cmsd.restart();
    expect([await at(89.5), await at(88)]).toEqual(['WARNING', 'UP']);
  });

  test('are overridden, and parts left out, by pattern', async () => {
    const { cmsd, config, statuses } = await parts(disks, {
      thresholds: [{ match: '*.disk.a', value: 'use', warning: 40 }],
    });
    expect(await statuses()).toEqual({ 'disk.a': 'WARNING', 'disk.b': 'UP' });
    await cmsd.reload({
      ...config,
      thresholds: [{ match: 'ALL', value: 'use', warning: 'off', critical: '< 60' }],
      exclude: '*.a',
    });
    expect(await statuses()).toEqual({ 'disk.b': 'CRITICAL' });
  });

  test('a value that goes missing is UNKNOWN, not zero', async () => {
    const { sw, cmsd, statuses } = await parts(disks);
    sw.set(`${STORAGE}.6.1`, 'n/a');
    expect(await statuses()).toEqual({ 'disk.a': 'UNKNOWN', 'disk.b': 'UP' });
    expect(await cmsd.reason('ams.sw1.disk.a')).toBe('the device gives no usable usedBlocks');
  });
});

test("a user's profile finds, judges and controls the parts of a new kind of device", async () => {
  const ROOT = '1.3.6.1.4.1.8072.9999.7';
  const pdu = [
    {
      token: 'outlet.*',
      name: `${ROOT}.1.2`,
      values: { state: { oid: `${ROOT}.1.3`, labels: { on: 1, off: 2 } }, amps: `${ROOT}.1.4` },
      status: [{ when: 'state == on', is: 'UP' }, { when: 'state == off', is: 'STOPPED' }, { is: 'DOWN' }],
      thresholds: { amps: { warning: 12 } },
      stop: { set: `${ROOT}.1.3`, type: 'integer', value: 2 },
    },
    {
      token: 'inlet',
      values: { amps: { oid: `${ROOT}.1.4`, take: 'sum' }, ok: { oid: `${ROOT}.2.0`, matches: '^ok$' } },
      status: [{ when: 'not ok', is: 'CRITICAL', reason: 'faulty at {amps} A' }],
    },
  ];
  const objects = {
    ...table(`${ROOT}.1`, {
      '1.1': { 2: 'web', 3: 1, 4: '1.5 A' },
      '1.2': { 2: 'db', 3: 1, 4: 13 },
      '2.1': { 3: 7, 4: 0 },
    }),
    ...scalars(ROOT, { 2: 'Failed' }),
  };
  const { cmsd, statuses } = await parts(objects, { profiles: { pdu } }, { control: true });
  expect(await statuses()).toEqual({
    'outlet.web': 'UP',
    'outlet.db': 'WARNING',
    'outlet.2_1': 'DOWN',
    inlet: 'CRITICAL',
  });
  expect([await cmsd.reason('ams.sw1.inlet'), await cmsd.reason('ams.sw1.outlet.2_1')]).toEqual([
    'faulty at 14.5 A',
    'state is 7',
  ]);
  expect(await cmsd.send('STOP ams.sw1.outlet.db')).toEqual(['OK.']);
  expect(await cmsd.ask('PROBE ams.sw1.outlet.db/state')).toEqual(['state off']);
});
