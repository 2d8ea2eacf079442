import { describe, expect, it } from 'vitest';
import {
  type Credentials,
  SNMP_TRAP_ADDRESS,
  SNMP_TRAP_COMMUNITY,
  SNMP_TRAP_ENTERPRISE,
  type Pdu,
  type UserCredentials,
  type Varbind,
  decodeVarbinds,
  encodeCommunityMessage,
  newEngineId,
  notificationVarbinds,
} from '../../../snmp/index.js';
import { NAME, integer, testManager, udpSocket } from './mock-device.js';
import { testReceiver } from './test-receiver.js';

const V1: Credentials = { version: '1', community: 'public' };
const V2: Credentials = { version: '2c', community: 'public' };
const MON: UserCredentials = {
  version: '3',
  user: 'mon',
  auth: 'sha256',
  authKey: 'auth-secret',
  priv: 'aes',
  privKey: 'priv-secret',
};
const LINK_DOWN = '1.3.6.1.6.3.1.1.5.3';
const VENDOR = '1.3.6.1.4.1.8072';
const PAYLOAD = [integer(NAME, 5)];
const CONTENT = { trapOid: LINK_DOWN, uptime: 99, varbinds: PAYLOAD };
const [UPTIME, TRAP_OID] = notificationVarbinds(LINK_DOWN, 99) as [Varbind, Varbind];

async function setUp(options = {}) {
  const inbox = await testReceiver({ credentials: [V2, MON], ...options });
  const { manager } = testManager();
  const socket = await udpSocket();
  const send = (datagram: Buffer) => socket.send(datagram, inbox.port, '127.0.0.1');
  return {
    ...inbox,
    send,
    notifier: (credentials: Credentials, more = {}) =>
      manager.notifier({ host: '127.0.0.1', port: inbox.port, credentials, ...more }),
    deliver(pdu: Pdu) {
      send(encodeCommunityMessage(pdu.trap ? '1' : '2c', 'public', pdu));
      return inbox.next();
    },
  };
}

describe('translation', () => {
  it.each([
    [0, 0, '1.3.6.1.6.3.1.1.5.1'],
    [2, 9, LINK_DOWN],
    [6, 17, `${VENDOR}.0.17`],
  ])('takes generic %i, specific %i to %s, and back', async (generic, specific, trapOid) => {
    const { deliver, notifier, next } = await setUp();
    const trap = { enterprise: VENDOR, agentAddress: '127.0.0.9', generic, specific, uptime: 99 };
    const got = await deliver({ type: 'TrapV1', trap, varbinds: [] });
    expect(got).toMatchObject({
      trapOid,
      uptime: 99,
      v1: trap,
      source: '127.0.0.1',
      trapAddress: undefined,
      malformed: undefined,
    });
    expect(got.varbinds).toEqual([]);
    expect(decodeVarbinds(got.raw).slice(2)).toMatchObject([
      { oid: SNMP_TRAP_ADDRESS, value: '127.0.0.9' },
      { oid: SNMP_TRAP_ENTERPRISE, value: VENDOR },
    ]);
    await notifier(V1).trap({ raw: got.raw, agentAddress: '127.0.0.5' });
    expect((await next()).v1).toEqual({ ...trap, specific: generic === 6 ? specific : 0 });
  });

  it('leaves a Counter64 out of a v1 trap, and names the origin in each version', async () => {
    const { notifier, next } = await setUp();
    const varbinds: Varbind[] = [{ oid: NAME, type: 'Counter64', value: 1n }, ...PAYLOAD];
    const content = { trapOid: `${VENDOR}.4.2`, uptime: 1, varbinds, agentAddress: '127.0.0.5' };
    await notifier(V1).trap(content);
    const got = await next();
    expect([got.v1, got.varbinds]).toMatchObject([
      { enterprise: `${VENDOR}.4`, specific: 2, agentAddress: '127.0.0.5' },
      PAYLOAD,
    ]);
    await notifier(V2).trap(content);
    expect(await next()).toMatchObject({ source: '127.0.0.1', trapAddress: '127.0.0.5' });
  });

  it.each<[string, Varbind[], string, number | undefined]>([
    ['sysUpTime.0 is missing', [TRAP_OID, ...PAYLOAD], LINK_DOWN, undefined],
    ['out of place', [TRAP_OID, UPTIME, ...PAYLOAD], LINK_DOWN, 99],
    ['out of place', [...PAYLOAD, UPTIME, TRAP_OID], LINK_DOWN, 99],
    ['wrong type', [integer(UPTIME.oid, 99), TRAP_OID, ...PAYLOAD], LINK_DOWN, 99],
    ['snmpTrapOID.0 is missing', [UPTIME, { ...TRAP_OID, oid: '1.3.6.1.2.1.1.2.0' }, ...PAYLOAD], LINK_DOWN, 99],
    ['snmpTrapOID.0 is missing', PAYLOAD, '0.0', undefined],
  ])('delivers and flags a trap where %s (%#)', async (problem, varbinds, trapOid, uptime) => {
    const got = await (await setUp()).deliver({ type: 'Trap', varbinds });
    expect(got).toMatchObject({ trapOid, uptime, malformed: expect.stringContaining(problem) });
    expect(got.varbinds.at(-1)).toEqual(PAYLOAD[0]);
    expect(decodeVarbinds(got.raw)).toEqual(notificationVarbinds(trapOid, uptime ?? 0, got.varbinds));
  });

  it("strips a forwarder's copy of the community", async () => {
    const community: Varbind = { oid: SNMP_TRAP_COMMUNITY, type: 'OctetString', value: Buffer.from('hush') };
    const got = await (await setUp()).deliver({ type: 'Trap', varbinds: [UPTIME, TRAP_OID, community, ...PAYLOAD] });
    expect([got.raw.includes('hush'), got.varbinds, got.malformed]).toEqual([false, PAYLOAD, undefined]);
  });
});

describe('informs', () => {
  it.each([V2, MON])('on version $version are retransmitted until the caller acknowledges', async (credentials) => {
    const { notifier, next, drops } = await setUp();
    const informed = notifier(credentials, { timeoutMs: 20, retries: 12 }).inform(CONTENT);
    const [first, again] = [await next(), await next()];
    expect(again).toMatchObject({ kind: 'inform', trapOid: LINK_DOWN, requestId: first.requestId, credentials });
    again.acknowledge();
    await informed;
    expect(drops).toEqual([]);
  });

  it('reach a receiver that has come back under another engine ID', async () => {
    const acknowledging = { credentials: [MON], onNotification: (each: { acknowledge(): void }) => each.acknowledge() };
    const { notifier, receiver, port } = await setUp(acknowledging);
    const sender = notifier(MON);
    await sender.inform(CONTENT);
    await receiver.close();
    const { drops } = await testReceiver(acknowledging, port);
    await sender.inform(CONTENT);
    expect(drops).toEqual(['unknown-engine']);
  });
});

describe('v3 traps', () => {
  it('are taken from any engine ID', async () => {
    const { notifier, next } = await setUp();
    for (const id of [newEngineId(), newEngineId()]) {
      await notifier({ ...MON, context: 'blue' }, { engine: { id, boots: 1 } }).trap(CONTENT);
      expect(await next()).toMatchObject({ version: '3', engineId: id.toString('hex'), context: 'blue', uptime: 99 });
    }
  });

  it.each([false, true])('with an old clock are replays, unless the sender is excused (%s)', async (excused) => {
    const { notifier, received, drops } = await setUp({ ignoreTimeWindow: () => excused });
    const id = newEngineId();
    // The first is not authentic, so its clock must leave no trace.
    await notifier({ ...MON, authKey: 'mistaken' }, { engine: { id, boots: 99 } }).trap(CONTENT);
    for (const [boots, time] of [
      [5, 1000],
      [5, 990],
      [5, 10],
      [4, 2000],
      [6, 0],
    ]) {
      await notifier(MON, { engine: { id, boots, time } }).trap({ ...CONTENT, uptime: time! });
    }
    await expect
      .poll(() => received.map(({ uptime }) => uptime))
      .toEqual(excused ? [1000, 990, 10, 2000, 0] : [1000, 990, 0]);
    expect(drops).toEqual(['wrong-auth-key', ...(excused ? [] : ['not-in-time-window', 'not-in-time-window'])]);
  });
});

describe('drops', () => {
  it.each<[string, Credentials]>([
    ['wrong-community', { ...V2, community: 'other' }],
    ['unknown-user', { ...MON, user: 'other' }],
    ['wrong-privacy', { ...MON, privKey: 'mistaken' }],
    ['wrong-security-level', { version: '3', user: 'mon' }],
  ])('name %s, until the credentials are replaced', async (reason, credentials) => {
    const { notifier, drops, receiver, next } = await setUp();
    await notifier(credentials).trap(CONTENT);
    await expect.poll(() => drops).toEqual([reason]);
    receiver.setCredentials([credentials]);
    await notifier(credentials).trap(CONTENT);
    expect((await next()).credentials).toBe(credentials);
  });

  it('cover junk and requests, and a vetoed datagram is not even decoded', async () => {
    let asked = 0;
    const { send, drops } = await setUp({ admit: () => ++asked > 1 });
    for (const junk of ['vetoed', '', 'junk']) send(Buffer.from(junk));
    send(encodeCommunityMessage('2c', 'public', { type: 'Get', varbinds: [] }));
    await expect.poll(() => drops).toEqual(['malformed', 'malformed', 'wrong-pdu-type']);
  });

  it('do not follow from a handler that throws', async () => {
    const errors: string[] = [];
    const onNotification = () => {
      throw new Error('disk full');
    };
    const { notifier } = await setUp({ onNotification, onError: ({ message }: Error) => errors.push(message) });
    await Promise.all([notifier(V2).trap(CONTENT), notifier(V1).trap(CONTENT)]);
    await expect.poll(() => errors).toEqual(['disk full', 'disk full']);
  });
});

it('rejects a port that is in use', async () => {
  const { receiver, port } = await setUp();
  await expect(receiver.listen('127.0.0.1', port)).rejects.toMatchObject({ code: 'EADDRINUSE' });
});
