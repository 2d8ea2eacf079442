import { describe, expect, it } from 'vitest';
import { type Session, SweepPlan, type Varbind, type WalkOptions, encodeVarbinds } from '../../../snmp/index.js';
import { rawVarbind } from '../codec/ber.js';
import { NAME, type Quirk, UPTIME, V1, column, integer, mib, mockDevice } from './mock-device.js';

const COLUMNS = [1, 2, 3].map(column);
const plan = new SweepPlan({ scalars: [UPTIME], columns: COLUMNS });

/** Every visit, as sorted text, so that a value missed, repeated or misplaced shows. */
async function sweep(session: Session, options?: WalkOptions, which = plan) {
  const visits: string[] = [];
  const result = await session.sweep(
    which,
    {
      scalar: (position, cell) => visits.push(`${which.scalars[position]}=${cell.number}`),
      cell: (position, cell) => visits.push(`${which.columns[position]}.${cell.indexText()}=${cell.number}`),
    },
    options,
  );
  return { ...result, visits: visits.sort() };
}

const visitsOf = (objects: Varbind[]) =>
  objects.flatMap(({ oid, value }) => (oid === NAME ? [] : [`${oid}=${value}`])).sort();

async function expectWhole(session: Session, objects: Varbind[]) {
  const { visits, partial } = await sweep(session);
  expect(partial).toBeUndefined();
  expect(visits).toEqual(visitsOf(objects));
}

const bulkOnly =
  (quirk: Quirk): Quirk =>
  (reply, request) =>
    request.type === 'GetBulk' ? quirk(reply, request) : reply;
const failing = (errorStatus: number, errorIndex = 0) => ({ varbinds: [], errorStatus, errorIndex });

describe('a healthy device', () => {
  it('is read in full frames, with the scalars riding along and one row to spare', async () => {
    const objects = mib(57, 8);
    const { session, device } = await mockDevice(objects);
    const wide = new SweepPlan({ scalars: [UPTIME], columns: [1, 2, 3, 4, 5, 6, 7, 8].map(column) });
    await sweep(session, {}, wide);
    device.requests.length = 0;
    expect(await sweep(session, {}, wide)).toEqual({ rows: 57, requests: 7, visits: visitsOf(objects) });
    expect(device.requests.reduce((rows, { errorIndex }) => rows + errorIndex, 0)).toBe(58);
    expect(Math.max(...device.replySizes)).toBeLessThanOrEqual(1472);
    expect(session.quirks()).toEqual([]);
  });

  it('gives exact counters and numeric indexes in place', async () => {
    const oids = ['16383', '16384', '4294967295', '4294967295.1'].map((index) => `${column(1)}.${index}`);
    const { session } = await mockDevice(oids.map((oid) => ({ oid, type: 'Counter64', value: 2n ** 64n - 2n })));
    const seen: number[][] = [];
    await session.sweep(plan, { cell: (_column, { index, hi, lo }) => seen.push([index, hi, lo]) });
    expect(seen).toEqual([16383, 16384, 4294967295, -1].map((index) => [index, 0xffffffff, 0xfffffffe]));
  });

  it('follows a table that grows and shrinks, and never reports an absent scalar', async () => {
    const objects = mib(5);
    const { session } = await mockDevice(objects);
    for (const next of [mib(5), mib(70), mib(2), mib(2).slice(1), mib(3)]) {
      objects.splice(0, Infinity, ...next);
      await expectWhole(session, objects);
    }
  });

  it.each([
    [{}, 'GetBulk', 50],
    [{ maxRepetitions: 4 }, 'GetBulk', 4],
    [{ bulk: false }, 'GetNext', 0],
    [V1, 'GetNext', 0],
  ])('with %o is asked by %s, at most %i times over', async (options, type, repetitions) => {
    const { session, device } = await mockDevice(mib(120, 1), undefined, options);
    expect((await session.walkAll(column(1))).varbinds).toEqual(mib(120, 1).slice(2));
    expect(device.requests[1]?.type).toBe(type);
    expect(Math.max(...device.requests.map(({ errorIndex }) => errorIndex))).toBe(repetitions);
  });

  it.each([{}, V1])('joins a sparse table by its whole index (%#)', async (options) => {
    const cells = ['1.4.127.0.0.1', '1.9', '1.10', '3.2', '3.10'].map((tail, at) =>
      integer(`1.3.6.1.2.1.2.2.1.${tail}`, at),
    );
    const { rows, partial } = await (await mockDevice(cells, undefined, options)).session.table(COLUMNS);
    expect(partial).toBeUndefined();
    expect(rows.map(({ index, cells }) => [index, ...cells.map((cell) => cell?.value)])).toEqual([
      ['2', undefined, undefined, 3],
      ['4.127.0.0.1', 0, undefined, undefined],
      ['9', 1, undefined, undefined],
      ['10', 2, undefined, 4],
    ]);
  });

  it.each([
    ['1', mib(2)],
    ['.1.3', mib(2)],
    [NAME, [integer(NAME, 5)]],
    ['1.3.9', []],
  ])('walks from %s', async (root, expected) => {
    const found = [];
    for await (const varbind of (await mockDevice(mib(2))).session.walk(root)) found.push(varbind);
    expect(found).toEqual(expected);
  });

  it('is asked no further than the reader of a walk gets', async () => {
    const { session, device } = await mockDevice(mib(200), undefined, { timeoutMs: 10_000 });
    for await (const varbind of session.walk('1.3')) if (varbind.oid === NAME) break;
    expect(device.requests.map(({ type }) => type)).toEqual(['GetNext', 'GetBulk', 'GetNext']);
  });
});

describe('a misbehaving device', () => {
  const cut =
    (most: number): Quirk =>
    (reply) => ({ varbinds: reply.varbinds.slice(0, most) });
  const cases: [string, Quirk, RegExp?][] = [
    ['tooBig over 10 values', (reply) => (reply.varbinds.length > 10 ? failing(1) : reply), /limited to \d+ values/],
    ['tooBig over 1 value', (reply) => (reply.varbinds.length > 1 ? failing(1) : reply), /limited to 1 values/],
    ['tooBig to any bulk', bulkOnly(() => failing(1)), /GETNEXT is used/],
    ['genErr to bulk', bulkOnly(() => failing(5, 1)), /GETNEXT is used/],
    ['noSuchName to bulk', bulkOnly(() => failing(2, 1))],
    ['nothing in a bulk reply', bulkOnly(cut(0)), /GETNEXT is used/],
    ['silence to bulk', bulkOnly(() => undefined), /GETNEXT is used/],
    ['silence to large requests', (reply) => (reply.varbinds.length > 12 ? undefined : reply), /limited to \d+ values/],
    [
      'silence to all but one name',
      (reply, { type, oids }) => (type === 'GetBulk' || oids[1] ? undefined : reply),
      /1 OID/,
    ],
    ['replies that stop mid-row', cut(5)],
    ['one varbind whatever was asked', cut(1)],
    [
      'noSuchName for the end of the MIB',
      (reply) => (reply.varbinds.some(({ value }) => value === null) ? failing(2) : reply),
    ],
    [
      'rows skipped by bulk',
      bulkOnly(({ varbinds }, { oids, errorStatus }) => {
        const repetition = (at: number) => Math.floor((at - errorStatus) / (oids.length - errorStatus));
        return { varbinds: varbinds.filter((_, at) => repetition(at) !== 5) };
      }),
      /limited to \d+ values.*skipped rows/,
    ],
    [
      'wrong values by bulk',
      bulkOnly(({ varbinds }) => ({
        varbinds: varbinds.map((each) => (each.oid.startsWith(column(2)) ? integer(each.oid, 0) : each)),
      })),
      /GETNEXT is used.*wrong values/,
    ],
    ['an error index with no error', (reply) => ({ ...reply, errorIndex: 3 })],
    ['a varbind dropped mid-reply', ({ varbinds }) => ({ varbinds: varbinds.filter((_, at) => at !== 8) }), /limited/],
    [
      'a row given twice',
      bulkOnly(({ varbinds }, { oids }) => ({
        varbinds: oids[1] ? varbinds.slice(0, 1) : [varbinds[0]!, ...varbinds],
      })),
    ],
    [
      'the start of the MIB after its end',
      ({ varbinds }) => ({ varbinds: varbinds.map((each) => (each.value === null ? integer(NAME, 5) : each)) }),
    ],
    [
      'noSuchObject for the end of the MIB',
      ({ varbinds }) => ({
        varbinds: varbinds.map((each) => (each.value === null ? { ...each, type: 'NoSuchObject' } : each)) as Varbind[],
      }),
    ],
  ];

  it.each(cases)('is read whole despite %s', async (_name, quirk, learned) => {
    const { session, manager } = await mockDevice(mib(20), quirk);
    await expectWhole(session, mib(20));
    const { timeouts } = manager.stats();
    await expectWhole(session, mib(20));
    expect(manager.stats().timeouts).toBe(timeouts);
    expect(session.quirks().join()).toMatch(learned ?? /^$/);
  });

  it.each([0, 1, 99])('ends a v1 table although the error index is always %i', async (errorIndex) => {
    const objects = mib(6).slice(0, -3);
    const { session } = await mockDevice(
      objects,
      (reply) => (reply.errorStatus ? { ...reply, errorIndex } : reply),
      V1,
    );
    await expectWhole(session, objects);
  });

  it('loses no sweep when it begins to ignore bulk', async () => {
    const { session, device } = await mockDevice(mib(20));
    await expectWhole(session, mib(20));
    device.quirk = bulkOnly(() => undefined);
    await expectWhole(session, mib(20));
  });

  it('is not blamed for values that change between requests', async () => {
    let tick = 0;
    const { session } = await mockDevice(mib(20), ({ varbinds }) => ({
      varbinds: varbinds.map((each) => (each.type === 'Integer' ? integer(each.oid, tick++) : each)),
    }));
    expect((await sweep(session)).visits).toHaveLength(61);
    expect(session.quirks()).toEqual([]);
  });

  it('is tried with larger requests again, and recovers once it is cured', async () => {
    const { session, device } = await mockDevice(
      mib(4),
      bulkOnly(() => failing(5)),
    );
    for (let poll = 0; poll < 40; poll++) await expectWhole(session, mib(4));
    expect(device.requests.filter(({ type }) => type === 'GetBulk').length).toBeLessThan(5);
    device.quirk = undefined;
    for (let poll = 0; poll < 160; poll++) await expectWhole(session, mib(4));
    expect((await sweep(session)).requests).toBeLessThanOrEqual(2);
    expect(session.quirks()).toEqual([]);
  });

  it('has an empty number fetched again, and flagged if it stays empty', async () => {
    const [cured, lasting] = [`${column(2)}.2`, `${column(2)}.3`];
    const { session } = await mockDevice(mib(4), ({ varbinds }, { type }) => {
      const empty = ({ oid }: Varbind) => oid === lasting || (oid === cured && type !== 'Get');
      const raw = varbinds.map((each) => (empty(each) ? rawVarbind(each.oid, '0200') : encodeVarbinds([each])));
      return { varbinds, raw: Buffer.concat(raw) };
    });
    expect((await sweep(session)).visits).toEqual(visitsOf(mib(4)).map((text) => text.replace('=2003', '=NaN')));
  });

  it('loses only the one value that it fails on', async () => {
    const bad = `${column(2)}.3`;
    const { session } = await mockDevice(mib(6), (reply) => {
      const at = reply.varbinds.findIndex(({ oid }) => oid === bad);
      return at < 0 ? reply : failing(5, at + 1);
    });
    const { visits, partial } = await sweep(session);
    expect(visits).toEqual(visitsOf(mib(6).filter(({ oid }) => oid !== bad)));
    expect(partial?.message).toContain(`genErr for the object after ${column(2)}.2`);
    expect(session.quirks()).toEqual([]);
  });
});

describe('rows out of order', () => {
  const rows = (...indexes: number[]) => indexes.map((index) => integer(`${column(1)}.${index}`, index));

  it.each([{}, V1])('are each visited once, and sorted afterwards (%#)', async (options) => {
    const objects = [mib(0)[0]!, ...rows(1, 5, 9, 3, 7, 12), ...mib(4).slice(6)];
    const { session } = await mockDevice(objects, undefined, options);
    await expectWhole(session, objects);
    await expectWhole(session, objects);
    expect(await session.walkAll(column(1))).toEqual({ varbinds: rows(1, 3, 5, 7, 9, 12) });
    expect(session.quirks().join()).toContain(column(1));
  });

  it('end the walk when tolerance is off', async () => {
    const { session } = await mockDevice(rows(1, 5, 3), undefined, { tolerantOrder: false });
    expect(await session.walkAll(column(1))).toMatchObject({ varbinds: rows(1, 5), partial: { kind: 'loop' } });
  });

  it.each([
    [{}, [1, 2, 3, 3]],
    [{}, [1, 2, 3, 1]],
    [V1, [1, 2, 3, 3]],
    [V1, [1, 2, 3, 2]],
  ])('that cycle stop it, naming both OIDs (%#)', async (options, indexes) => {
    const { session } = await mockDevice(rows(...indexes), undefined, options);
    const found: Varbind[] = [];
    const walk = async () => {
      for await (const varbind of session.walk(column(1))) found.push(varbind);
    };
    await expect(walk()).rejects.toThrow(`after ${column(1)}.3 the device returned ${column(1)}.${indexes[3]}`);
    expect(found).toEqual(rows(1, 2, 3));
  });
});

describe('limits and death', () => {
  const endless: Quirk = (_reply, { oids }) => ({
    varbinds: [integer(`${column(1)}.${Number(oids[0]!.split('.')[10] ?? 0) + 1}`, 1)],
  });

  it('caps rows and time, and marks the result partial', async () => {
    const { session } = await mockDevice([], endless);
    const capped = await session.walkAll(column(1), { maxRows: 7 });
    expect([capped.varbinds.length, capped.partial?.kind]).toEqual([7, 'limit']);
    const timed = await session.walkAll(column(1), { maxTimeMs: 100 }).then(
      ({ partial }) => partial,
      (error) => error,
    );
    expect(timed.message).toContain('time limit of 0.1 s');
  });

  it('does not call a table of exactly the cap partial', async () => {
    const { session } = await mockDevice(mib(7));
    expect((await sweep(session, { maxRows: 7 })).partial).toBeUndefined();
  });

  it('fails a dead device in one round of tries, and learns nothing from it', async () => {
    const { session, device } = await mockDevice(mib(20), () => undefined, { retries: 2 });
    const expectDead = async (requests = 3) => {
      device.quirk = () => undefined;
      device.requests.length = 0;
      await expect(sweep(session)).rejects.toMatchObject({ kind: 'timeout', alive: false });
      await expect.poll(() => device.requests.length).toBe(requests);
    };
    await expectDead();
    device.quirk = undefined;
    await expectWhole(session, mib(20));
    await expectDead(4);
    await expectDead();
    expect(session.quirks()).toEqual([]);
  });

  it('keeps what it read before the device died', async () => {
    const { session, device } = await mockDevice(mib(60), (reply) => (device.requests.length > 2 ? undefined : reply));
    const { visits, partial } = await sweep(session);
    expect(visits.length).toBeGreaterThan(10);
    expect(partial).toMatchObject({ kind: 'timeout', alive: true });
    expect(session.quirks()).toEqual([]);
  });
});
