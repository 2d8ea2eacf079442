import { expect, onTestFinished, test } from 'vitest';
import { TrapReader } from '../../../cmsd/traps/trap-reader.js';
import { readFields } from '../../../protocol/escape.js';
import {
  decodeVarbinds,
  Mib,
  type Notification,
  NotificationReceiver,
  SnmpManager,
  type Varbind,
} from '../../../snmp/index.js';

const mib = Mib.builtIn();
const VENDOR = '1.3.6.1.4.1.99999';
const secret = { version: '2c', community: 's3cret.', writeCommunity: 'public' } as const;
const text = (oid: string, value: string | Buffer): Varbind => ({
  oid,
  type: 'OctetString',
  value: Buffer.from(value),
});

async function read(
  trapOid: string,
  varbinds: Varbind[],
  {
    version = '2c' as '1' | '2c',
    charset = undefined as string | undefined,
    agentAddress = undefined as string | undefined,
    reader = new TrapReader(mib, [secret]),
    from = '127.0.0.1',
  } = {},
) {
  let arrived: (notification: Notification) => void;
  const arrival = new Promise<Notification>((resolve) => (arrived = resolve));
  const receiver = new NotificationReceiver({ credentials: [secret], onNotification: (each) => arrived(each) });
  const manager = new SnmpManager();
  onTestFinished(() => receiver.close().then(() => manager.close()));
  const { port } = await receiver.listen('127.0.0.1', 0);
  await manager
    .notifier({ host: '127.0.0.1', port, credentials: { ...secret, version } })
    .trap({ trapOid, uptime: 5, varbinds, agentAddress });
  return reader.read(await arrival, from, charset);
}

const LINK: Varbind[] = [
  { oid: mib.resolve('ifIndex.1'), type: 'Integer', value: 1 },
  { oid: mib.resolve('ifOperStatus.1'), type: 'Integer', value: 2 },
];

test.each(['1', '2c'] as const)('a v%s trap reads with names and labels, and keeps its varbinds', async (version) => {
  const trap = await read(mib.resolve('linkDown'), LINK, { version });
  expect(trap.text).toBe('linkDown from=127.0.0.1 ifIndex.1=1 ifOperStatus.1=down');
  expect(decodeVarbinds(Buffer.from(trap.data, 'base64')).slice(2, 4)).toEqual(LINK);
});

test('nothing of one trap shows in the next', async () => {
  const reader = new TrapReader(mib, [secret]);
  const { oid } = LINK[1];
  const line = async (name: string, varbind: Varbind, from?: string) => {
    const trap = await read(mib.resolve(name), [varbind], { reader, from });
    expect(trap.varbinds).toEqual([varbind]);
    return trap.text;
  };
  const down = 'linkDown from=127.0.0.1 ifOperStatus.1=down';
  expect([await line('linkDown', LINK[1]), await line('linkDown', LINK[1])]).toEqual([down, down]);
  expect(await line('linkUp', { oid, type: 'Integer', value: 1 })).toBe('linkUp from=127.0.0.1 ifOperStatus.1=up');
  expect(await line('linkUp', { oid, type: 'Counter32', value: 1 }, '127.0.0.2')).toMatch(/^linkUp from=127.0.0.2 /);
  expect(await line('linkDown', text(oid, 'odd'))).toBe('linkDown from=127.0.0.1 ifOperStatus.1=odd');
  expect(await line('linkDown', LINK[1])).toBe(down);
});

test("what has no name stays in numbers, and a v1 sender's claim is shown apart", async () => {
  const big: Varbind = { oid: `${VENDOR}.1`, type: 'Counter64', value: 2n ** 64n - 1n };
  expect((await read(`${VENDOR}.0.7`, [big])).text).toBe(
    `${VENDOR}.0.7 from=127.0.0.1 ${VENDOR}.1=18446744073709551615`,
  );
  expect((await read(`${VENDOR}.0.7`, [], { version: '1', agentAddress: '127.0.0.5' })).text).toBe(
    `${VENDOR}.0.7 from=127.0.0.1 agentAddress=127.0.0.5`,
  );
});

test("a device's text cannot forge a line or a field", async () => {
  const alias = 'a" from=127.0.0.9\r\nOK.\x1b[2J';
  const trap = await read(mib.resolve('linkUp'), [text(mib.resolve('ifAlias.1'), alias)]);
  expect(trap.text).not.toMatch(/[\x00-\x1f]/);
  expect(readFields(trap.text)).toEqual([
    ['from', '127.0.0.1'],
    ['ifAlias.1', alias],
  ]);
});

test("text is read in the device's character set", async () => {
  const alias = text(mib.resolve('ifAlias.1'), Buffer.from('c9cfc1aa', 'hex'));
  expect((await read(mib.resolve('linkUp'), [alias], { charset: 'gbk' })).text).toContain('ifAlias.1=上联');
});

test('a secret that a device quotes is in neither the line nor the stored varbinds', async () => {
  const quoted = ['s3cret.', 'snmp-server community s3cret. RO', 'public s3cretX'];
  const trap = await read(
    `${VENDOR}.0.1`,
    quoted.map((value, at) => text(`${VENDOR}.${at}`, value)),
  );
  const shown = ['*******', 'snmp-server community ******* RO', 'public s3cretX'];
  expect(
    readFields(trap.text)
      .slice(1)
      .map(([, value]) => value),
  ).toEqual(shown);
  expect(
    decodeVarbinds(Buffer.from(trap.data, 'base64'))
      .slice(2)
      .map(({ value }) => String(value)),
  ).toEqual(shown);
});

test('a huge trap has a bounded line, and all of its varbinds stored', async () => {
  const trap = await read(
    `${VENDOR}.0.1`,
    Array.from({ length: 50 }, (_, at) => text(`${VENDOR}.${at}`, Buffer.alloc(1000, 1))),
  );
  expect(trap.text.length).toBeLessThan(33_000);
  expect(trap.text).toMatch(/ truncated=true$/);
  expect(decodeVarbinds(Buffer.from(trap.data, 'base64'))).toHaveLength(52);
});
