import { describe, expect, it } from 'vitest';
import {
  type AcceptedMessage,
  AuthoritativeEngine,
  type UserCredentials,
  type V3Message,
  decodeMessage,
  newEngineId,
} from '../../../snmp/index.js';
import { LocalizedUser } from '../../../snmp/usm/localized-user.js';
import { NAME, honestReply, mib, testManager, udpSocket } from './mock-device.js';

const MON: UserCredentials = {
  version: '3',
  user: 'mon',
  auth: 'sha',
  authKey: 'auth-secret',
  priv: 'aes256',
  privKey: 'priv-secret',
};
const ANSWER = [{ oid: NAME, value: 5 }];
const NO_CONTEXT = Buffer.alloc(0);

interface Habits {
  /** The reasons for which it drops a request instead of reporting. */
  hushes?: string[];
  /** Discovery gives boots and time as 0. */
  twoStep?: boolean;
  dead?: boolean;
  forge?: (message: V3Message, accepted: AcceptedMessage) => Buffer;
}

async function v3Device(user = MON, habits: Habits = {}, id = newEngineId(), boots = 5) {
  const device = { engine: new AuthoritativeEngine({ id, boots, users: [user] }), habits, contexts: [] as string[] };

  function answer(message: V3Message) {
    const result = device.engine.receive(message);
    if (!result.accepted) {
      if (result.reason !== 'discovery' || !habits.twoStep)
        return habits.hushes?.includes(result.reason) ? undefined : result.report;
      const envelope = { messageId: message.messageId, flags: 0, boots: 0, time: 0, context: NO_CONTEXT };
      return LocalizedUser.withoutKeys('', id).seal(envelope, { type: 'Report', varbinds: [] });
    }
    device.contexts.push(result.context);
    if (result.context === 'absent') return habits.hushes ? undefined : result.reportUnknownContext();
    const response = {
      type: 'Response',
      requestId: result.pdu.requestId,
      ...honestReply(mib(30), result.pdu),
    } as const;
    return habits.forge?.(message, result) ?? result.reply(response);
  }

  const socket = await udpSocket((datagram, remote) => {
    const reply = habits.dead ? undefined : answer(decodeMessage(datagram) as V3Message);
    if (reply) socket.send(reply, remote.port, remote.address);
  });
  const { manager, warnings } = testManager();
  const settings = { host: '127.0.0.1', port: socket.address().port, credentials: user, timeoutMs: 60, retries: 0 };
  const restart = (boots: number, newId = id) =>
    (device.engine = new AuthoritativeEngine({ id: newId, boots, users: [user] }));
  return { device, manager, warnings, settings, restart, session: manager.session(settings) };
}

describe('polling', () => {
  it.each<Partial<UserCredentials>>([
    { auth: undefined, authKey: undefined, priv: undefined, privKey: undefined },
    { priv: undefined, privKey: undefined },
    { auth: 'md5', priv: '3des' },
    { auth: 'sha512', priv: 'des' },
    { priv: 'aes192c' },
  ])('walks with %o', async (changes) => {
    const { session } = await v3Device({ ...MON, ...changes });
    expect(await session.walkAll('1.3')).toEqual({ varbinds: mib(30) });
  });

  it('discovers in two steps, and once', async () => {
    const { session, manager } = await v3Device(MON, { twoStep: true });
    expect([await session.get([NAME]), await session.get([NAME])]).toMatchObject([ANSWER, ANSWER]);
    expect(manager.stats()).toMatchObject({ sent: 4, v3Failures: {} });
  });

  it('sends the context on every request, and lets one request choose its own', async () => {
    const { session, device } = await v3Device({ ...MON, context: 'vlan-1' });
    await session.walkAll('1.3', { context: 'vlan-2' });
    expect(new Set(device.contexts)).toEqual(new Set(['vlan-2']));
    await session.get([NAME]);
    expect(device.contexts.at(-1)).toBe('vlan-1');
  });

  it('gives each retry a new message ID, keeps the request ID, and takes the answer to either', async () => {
    const seen: { messageId: number; requestId: number; reply: Buffer }[] = [];
    let answered = 0;
    const forge = ({ messageId }: V3Message, { pdu, reply }: AcceptedMessage) => {
      const { requestId } = pdu;
      seen.push({ messageId, requestId, reply: reply({ type: 'Response', requestId, ...honestReply(mib(1), pdu) }) });
      return seen.length < 2 ? Buffer.alloc(1) : seen[answered]!.reply;
    };
    const { manager, settings } = await v3Device(MON, { forge });
    for (answered of [0, 1]) {
      seen.length = 0;
      const session = manager.session({ ...settings, retries: 3 });
      expect(await session.get([NAME])).toMatchObject(ANSWER);
      expect(seen[1]!.requestId).toBe(seen[0]!.requestId);
      expect(seen[1]!.messageId).not.toBe(seen[0]!.messageId);
      expect(session.quirks().join()).not.toContain('truncates');
    }
  });

  it('fails a dead device in one round of tries', async () => {
    const { session, device, manager } = await v3Device();
    await session.get([NAME]);
    device.habits.dead = true;
    for (const sent of [3, 4]) {
      await expect(session.get([NAME])).rejects.toMatchObject({ kind: 'timeout', alive: false });
      expect(manager.stats().sent).toBe(sent);
    }
  });
});

describe('restarts', () => {
  it.each([
    ['a higher boot count', 6, undefined, []],
    ['a new engine ID', 1, newEngineId(), []],
    ['a lower boot count', 1, undefined, ['engine-went-back']],
  ])('with %s cost no poll', async (_name, boots, id, expected) => {
    const { session, restart, warnings } = await v3Device();
    await session.get([NAME]);
    restart(boots, id);
    expect(await session.get([NAME])).toMatchObject(ANSWER);
    expect(warnings.map(({ kind }) => kind)).toEqual(expected);
  });

  it('with the same boot count and an earlier time cost no poll', async () => {
    const { session, device, restart } = await v3Device();
    Object.defineProperty(device.engine, 'time', { value: 90_000 });
    await session.get([NAME]);
    restart(5);
    expect(await session.get([NAME])).toMatchObject(ANSWER);
    expect(session.quirks()).toEqual(['restarts without raising its SNMPv3 boot count']);
  });

  it('cost one poll, with no retries, where the device keeps quiet about them', async () => {
    const { session, restart } = await v3Device(MON, { hushes: ['not-in-time-window'] });
    await session.get([NAME]);
    restart(6);
    await expect(session.get([NAME])).rejects.toMatchObject({ kind: 'timeout' });
    expect(await session.get([NAME])).toMatchObject(ANSWER);
  });

  it.each([
    ['not-in-time-window', undefined],
    ['unknown-engine', newEngineId()],
  ])('cost no poll, given a retry, where the device keeps quiet about %s', async (reason, id) => {
    const { manager, settings, restart } = await v3Device(MON, { hushes: [reason] });
    const session = manager.session({ ...settings, retries: 1 });
    await session.get([NAME]);
    restart(6, id);
    expect(await session.get([NAME])).toMatchObject(ANSWER);
  });

  it('are not chased for ever', async () => {
    const { session, manager } = await v3Device(MON, {}, newEngineId(), 2 ** 31 - 1);
    await expect(session.get([NAME])).rejects.toMatchObject({ kind: 'not-in-time-window' });
    expect(manager.stats().sent).toBe(5);
  });

  it('of one device do not disturb another with the same engine ID', async () => {
    const id = newEngineId();
    const [one, two] = [await v3Device(MON, {}, id, 3), await v3Device(MON, {}, id, 900)];
    const sessions = [one.session, one.manager.session(two.settings)];
    for (const session of [...sessions, ...sessions]) expect(await session.get([NAME])).toMatchObject(ANSWER);
    expect(one.manager.stats().sent).toBe(6);
    expect(one.warnings).toMatchObject([{ kind: 'duplicate-engine-id', port: two.settings.port }]);
  });
});

describe('failures', () => {
  const hushes = ['wrong-auth-key', 'wrong-privacy'];

  it.each([
    ['unknown-user', 'unknown user', { user: 'other' }, {}],
    ['wrong-auth-key', 'wrong auth key', { authKey: 'mistaken-secret' }, {}],
    ['wrong-auth-key', 'wrong auth key', { auth: 'md5' }, { hushes }],
    ['wrong-privacy', 'wrong privacy key or protocol', { privKey: 'mistaken-secret' }, {}],
    ['wrong-privacy', 'try priv aes256', { priv: 'aes256c' }, { hushes }],
    ['wrong-auth-key', 'try priv aes256', { priv: 'aes256c' }, { hushes: [...hushes, 'not-in-time-window'] }],
    ['wrong-security-level', 'does not allow authNoPriv', { priv: undefined, privKey: undefined }, {}],
    ['unknown-context', 'no context "absent"', { context: 'absent' }, {}],
    ['unknown-context', 'no context "absent"', { context: 'absent' }, { hushes }],
  ] as const)('are named: %s (%#)', async (kind, words, changes, habits) => {
    const { manager, settings } = await v3Device(MON, habits);
    const error = await manager
      .session({ ...settings, credentials: { ...MON, ...changes } })
      .get([NAME])
      .catch((thrown) => thrown);
    expect(error).toMatchObject({ kind, alive: true, message: expect.stringContaining(words) });
    expect(error.message).not.toContain('secret');
    expect(manager.stats().v3Failures).toEqual({ [kind]: 1 });
  });

  it.each([
    ['unsigned', 0, MON.authKey, 'wrong security level'],
    ['unencrypted', 1, MON.authKey, 'wrong security level'],
    ['signed with another key', 3, 'another-key', 'wrong auth key'],
  ])('include a reply that is %s', async (_name, flags, authKey, words) => {
    const { session, device } = await v3Device();
    await session.get([NAME]);
    device.habits.forge = ({ messageId, engineId, boots, time }, { pdu }) =>
      new LocalizedUser({ ...MON, authKey }, engineId).seal(
        { messageId, flags, boots, time, context: NO_CONTEXT },
        { type: 'Response', requestId: pdu.requestId, varbinds: mib(0).slice(1) },
      );
    await expect(session.get([NAME])).rejects.toThrow(`a reply was ignored (${words})`);
  });
});
