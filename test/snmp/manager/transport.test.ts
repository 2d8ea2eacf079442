import { networkInterfaces } from 'node:os';
import { describe, expect, it } from 'vitest';
import { NAME, mib, mockDevice, testManager, udpSocket } from './mock-device.js';

const ANSWER = [{ oid: NAME, value: 5 }];
const PATIENT = { timeoutMs: 60_000 };
const hasIpv6 = Object.values(networkInterfaces()).some((list) => list?.some(({ address }) => address === '::1'));

describe('tries', () => {
  it.each([
    [{}, 140],
    [{ steadyTimeout: true }, 60],
  ])('with %o take %i ms in all', async (options, total) => {
    const { session, manager, device } = await mockDevice([], () => undefined, {
      timeoutMs: 20,
      retries: 2,
      ...options,
    });
    const start = performance.now();
    const message = `timeout: no answer from 127.0.0.1:${device.port} after 3 tries in ${total / 1000} s`;
    await expect(session.get([NAME])).rejects.toThrow(message);
    expect(performance.now() - start).toBeGreaterThanOrEqual(total);
    expect(manager.stats()).toMatchObject({ sent: 3, retries: 2, timeouts: 1, inFlight: 0 });
  });

  it('keep their ID and context, while each new request has a fresh ID', async () => {
    const { session, device } = await mockDevice(mib(0), (reply) => (device.requests.length === 1 ? undefined : reply));
    expect(await session.get([NAME], { context: '10' })).toMatchObject(ANSWER);
    await session.get([NAME]);
    const [first, retry, next] = device.requests;
    expect([first?.community, retry?.community, next?.community]).toEqual(['public@10', 'public@10', 'public']);
    expect(retry?.requestId).toBe(first?.requestId);
    expect(next?.requestId).not.toBe(first?.requestId);
  });

  it('do not time out on a reply that came while this process stalled', async () => {
    const { session, device } = await mockDevice(mib(0), undefined, { timeoutMs: 10, retries: 0 });
    const { send } = device;
    device.send = (datagram, remote) => {
      send(datagram, remote);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    };
    expect(await session.get([NAME])).toMatchObject(ANSWER);
  });

  it('end at once on abort and on close', async () => {
    const { session, manager, settings } = await mockDevice([], () => undefined, PATIENT);
    const controller = new AbortController();
    const outcome = (request: Promise<unknown>) => request.catch(({ kind }) => kind);
    const aborted = Array.from({ length: 20 }, () => outcome(session.walkAll(NAME, { signal: controller.signal })));
    const [closed, other] = [outcome(session.get([NAME])), outcome(manager.session(settings).get([NAME]))];
    controller.abort();
    expect(new Set(await Promise.all(aborted))).toEqual(new Set(['aborted']));
    expect(await outcome(session.get([NAME], { signal: controller.signal }))).toBe('aborted');
    session.close();
    expect([await closed, await outcome(session.get([NAME]))]).toEqual(['closed', 'closed']);
    await manager.close();
    expect(await other).toBe('closed');
  });
});

describe('replies', () => {
  it.skipIf(!hasIpv6)('come over IPv6, however the address is spelt', async () => {
    const { session } = await mockDevice(mib(0), undefined, { host: '0:0:0:0:0:0:0:1', strictSource: true });
    expect(await session.get([NAME])).toMatchObject(ANSWER);
  });

  it('are taken from another port, unless the source is strict', async () => {
    const { session, device, manager, settings, warnings } = await mockDevice(mib(0));
    const other = await udpSocket();
    device.send = (datagram, remote) => other.send(datagram, remote.port, remote.address);
    expect(await session.get([NAME])).toMatchObject(ANSWER);
    expect(session.quirks()).toEqual([`has answered from 127.0.0.1 port ${other.address().port}`]);
    expect(warnings).toMatchObject([{ kind: 'other-source' }]);
    await expect(manager.session({ ...settings, strictSource: true }).get([NAME])).rejects.toThrow('(wrong source)');
  });

  it('are ignored with another community or a stale ID', async () => {
    const { session, device, manager } = await mockDevice(mib(0), (reply) => ({ ...reply, community: 'other' }), {
      retries: 0,
    });
    await expect(session.get([NAME])).rejects.toThrow('(wrong community)');
    device.quirk = (reply) => ({ ...reply, requestId: device.requests[0]?.requestId });
    await expect(session.get([NAME])).rejects.toMatchObject({ kind: 'timeout' });
    expect(manager.stats().drops).toEqual({ 'wrong-community': 1, unexpected: 1 });
  });

  it.each([(id: number) => id & 0xffff, (id: number) => (id << 16) >> 16])(
    'may have their ID cut (%#)',
    async (cut) => {
      const { session, device } = await mockDevice(mib(0), (reply, { requestId }) => ({
        ...reply,
        requestId: cut(requestId),
      }));
      expect([await session.get([NAME]), await session.get([NAME])]).toMatchObject([ANSWER, ANSWER]);
      expect(device.requests.at(-1)?.requestId).toBeLessThan(0x8000);
      expect(session.quirks().join()).toContain('truncates request IDs');
    },
  );

  it('survive junk before them and bytes after them', async () => {
    const { session, device, manager } = await mockDevice(mib(0), undefined, PATIENT);
    const { send } = device;
    device.send = (datagram, remote) => {
      for (const junk of [Buffer.alloc(0), Buffer.from('hello'), datagram.subarray(0, -1)]) send(junk, remote);
      send(Buffer.concat([datagram, Buffer.alloc(1)]), remote);
    };
    expect(await session.get([NAME])).toMatchObject(ANSWER);
    expect(manager.stats()).toMatchObject({ surplus: 1, drops: { malformed: 3 }, dropSources: { '127.0.0.1': 3 } });
  });
});

describe('bounds', () => {
  it('hold back a burst, and all of it is answered', async () => {
    const { settings } = await mockDevice(mib(0), undefined, PATIENT);
    const { manager } = testManager({ maxInFlight: 8 });
    const requests = Array.from({ length: 500 }, () => manager.session(settings).get([NAME]));
    expect(manager.stats()).toMatchObject({ inFlight: 8, queued: 492 });
    expect(await Promise.all(requests)).toMatchObject(requests.map(() => ANSWER));
  });

  it('are not held by dead devices', async () => {
    const dead = await mockDevice([], () => undefined, PATIENT);
    const live = await mockDevice(mib(0), undefined, PATIENT);
    const { manager } = testManager({ maxInFlight: 4 });
    for (let count = 0; count < 12; count++)
      manager
        .session(dead.settings)
        .get([NAME])
        .catch(() => undefined);
    expect(await manager.session(live.settings).get([NAME])).toMatchObject(ANSWER);
    expect(manager.stats()).toMatchObject({ inFlight: 12, timeouts: 0 });
  });

  it('give one device four requests at a time, and fail its queue with the first timeout', async () => {
    const { session, device, manager } = await mockDevice(mib(0), undefined, { retries: 0 });
    const many = () => Promise.allSettled(Array.from({ length: 30 }, () => session.get([NAME])));
    const answered = many();
    expect(manager.stats()).toMatchObject({ inFlight: 4, queued: 26 });
    expect((await answered).every(({ status }) => status === 'fulfilled')).toBe(true);
    device.quirk = () => undefined;
    expect((await many()).every(({ status }) => status === 'rejected')).toBe(true);
    expect(manager.stats().sent).toBe(34);
  });
});

describe('host names', () => {
  it('fail or hang without holding up other devices', async () => {
    const { settings } = await mockDevice(mib(0));
    const { manager } = testManager({
      lookup: (host) => (host === 'slow.test' ? new Promise(() => undefined) : Promise.reject(new Error('ENOTFOUND'))),
    });
    const hosts = ['slow.test', 'gone.test', '127.0.0.1'];
    const outcomes = hosts.map((host) =>
      manager
        .session({ ...settings, host })
        .get([NAME])
        .catch(({ message }) => message),
    );
    expect(await Promise.all(outcomes)).toMatchObject([
      'looking up slow.test timed out',
      'cannot look up gone.test (ENOTFOUND)',
      ANSWER,
    ]);
  });

  it('are looked up again after a failure', async () => {
    const { settings, device } = await mockDevice(mib(0), () => undefined);
    const answers = [['::ffff:127.0.0.1'], ['127.0.0.2']];
    const { manager } = testManager({ lookup: async () => answers.shift() ?? [] });
    const session = manager.session({ ...settings, host: 'moved.test' });
    await expect(session.get([NAME])).rejects.toThrow(`no answer from moved.test:${device.port}`);
    await expect.poll(() => session.address).toBe('127.0.0.2');
  });
});
