import { expect, test } from 'vitest';
import { Value } from '../support/simulator.js';
import { scalars, table, watched } from './harness.js';

const SUPPLIES = '1.3.6.1.4.1.9.9.13.1.5.1';
const TEMPERATURES = '1.3.6.1.4.1.9.9.13.1.3.1';

test('a component whose name ends in its state keeps its token when it fails', async () => {
  const objects = {
    ...table(SUPPLIES, { 1: { 2: 'Switch 1 - Power Supply A, Normal', 3: 1 } }),
    ...table(TEMPERATURES, { 1: { 2: 'Inlet Temp Sensor, GREEN ', 6: 1 }, 2: { 2: 'Slot 1, outlet', 6: 1 } }),
  };
  const { sw, cmsd } = await watched({}, { ports: 0, objects });
  sw.set(`${SUPPLIES}.2.1`, 'Switch 1 - Power Supply A, Shutdown');
  sw.set(`${SUPPLIES}.3.1`, 4);
  sw.set(`${TEMPERATURES}.2.1`, 'Inlet Temp Sensor, YELLOW');
  sw.set(`${TEMPERATURES}.6.1`, 2);
  expect(await cmsd.check('ams.sw1.*')).toEqual({
    'ams.sw1.psu.Switch_1_-_Power_Supply_A': 'DOWN',
    'ams.sw1.temperature.Inlet_Temp_Sensor': 'WARNING',
    'ams.sw1.temperature.Slot_1_outlet': 'UP',
  });
  expect(await cmsd.history('ams.sw1.psu.*')).toEqual(['UP', 'DOWN']);
});

test('objects that an agent only fills with zeros get no token', async () => {
  const objects = {
    ...table(SUPPLIES, { 1: { 2: '', 3: 0 } }),
    ...table('1.3.6.1.2.1.99.1.1.1', { 1: { 4: 0, 5: 0 } }),
    ...table('1.3.6.1.2.1.15.3.1', { '0.0.0.0': { 2: 0, 3: 0 } }),
    ...scalars('1.3.6.1.2.1.33.1.2', { 1: 0 }),
  };
  const { cmsd } = await watched({}, { ports: 0, objects });
  expect(await cmsd.ask('AVAIL ams.sw1*')).toEqual(['ams.sw1']);
});

test('an agent that lists buffers but no cache has its memory judged by the UCD objects', async () => {
  const objects = {
    ...table('1.3.6.1.2.1.25.2.3.1', {
      1: { 2: Value.oid('1.3.6.1.2.1.25.2.1.1'), 3: 'Memory Buffers', 4: 1024, 5: 1000, 6: 90 },
      2: { 2: Value.oid('1.3.6.1.2.1.25.2.1.2'), 3: 'Real Memory', 4: 1024, 5: 1000, 6: 990 },
    }),
    ...scalars('1.3.6.1.4.1.2021.4', { 5: 1000, 6: 10, 14: 90, 15: 600 }),
  };
  const { cmsd } = await watched({}, { ports: 0, objects });
  expect(await cmsd.ask('PROBE ams.sw1.memory/use')).toEqual(['use 30']);
});
