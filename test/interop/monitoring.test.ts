import { expect, onTestFinished, test } from 'vitest';
import { runCmsd } from '../cmsd/harness.js';
import { lacks } from '../support/programs.js';
import { startSnmpd } from '../support/snmpd.js';

test.skipIf(lacks('snmpd'))("the built-in profiles and a process service work on Net-SNMP's agent", async () => {
  const snmpd = await startSnmpd('rocommunity public 127.0.0.1');
  onTestFinished(() => snmpd.stop());
  const services = [
    { name: 'agent', process: 'snmpd' },
    { name: 'absent', process: 'no-such-process' },
  ];
  const cmsd = await runCmsd({ devices: [{ name: 'host', address: `127.0.0.1:${snmpd.port}`, services }] });
  expect(await cmsd.check('ams.*')).toMatchObject({
    'ams.host': 'UP',
    'ams.host.if.lo': 'UP',
    'ams.host.agent': 'UP',
    'ams.host.absent': 'DOWN',
  });
  const use = Number((await cmsd.fields('WHY ams.host.memory'))['value.use']);
  expect([use > 0, use <= 100]).toEqual([true, true]);
  expect(await cmsd.ask('AVAIL ams.host.disk._dev*')).toEqual([]);
  expect(await cmsd.ask('PROBE ams.host.if.lo/inOctets')).toEqual([expect.stringMatching(/^inOctets \d+$/)]);
});
