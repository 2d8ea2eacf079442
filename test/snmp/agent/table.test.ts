import { describe, expect, it, vi } from 'vitest';
import { type IndexSyntax, type IndexValue, Rows, RowStatus, Table, Value } from '../../../snmp/index.js';
import { at, ROOT, serve } from './serve.js';

describe('indexes', () => {
  it.each<[IndexSyntax[], IndexValue[][], string[]]>([
    [['integer'], [[10], [9], [4294967295]], ['9', '10', '4294967295']],
    [
      ['ipAddress', 'integer'],
      [
        ['10.0.0.2', 1],
        ['9.0.0.1', 80],
      ],
      ['9.0.0.1.80', '10.0.0.2.1'],
    ],
    [['string'], [['aa'], ['z'], ['']], ['0', '1.122', '2.97.97']],
    [[{ type: 'string', implied: true }], [['z'], ['aa'], ['a']], ['97', '97.97', '122']],
    [[{ type: 'string', length: 2 }, 'oid'], [['ab', '1.3']], ['97.98.2.1.3']],
    [['integer', { type: 'oid', implied: true }], [[1, '1.3.6']], ['1.1.3.6']],
  ])('orders rows under %j', async (index, values, suffixes) => {
    const rows = new Rows<number>(index);
    for (const value of values) rows.set(value, 0);
    const { walk } = await serve({ objects: [new Table({ entry: ROOT, rows, columns: { 1: Value.integer } })] });
    expect(await walk()).toEqual(suffixes.map((suffix) => `1.${suffix}=0`));
  });

  it('augments a table through its rows, and steps over holes', async () => {
    const rows = new Rows<{ name: string; speed?: number }>(['integer']);
    rows.set([1], { name: 'a' });
    rows.set([2], { name: 'b', speed: 10 });
    const names = new Table({ entry: `${ROOT}.1`, rows, columns: { 2: ({ name }) => Value.string(name) } });
    const speeds = new Table({
      entry: `${ROOT}.2`,
      rows,
      columns: { 1: ({ speed }) => (speed ? Value.gauge(speed) : undefined) },
    });
    const { walk, session, set } = await serve({ objects: [speeds, names] });
    expect(await walk()).toEqual(['1.2.1=a', '1.2.2=b', '2.1.2=10']);
    const types = (await session.get([`${ROOT}.2.1.1`, `${ROOT}.2.7.1`])).map(({ type }) => type);
    expect(types).toEqual(['NoSuchInstance', 'NoSuchObject']);
    expect(await set([at(`${ROOT}.1.2.1`, Value.string('x'))])).toBe('notWritable:1');
    rows.delete([2]);
    expect(await walk()).toEqual(['1.2.1=a']);
  });
});

describe('RowStatus', () => {
  async function targets() {
    const rows = new Rows<{ host: string; port: number }>(['integer']);
    const table = new Table({
      entry: ROOT,
      rows,
      columns: {
        2: { read: ({ host }) => Value.string(host), accepts: { type: 'OctetString', size: [1, 8] } },
        3: {
          read: ({ port }) => Value.integer(port),
          accepts: { type: 'Integer', range: [1, 65535] },
          initial: Value.integer(162),
          write: (row, { value }) => ({ commit: () => (row.port = Number(value)) }),
        },
      },
      rowStatus: {
        column: 4,
        canCreate: ([id]) => id !== 13,
        create: (index, values) => ({
          commit: () => rows.set(index, { host: String(values.get(2)?.value), port: Number(values.get(3)?.value) }),
          undo: () => rows.delete(index),
        }),
        destroy: (index, row) => ({ commit: () => rows.delete(index), undo: () => rows.set(index, row) }),
      },
    });
    return { rows, ...(await serve({ objects: [table] })) };
  }
  const status = (name: keyof typeof RowStatus, row = '1') => at(`${ROOT}.4.${row}`, Value.integer(RowStatus[name]));
  const host = (name: string, row = '1') => at(`${ROOT}.2.${row}`, Value.string(name));
  const port = (number: number) => at(`${ROOT}.3.1`, Value.integer(number));

  it('creates in one step, changes and destroys', async () => {
    const { set, walk } = await targets();
    expect(await set([status('createAndGo'), host('nms')])).toBe('noError');
    expect(await walk()).toEqual(['2.1=nms', '3.1=162', '4.1=1']);
    expect(await set([status('createAndGo')])).toBe('inconsistentValue:1');
    expect(await set([host('other')])).toBe('inconsistentValue:1');
    expect(await set([port(1162), status('active')])).toBe('noError');
    expect(await walk()).toEqual(['2.1=nms', '3.1=1162', '4.1=1']);
    expect([await set([status('destroy')]), await set([status('destroy')])]).toEqual(['noError', 'noError']);
    expect(await walk()).toEqual([]);
  });

  it('creates step by step, and takes a row out of service', async () => {
    const { set, walk, rows } = await targets();
    await set([status('createAndWait')]);
    expect(await walk()).toEqual(['3.1=162', '4.1=3']);
    expect(await set([status('active')])).toBe('inconsistentValue:1');
    await set([host('nms')]);
    expect([await walk(), rows.size]).toEqual([['2.1=nms', '3.1=162', '4.1=2'], 0]);
    await set([status('active')]);
    expect(rows.find([1])).toEqual({ host: 'nms', port: 162 });
    await set([status('notInService'), host('other')]);
    expect([await walk(), rows.size]).toEqual([['2.1=other', '3.1=162', '4.1=2'], 0]);
  });

  it.each([
    [[status('createAndGo')], 'inconsistentValue:1'],
    [[status('active'), host('nms')], 'inconsistentValue:1'],
    [[status('notReady')], 'wrongValue:1'],
    [[host('nms')], 'inconsistentName:1'],
    [[host('nms', '13'), status('createAndGo', '13')], 'inconsistentName:2'],
    [[status('createAndWait', '1.2')], 'noCreation:1'],
    [[status('createAndGo'), host('far too long')], 'wrongLength:2'],
    [[status('createAndGo'), host('nms'), port(0)], 'wrongValue:3'],
    [[status('createAndGo'), host('nms'), status('createAndGo', '2')], 'inconsistentValue:3'],
  ])('refuses a bad creation and makes no row (%#)', async (varbinds, answer) => {
    const { set, walk } = await targets();
    expect([await set(varbinds), await walk()]).toEqual([answer, []]);
  });

  it('forgets a row that is left unfinished', async () => {
    const { set, walk } = await targets();
    await set([status('createAndWait')]);
    const now = performance.now.bind(performance);
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 301_000);
    const left = await walk().finally(() => clock.mockRestore());
    expect(left).toEqual([]);
  });
});
