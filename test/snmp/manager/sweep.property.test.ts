import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SweepPlan, type Varbind, compareOids } from '../../../snmp/index.js';
import { runs } from '../../support/property.js';
import { column, integer, mockDevice } from './mock-device.js';

const index = fc.array(fc.constantFrom(0, 1, 2, 3, 200, 20_000), { minLength: 1, maxLength: 2 });
const indexes = fc.uniqueArray(
  index.map((arcs) => arcs.join('.')),
  { maxLength: 12 },
);
const device = fc.record({
  columns: fc.array(fc.record({ indexes, sorted: fc.boolean(), asked: fc.boolean() }), { minLength: 1, maxLength: 5 }),
  version: fc.constantFrom('1', '2c'),
  cutAfter: fc.integer({ min: 1, max: 60 }),
  tooBigOver: fc.integer({ min: 1, max: 60 }),
});

it('reads every cell of any sparse, unsorted table exactly once, whatever size the device can take', async () => {
  const objects: Varbind[] = [];
  const mock = await mockDevice(objects, undefined, { timeoutMs: 60_000 });
  const property = fc.asyncProperty(device, async ({ columns, version, cutAfter, tooBigOver }) => {
    const cells = columns.map(({ indexes, sorted }, at) =>
      (sorted ? indexes.toSorted(compareOids) : indexes).map((each) => integer(`${column(at + 1)}.${each}`, at)),
    );
    objects.splice(0, Infinity, ...cells.flat());
    mock.device.requests.length = 0;
    mock.device.quirk = (reply) => {
      const varbinds = reply.varbinds.slice(0, cutAfter);
      return varbinds.length > tooBigOver ? { varbinds: [], errorStatus: 1 } : { ...reply, varbinds };
    };
    const session = mock.manager.session({ ...mock.settings, credentials: { version, community: 'public' } });
    const asked = columns.flatMap((each, at) => (each.asked ? [at] : []));
    const expected = asked.flatMap((at) => cells[at]!.map(({ oid }) => oid)).sort();
    const plan = new SweepPlan({ columns: asked.map((at) => column(at + 1)) });
    for (let poll = 0; poll < 2; poll++) {
      const visited: string[] = [];
      const { partial } = await session.sweep(plan, {
        cell: (position, cell) => visited.push(`${plan.columns[position]}.${cell.indexText()}`),
      });
      expect([partial, visited.sort()]).toEqual([undefined, expected]);
    }
  });
  await fc.assert(property, runs(400));
});
