import { describe, expect, it } from 'vitest';
import { SweepPlan, encodeVarbinds } from '../../../snmp/index.js';
import { rawVarbind } from '../codec/ber.js';
import { NAME, type Quirk, UPTIME, V1, column, integer, mib, mockDevice } from './mock-device.js';

const CELLS = mib(3).slice(2);
const OIDS = CELLS.map(({ oid }) => oid);
const ABSENT = `${column(9)}.1`;

describe('GET', () => {
  const cases: [string, Quirk][] = [
    ['drops varbinds', ({ varbinds }) => ({ varbinds: varbinds.filter((_, at) => at !== 1) })],
    ['reorders them', ({ varbinds }) => ({ varbinds: varbinds.reverse() })],
    ['answers several with none', (reply) => (reply.varbinds.length > 1 ? { varbinds: [] } : reply)],
    ['says tooBig', (reply) => (reply.varbinds.length > 2 ? { varbinds: [], errorStatus: 1 } : reply)],
    ['ignores wide requests', (reply) => (reply.varbinds.length > 2 ? undefined : reply)],
    [
      'fails wide requests',
      (reply) => (reply.varbinds.length > 2 ? { ...reply, errorStatus: 5, errorIndex: 1 } : reply),
    ],
    [
      'empties a number unless asked for it alone',
      (reply) =>
        reply.varbinds.length === 1
          ? reply
          : { ...reply, raw: Buffer.concat([rawVarbind(OIDS[0]!, '0200'), encodeVarbinds(reply.varbinds.slice(1))]) },
    ],
  ];

  it.each(cases)('gets every value from a device that %s', async (_name, quirk) => {
    expect(await (await mockDevice(CELLS, quirk)).session.get(OIDS)).toEqual(CELLS);
  });

  it('splits a long list', async () => {
    const objects = mib(50);
    expect(await (await mockDevice(objects)).session.get(objects.map(({ oid }) => oid))).toEqual(objects);
  });

  it('takes an added .0 with a warning, and no other name', async () => {
    const { session } = await mockDevice([], () => ({ varbinds: [integer(NAME, 5)] }));
    const [object] = await session.get(['1.3.6.1.2.1.1.5']);
    expect(object).toMatchObject({ oid: '1.3.6.1.2.1.1.5', value: 5, warning: expect.stringContaining(NAME) });
    expect(await session.get([UPTIME])).toMatchObject([{ type: 'Invalid', problem: expect.stringContaining(NAME) }]);
  });

  it.each([undefined, 0, 1, 77])('finds the absent OID on v1, with the error index %s', async (index) => {
    const objects = [...CELLS];
    const lie: Quirk = (reply) => ({ ...reply, errorIndex: index ?? reply.errorIndex });
    const { session, device } = await mockDevice(objects, lie, { ...V1, timeoutMs: 10_000 });
    const oids = OIDS.toSpliced(4, 0, ABSENT);
    expect(await session.get(oids)).toEqual(CELLS.toSpliced(4, 0, { oid: ABSENT, type: 'NoSuchObject', value: null }));
    device.requests.length = 0;
    objects.push(integer(ABSENT, 1));
    expect((await session.get(oids))[4]).toEqual(integer(ABSENT, 1));
    expect(device.requests.map((request) => request.oids)).toEqual([OIDS, [ABSENT]]);
  });

  it('lets one failing object cost no other', async () => {
    const { session } = await mockDevice(CELLS, (reply, { oids }) => ({
      ...reply,
      errorStatus: oids.includes(ABSENT) ? 5 : 0,
    }));
    expect(await session.get([ABSENT, ...OIDS])).toMatchObject([{ problem: 'the device answered genErr' }, ...CELLS]);
  });

  it('rejects when access is denied, but as a sign of life', async () => {
    const { session } = await mockDevice(CELLS, (reply) => ({ ...reply, errorStatus: 16 }));
    await expect(session.get(OIDS)).rejects.toMatchObject({ kind: 'agent', status: 'authorizationError', alive: true });
  });

  it('does not take a dead device for one that needs narrow requests', async () => {
    const { session } = await mockDevice(CELLS, () => undefined);
    await expect(session.get(OIDS)).rejects.toMatchObject({ kind: 'timeout', alive: false });
    expect(session.quirks()).toEqual([]);
  });
});

describe('GETNEXT and GETBULK', () => {
  it.each([{}, V1])('give successors and the end of the MIB (%#)', async (options) => {
    const { session } = await mockDevice(CELLS, undefined, options);
    expect(await session.getNext([ABSENT, OIDS[0]!])).toEqual([
      { oid: ABSENT, type: 'EndOfMibView', value: null },
      CELLS[1],
    ]);
  });

  it('halves the repetitions on tooBig', async () => {
    const { session } = await mockDevice(CELLS, (reply) => ({
      ...reply,
      errorStatus: reply.varbinds.length > 4 ? 1 : 0,
    }));
    expect(await session.getBulk([column(1)], { maxRepetitions: 16 })).toEqual(CELLS.slice(0, 4));
  });
});

describe('SET', () => {
  const refuseSecond: Quirk = (reply, { oids }) => {
    const errorIndex = oids.indexOf(OIDS[1]!) + 1;
    return { ...reply, errorStatus: errorIndex && 17, errorIndex };
  };

  it('is one request under the write community, and names what was refused', async () => {
    const credentials = { version: '2c', community: 'public', writeCommunity: 'private' } as const;
    const { session, device } = await mockDevice([], refuseSecond, { credentials, timeoutMs: 10_000 });
    await expect(session.set(CELLS)).rejects.toMatchObject({ status: 'notWritable', oid: OIDS[1] });
    expect(device.requests).toMatchObject([{ community: 'private', oids: OIDS }]);
  });

  it('gives each outcome when split on purpose, and stops sending to a silent device', async () => {
    const { session } = await mockDevice([], (reply, request) =>
      request.oids[0] === OIDS[3] ? undefined : refuseSecond(reply, request),
    );
    const outcomes = await session.setEach(CELLS.slice(0, 5));
    expect(outcomes.map(({ error }) => error?.kind)).toEqual([undefined, 'agent', undefined, 'timeout', 'timeout']);
    expect(outcomes[4]?.error?.message).toMatch(/^not sent/);
  });
});

describe('bad input', () => {
  it('is refused before anything is sent', async () => {
    const { session, manager, settings } = await mockDevice([], undefined, V1);
    const calls = [
      () => session.get(['sysName.0']),
      () => session.get([NAME], { timeoutMs: NaN }),
      () => session.getBulk([NAME]),
      () => session.table(['']),
      () => session.walk('9').next(),
      () => session.sweep(new SweepPlan({ columns: [NAME] }), { cell() {} }, { retries: -1 }),
      () => session.set([integer(NAME, 2 ** 40)]),
      () => session.set([{ oid: NAME, type: 'OctetString', value: Buffer.alloc(70_000) }]),
      async () => manager.session({ ...settings, port: 70_000 }),
      async () => manager.session({ ...settings, credentials: { version: '3', user: 'mon', authKey: 'unused' } }),
    ];
    for (const call of calls) await expect(call()).rejects.toMatchObject({ kind: 'bad-request' });
    expect(manager.stats().sent).toBe(0);
  });
});
