import { afterAll, beforeAll, expect, it } from 'vitest';
import { Value } from '../../../snmp/index.js';
import { at, rawClient, sessionTo } from '../../snmp/agent/serve.js';
import { LAB, MON } from '../../support/icms-mib.js';
import { DaemonProcess } from '../../support/icms.js';
import { freePort } from '../../support/ports.js';
import { IF_ENTRY, type Simulator, simulate } from '../../support/simulator.js';

const [CONTACT, NAME] = ['1.3.6.1.2.1.1.4.0', '1.3.6.1.2.1.1.5.0'];
const OVERSIZE = '1.3.6.1.4.1.32473.1.0';
const OLD = { version: '1', community: 'ups-read', writeCommunity: 'ups-write' } as const;

let [daemon, ups, sw, port] = [] as unknown as [DaemonProcess, Simulator, Simulator, number];

beforeAll(async () => {
  const objects = {
    [OVERSIZE]: { type: 'Invalid', tag: 0x41, value: Buffer.from('0100000000', 'hex'), problem: '' } as const,
  };
  [ups, sw, port] = [
    await simulate({ name: 'ups1', credentials: [OLD] }),
    await simulate({ objects }),
    await freePort(),
  ];
  daemon = await DaemonProcess.start('cmsd', {
    site: 'ams',
    credentials: { lab: LAB, mon: MON, old: OLD, narrow: { community: 'narrow' } },
    defaults: { credentials: 'lab' },
    devices: [
      { name: 'ups1', address: ups.address, credentials: 'old', control: true },
      { name: 'sw1', address: sw.address },
      { name: 'dead', address: `127.0.0.1:${await freePort()}`, timeout: '100ms', retries: 0 },
      { name: 'secret', address: sw.address },
    ],
    agent: {
      listen: port,
      credentials: [
        'lab',
        'mon',
        { name: 'narrow', view: { include: [NAME, `${IF_ENTRY}.*.2`], exclude: `${IF_ENTRY}.10.2` } },
      ],
      proxy: { devices: ['ups*', 'ams.sw1', 'dead'] },
    },
  });
});
afterAll(() => Promise.all([daemon.dispose(), ups.close(), sw.close()]));

it('reaches only the devices that it may, and is silent for a silent one', async () => {
  const { send, ask, replies } = rawClient(port);
  const pdu = { type: 'Get', varbinds: [at(NAME)] } as const;
  for (const device of ['secret', sw.address, 'ams', 'dead']) send('2c', `public@${device}`, pdu);
  expect(String((await ask('2c', 'public@AMS.ups1', pdu)).varbinds[0].value)).toBe('ups1');
  await expect.poll(async () => (await daemon.fields('STATS'))['proxy.unanswered']).toBe('1');
  expect(replies).toHaveLength(1);
  await expect(sessionTo(port, MON).get([NAME], { context: 'secret' })).rejects.toMatchObject({
    kind: 'unknown-context',
  });
});

it('translates absence and errors between versions, and passes odd values on', async () => {
  const { ask, set } = rawClient(port);
  const pdu = { type: 'Get', varbinds: [at(NAME), at('1.3.9.9')] } as const;
  expect((await ask('2c', 'public@ups1', pdu)).varbinds.map(({ type }) => type)).toEqual([
    'OctetString',
    'NoSuchObject',
  ]);
  expect(await ask('1', 'public@sw1', pdu)).toMatchObject({ status: 'noSuchName', index: 2 });
  expect(await set([at(CONTACT, Value.string('x')), at(NAME, Value.integer(1))], '2c', 'private@ups1')).toBe(
    'wrongValue:2',
  );
  expect((await ask('2c', 'public@sw1', { type: 'Get', varbinds: [at(OVERSIZE)] })).varbinds[0].value).toBe(2 ** 32);
});

it('holds a manager to its view', async () => {
  const session = sessionTo(port, { version: '2c', community: 'narrow@sw1' });
  const columns = [1, 2, 3, 4, 5, 6, 7, 8, 9, 13, 14, 16, 19, 20];
  expect((await session.walkAll('1.3')).varbinds.map(({ oid }) => oid)).toEqual([
    NAME,
    ...columns.map((column) => `${IF_ENTRY}.${column}.2`),
  ]);
  expect((await session.get([CONTACT, NAME])).map(({ type }) => type)).toEqual(['NoSuchObject', 'OctetString']);
});

it('writes only with the control role to a device with control, and audits without the value', async () => {
  const { set } = rawClient(port);
  const location = [at('1.3.6.1.2.1.1.6.0', Value.string('Cellar'))];
  expect(await set(location, '2c', 'public@ups1')).toBe('noAccess:1');
  expect(await set(location, '2c', 'private@sw1')).toBe('noAccess:1');
  expect([...ups.sets, ...sw.sets]).toEqual([]);
  await sessionTo(port, MON).set(location, { context: 'ups1' });
  expect(ups.sets).toEqual(location);
  const lines = (await daemon.ask('CHANGES')).filter((line) => line.includes('1.3.6.1.2.1.1.6.0'));
  expect(lines.map((line) => line.split(' ').slice(2, 6).join(' '))).toEqual([
    'ams.ups1 lab SET result=refused',
    'ams.sw1 lab SET result=refused',
    'ams.ups1 mon SET result=ok',
  ]);
  expect(lines.join()).not.toContain('Cellar');
});
