import { describe, expect, it, onTestFinished } from 'vitest';
import {
  ObjectStore,
  Scalars,
  SnmpAgent,
  StatusError,
  Value,
  encodeVarbinds,
  standardObjects,
} from '../../../snmp/index.js';
import { at, PUBLIC, rawClient, ROOT, serve, sessionTo, USER } from './serve.js';

const [A, B, WIDE, C] = [`${ROOT}.1.0`, `${ROOT}.2.0`, `${ROOT}.3.0`, `${ROOT}.10.0`];

function store() {
  return new ObjectStore([
    [C, Value.integer(3)],
    [A, Value.integer(1)],
    [WIDE, Value.counter64(2n ** 64n - 1n)],
    [B, Value.string('two')],
  ]);
}

describe('reading', () => {
  it.each([{ ...PUBLIC, version: '1' } as const, PUBLIC, USER])(
    'walks in numeric order on v$version',
    async (credentials) => {
      const { port } = await serve({ objects: [store()] });
      const { varbinds } = await sessionTo(port, credentials).walkAll(ROOT);
      expect(varbinds.map(({ oid }) => oid)).toEqual(credentials.version === '1' ? [A, B, C] : [A, B, WIDE, C]);
    },
  );

  it('answers on IPv6', async ({ skip }) => {
    const agent = new SnmpAgent({ access: [{ credentials: USER }], objects: [store()] });
    const { port } = await agent.listen('::1', 0).catch(() => skip('this machine has no ::1'));
    onTestFinished(() => agent.close());
    expect(await sessionTo(port, USER, '::1').get([A])).toEqual([at(A, Value.integer(1))]);
  });

  it('has exceptions on v2c where v1 has noSuchName', async () => {
    const { ask } = await serve({ objects: [store()] });
    const varbinds = [at(A), at(`${ROOT}.1.5`), at('1.3.9.9')];
    const types = (await ask('2c', 'public', { type: 'Get', varbinds })).varbinds.map(({ type }) => type);
    expect(types).toEqual(['Integer', 'NoSuchInstance', 'NoSuchObject']);
    expect(await ask('1', 'public', { type: 'Get', varbinds })).toMatchObject({
      status: 'noSuchName',
      index: 2,
      varbinds,
    });
    expect(await ask('1', 'public', { type: 'Get', varbinds: [at(WIDE)] })).toMatchObject({
      status: 'noSuchName',
      index: 1,
    });
    expect(await ask('1', 'public', { type: 'GetNext', varbinds: [at(A), at(C)] })).toMatchObject({
      status: 'noSuchName',
      index: 2,
    });
  });

  it('interleaves GETBULK after its non-repeaters, and stops once every column has ended', async () => {
    const { ask } = await serve({ objects: [store()] });
    const pdu = {
      type: 'GetBulk',
      errorStatus: 1,
      errorIndex: 2 ** 31 - 1,
      varbinds: [at(A), at(B), at(WIDE)],
    } as const;
    const found = (await ask('2c', 'public', pdu)).varbinds.map(({ oid, type }) =>
      type === 'EndOfMibView' ? `end ${oid}` : oid,
    );
    expect(found).toEqual([B, WIDE, C, C, `end ${C}`, `end ${C}`, `end ${C}`]);
    expect((await ask('2c', 'public', { ...pdu, errorStatus: -4, errorIndex: -1 })).varbinds).toEqual([]);
    expect((await ask('2c', 'public', { ...pdu, errorStatus: 99 })).varbinds).toHaveLength(3);
  });

  it('cuts GETBULK to the message size, and answers tooBig to the rest', async () => {
    const oids = Array.from({ length: 40 }, (_, row) => `${ROOT}.1.${row}`);
    const objects = [new ObjectStore(oids.map((oid) => [oid, Value.string('x'.repeat(100))]))];
    const { ask, port } = await serve({ objects, maxMessageSize: 484 });
    const bulk = await ask('2c', 'public', { type: 'GetBulk', errorIndex: 40, varbinds: [at(ROOT)] });
    expect([bulk.varbinds.length, bulk.bytes <= 484]).toEqual([3, true]);
    const varbinds = oids.slice(0, 5).map((oid) => at(oid));
    expect(await ask('2c', 'public', { type: 'Get', varbinds })).toMatchObject({
      status: 'tooBig',
      index: 0,
      varbinds: [],
    });
    expect(await ask('1', 'public', { type: 'Get', varbinds })).toMatchObject({ status: 'tooBig', varbinds });
    expect((await sessionTo(port, USER).getBulk([ROOT], { maxRepetitions: 40 })).length).toBeLessThan(4);
  });

  it('turns an object that throws into genErr at its varbind', async () => {
    const broken = () => JSON.parse('{');
    const { ask, errors } = await serve({ objects: [new Scalars(ROOT, { 1: () => Value.integer(1), 2: broken })] });
    expect(await ask('2c', 'public', { type: 'Get', varbinds: [at(A), at(B)] })).toMatchObject({
      status: 'genErr',
      index: 2,
    });
    expect(errors).toHaveLength(1);
  });
});

describe('SET', () => {
  it.each([
    [at(B, Value.integer(1)), 'wrongType:2', 'badValue:2'],
    [at(`${ROOT}.9.0`, Value.integer(1)), 'noCreation:2', 'noSuchName:2'],
    [at(C, { type: 'Invalid', tag: 2, value: Buffer.alloc(0), problem: '' }), 'wrongEncoding:2', 'badValue:2'],
    [
      at(C, { type: 'Invalid', tag: 2, value: Buffer.from('0100000000', 'hex'), problem: '' }),
      'wrongValue:2',
      'badValue:2',
    ],
    [at(A, Value.integer(8)), 'inconsistentValue:1', 'badValue:1'],
  ])('refuses in the words of each version, and changes nothing (%#)', async (bad, v2, v1) => {
    const { set, walk } = await serve({ objects: [store()] });
    const before = await walk();
    const varbinds = [at(A, Value.integer(7)), bad];
    expect([await set(varbinds), await set(varbinds, '1')]).toEqual([v2, v1]);
    expect(await walk()).toEqual(before);
  });

  it('undoes what was committed when a later commit fails', async () => {
    const objects = store();
    objects.hooks.onSet = ({ oid }) => (oid === C ? Promise.reject(new Error('jammed')) : undefined);
    const { set, walk } = await serve({ objects: [objects] });
    const before = await walk();
    const varbinds = [at(A, Value.integer(7)), at(C, Value.integer(7))];
    expect([await set(varbinds), await set(varbinds, '1')]).toEqual(['commitFailed:2', 'genErr:2']);
    expect(await walk()).toEqual(before);
  });

  it('commits last what cannot be undone, and says undoFailed when that was not enough', async () => {
    const done: number[] = [];
    const scalar = (id: number, fails: boolean, undo?: () => void) => ({
      read: () => Value.integer(0),
      write: () => ({
        commit: () => (fails ? Promise.reject(new StatusError('commitFailed')) : done.push(id)),
        ...(undo && { undo }),
      }),
    });
    const { set } = await serve({
      objects: [new Scalars(ROOT, { 1: scalar(1, false), 2: scalar(2, true, () => {}), 10: scalar(3, true) })],
    });
    expect(await set([at(A, Value.integer(1)), at(B, Value.integer(1))])).toBe('commitFailed:2');
    expect(done).toEqual([]);
    expect(await set([at(A, Value.integer(1)), at(C, Value.integer(1))])).toBe('undoFailed');
  });

  it('runs a slow SET once however often it is sent, and answers others meanwhile', async () => {
    const objects = store();
    let [runs, finish] = [0, () => {}];
    objects.hooks.onSet = () => new Promise<void>((resolve) => ((finish = resolve), runs++));
    const { send, ask, replies } = await serve({ objects: [objects] });
    const pdu = { type: 'Set', requestId: 900, varbinds: [at(A, Value.integer(7))] } as const;
    for (let copy = 0; copy < 3; copy++) send('2c', 'private', pdu);
    await ask('2c', 'public', { type: 'Get', varbinds: [at(B)] });
    finish();
    await expect.poll(() => replies.length).toBe(2);
    expect(await ask('2c', 'private', pdu)).toMatchObject({ status: 'noError', varbinds: pdu.varbinds });
    expect(runs).toBe(1);
  });

  it('takes a new SET for new, though its manager has only one request ID', async () => {
    const objects = store();
    const { ask } = await serve({ objects: [objects] });
    for (const value of [7, 8, 7]) {
      await ask('2c', 'private', { type: 'Set', requestId: 1, varbinds: [at(A, Value.integer(value))] });
      expect(objects.value(A)?.value).toBe(value);
    }
  });

  it('does not carry out the readable half of a damaged list, nor one whose reply would not fit', async () => {
    const objects = store();
    const { send, set, agent } = await serve({ objects: [objects], maxMessageSize: 484 });
    send('2c', 'private', {
      type: 'Set',
      varbinds: Buffer.concat([encodeVarbinds([at(A, Value.integer(7))]), Buffer.from([9, 9])]),
    });
    expect(await set([at(B, Value.string('x'.repeat(600)))])).toBe('tooBig');
    expect([objects.value(A), objects.value(B), agent.refusals]).toEqual([
      Value.integer(1),
      Value.string('two'),
      { malformed: 1 },
    ]);
  });
});

describe('access', () => {
  it('is silent to wrong communities and rubbish, counts them, and sends one authenticationFailure', async () => {
    const trapped: string[] = [];
    const trap = async (content: object, source: string) =>
      void trapped.push(`${Reflect.get(content, 'trapOid')} ${source}`);
    const { agent, socket, port, send, ask, replies } = await serve({ authenticationTraps: [{ trap }] });
    agent.serve(standardObjects(agent, { description: 'test' }));
    for (const community of ['publi', 'publics', '']) send('2c', community, { type: 'Get', varbinds: [at(A)] });
    send('1', 'public', { type: 'GetBulk', varbinds: [at(A)] });
    send('2c', 'public', { type: 'Response', varbinds: [at(A)] });
    socket.send('rubbish', port, '127.0.0.1');
    const counters = ['1.3.6.1.2.1.11.4.0', '1.3.6.1.2.1.11.6.0', '1.3.6.1.6.3.11.2.1.3.0', '1.3.6.1.2.1.11.30.0'];
    const { varbinds } = await ask('2c', 'public', { type: 'Get', varbinds: counters.map((oid) => at(oid)) });
    expect(varbinds.map(({ value }) => value)).toEqual([3, 1, 2, 1]);
    expect(replies).toHaveLength(1);
    expect(trapped[0]).toBe('1.3.6.1.6.3.1.1.5.5 127.0.0.1');
  });

  it('reports wrong v3 credentials, and lists its users without their keys', async () => {
    const { agent, port, walk } = await serve();
    agent.serve(standardObjects(agent, { description: 'test' }));
    const failure = (wrong: object) =>
      sessionTo(port, { ...USER, ...wrong })
        .get([A])
        .catch((error) => error.kind);
    expect(await failure({ user: 'other' })).toBe('unknown-user');
    expect(await failure({ authKey: 'wrong-phrase' })).toBe('wrong-auth-key');
    expect(await failure({ priv: undefined, privKey: undefined })).toBe('wrong-security-level');
    expect(await walk('1.3.6.1.6.3.15.1.1')).toEqual(expect.arrayContaining(['1.0=1', '3.0=1', '5.0=1']));
    const row = (await walk('1.3.6.1.6.3.15.1.2.2.1')).map((cell) => cell.split('=')[1]);
    expect(row).toEqual(['mon', '0.0', '1.3.6.1.6.3.10.1.1.5', '', '', '1.3.6.1.6.3.10.1.2.4', '', '', '', '5', '1']);
  });

  it('keeps to the first rule that fits the address, and to its views', async () => {
    const access = [
      {
        credentials: PUBLIC,
        from: (address: string) => address === '127.0.0.1',
        view: { exclude: [`${ROOT}.2`] },
        writeView: { include: [A] },
      },
      { credentials: USER, from: () => false },
    ];
    const { agent, port, walk, set, session } = await serve({ access, objects: [store()] });
    expect((await walk()).map((cell) => cell.split('=')[0])).toEqual(['1.0', '3.0', '10.0']);
    expect((await session.get([B]))[0]?.type).toBe('NoSuchObject');
    expect(await set([at(C, Value.integer(1))])).toBe('noAccess:1');
    expect(await set([at(A, Value.integer(5))], '2c', 'public')).toBe('noAccess:1');
    expect(await set([at(A, Value.integer(5))])).toBe('noError');
    await expect(sessionTo(port, USER).getBulk([ROOT])).rejects.toMatchObject({ status: 'authorizationError' });
    rawClient(port, '127.0.0.2').send('2c', 'public', { type: 'Get', varbinds: [at(A)] });
    await expect.poll(() => agent.refusals['wrong-community']).toBe(1);
  });

  it('serves contexts by v3 name and by community@name', async () => {
    const odd = { version: '2c', community: 'public@x' } as const;
    const access = [{ credentials: PUBLIC }, { credentials: odd, contexts: [''] }, { credentials: USER }];
    const { agent, port, session } = await serve({ access, objects: [store()] });
    agent.serve([new ObjectStore([[A, Value.integer(99)]])], 'vlan9');
    const v3 = sessionTo(port, USER);
    for (const each of [session, v3]) expect((await each.get([A], { context: 'vlan9' }))[0]?.value).toBe(99);
    expect((await sessionTo(port, odd).get([A]))[0]?.value).toBe(1);
    await expect(v3.get([A], { context: 'vlan8' })).rejects.toMatchObject({ kind: 'unknown-context' });
  });
});
