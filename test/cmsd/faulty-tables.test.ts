import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import {
  type CommunityMessage,
  decodeMessage,
  encodeCommunityMessage,
  type Varbind,
  varbindsOf,
} from '../../snmp/index.js';
import { IF_ENTRY, IFX_ENTRY } from '../support/simulator.js';
import { device, IMPATIENT, runCmsd, scalars } from './harness.js';

const BATTERY = '1.3.6.1.2.1.33.1.2';

/** A switch with a battery, behind a relay that can spoil its replies or drop them. */
async function faultyDevice() {
  const sw = await device({ ports: 3, objects: scalars(BATTERY, { 1: 2 }) });
  const fault = { spoil: (varbinds: Varbind[]): Varbind[] | undefined => varbinds };
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  const askers = new Map<number, number>();
  onTestFinished(() => void socket.close());
  socket.on('message', (datagram, from) => {
    const { pdu } = decodeMessage(datagram) as CommunityMessage;
    if (from.port !== sw.port)
      return (askers.set(pdu.requestId, from.port), socket.send(datagram, sw.port, '127.0.0.1'));
    const varbinds = fault.spoil(varbindsOf(pdu));
    const reply =
      varbinds && encodeCommunityMessage('2c', 'public', { type: 'Response', requestId: pdu.requestId, varbinds });
    if (reply) socket.send(reply, askers.get(pdu.requestId), '127.0.0.1');
  });
  await once(socket, 'listening');
  const address = `127.0.0.1:${socket.address().port}`;
  const start = () => runCmsd({ devices: [{ name: 'sw1', address, ...IMPATIENT, profiles: ['interfaces', 'ups'] }] });
  return { sw, fault, start, address };
}

test('a table that stops answering is UNKNOWN and one problem, and costs the other parts nothing', async () => {
  const { sw, fault, start } = await faultyDevice();
  const cmsd = await start();
  await cmsd.becomes('ams.sw1.battery', 'UP');
  fault.spoil = (varbinds) => (varbinds.some(({ oid }) => oid.startsWith(IF_ENTRY)) ? undefined : varbinds);
  await cmsd.becomes('ams.sw1.if.Gi0_3', 'UNKNOWN');
  sw.set(`${BATTERY}.1.0`, 3);
  await cmsd.becomes('ams.sw1.battery', 'CRITICAL');
  expect(await cmsd.problems()).toEqual(['ams.sw1.battery = CRITICAL', 'ams.sw1.if.Gi0_1 = UNKNOWN']);
  fault.spoil = (varbinds) => varbinds;
  await cmsd.becomes('ams.sw1.if.Gi0_3', 'UP');
  expect(await cmsd.history('ams.sw1')).toEqual(['UP']);
});

test('a column that loops costs no port its status, and its WALK is marked partial', async () => {
  const { sw, fault, start } = await faultyDevice();
  const looping = [`${IFX_ENTRY}.18`, `${IF_ENTRY}.14`];
  fault.spoil = (varbinds) =>
    varbinds.map((varbind) =>
      looping.some((column) => varbind.oid === `${column}.3`)
        ? { ...varbind, oid: varbind.oid.replace(/3$/, '1') }
        : varbind,
    );
  sw.setLink(3, false);
  sw.set(`${IFX_ENTRY}.18.1`, 'uplink');
  const cmsd = await start();
  await expect.poll(async () => Object.values(await cmsd.check('ams.sw1*'))).toEqual(['UP', 'UP', 'UP', 'UP', 'DOWN']);
  expect(await cmsd.ask('PROBE ams.sw1.if.Gi0_1/alias')).toEqual(['alias uplink']);
  fault.spoil = (varbinds) => varbinds.map((varbind) => ({ ...varbind, oid: `${IF_ENTRY}.2.1` }));
  expect((await cmsd.send('WALK ams.sw1/ifDescr')).slice(-3)).toEqual([
    'ifDescr.1 = Gi0/1',
    expect.stringMatching(/^ERROR: partial /),
    'NOK.',
  ]);
});

test('a counter that starts to hang the agent costs only its own rate', async () => {
  const { sw, fault, start } = await faultyDevice();
  const cmsd = await start();
  await cmsd.becomes('ams.sw1.if.Gi0_1', 'UP');
  fault.spoil = (varbinds) => (varbinds.some(({ oid }) => oid.startsWith(`${IFX_ENTRY}.10.`)) ? undefined : varbinds);
  sw.setLink(1, false);
  await cmsd.becomes('ams.sw1.if.Gi0_1', 'DOWN');
  expect((await cmsd.fields('WHY ams.sw1.if.Gi0_2'))['value.outBps']).toBe('unknown');
});

test('an agent that ignores requests for what it lacks has its ports polled meanwhile', async () => {
  const { sw, fault, address } = await faultyDevice();
  const isKnown = ({ oid }: Varbind) => /^1\.3\.6\.1\.2\.1\.(1|2|31)\./.test(oid);
  fault.spoil = (varbinds) => (varbinds.some(isKnown) ? varbinds : undefined);
  const cmsd = await runCmsd({ devices: [{ name: 'sw1', address, ...IMPATIENT }] });
  await cmsd.becomes('ams.sw1.if.Gi0_1', 'UP');
  sw.setLink(1, false);
  await cmsd.becomes('ams.sw1.if.Gi0_1', 'DOWN');
  const untried = !('unreadable.supply' in (await cmsd.fields('WHY ams.sw1')));
  expect([untried, await cmsd.problems()]).toEqual([true, ['ams.sw1.if.Gi0_1 = DOWN']]);
});

test('a part that was absent is found in the very poll that notices a restart, and after a reload', async () => {
  const sw = await device();
  const config = { devices: [{ name: 'sw1', address: sw.address }] };
  const cmsd = await runCmsd(config);
  await cmsd.becomes('ams.sw1.if.Gi0_1', 'UP');
  await cmsd.check('ams.sw1');
  sw.set(`${BATTERY}.1.0`, 2);
  expect(await cmsd.check('ams.sw1.*')).not.toHaveProperty(['ams.sw1.battery']);
  await sw.reboot();
  await cmsd.check('ams.sw1');
  expect(await cmsd.status('ams.sw1.battery')).toBe('UP');

  await cmsd.reload({ ...config, exclude: '*.battery' });
  await cmsd.check('ams.sw1');
  expect(await cmsd.status('ams.sw1.battery')).toBeUndefined();
  await cmsd.reload(config);
  await cmsd.becomes('ams.sw1.battery', 'UP');
});
