import fc from 'fast-check';
import { expect, it } from 'vitest';
import { treeResponder } from '../../../snmp/agent/tree.js';
import { type AgentRequest, ObjectStore, OidMap, Value, type Varbind, View, compareOids } from '../../../snmp/index.js';
import { runs } from '../../support/property.js';
import { at, PUBLIC } from './serve.js';

const arcs = (arc: fc.Arbitrary<string>) =>
  fc.array(arc, { minLength: 1, maxLength: 4 }).map((each) => `1.3.${each.join('.')}`);
const oid = arcs(fc.constantFrom('0', '2', '10', '4294967295'));
const subtree = arcs(fc.constantFrom('0', '2', '10', '*'));

it('keeps an OidMap in order through any changes', () => {
  const batch = fc.array(fc.tuple(oid, fc.boolean()), { maxLength: 80, size: 'max' });
  fc.assert(
    fc.property(fc.array(fc.tuple(batch, oid), { maxLength: 5 }), (rounds) => {
      const [map, model] = [new OidMap<1>(), new Set<string>()];
      for (const [changes, from] of rounds) {
        for (const [key, adds] of changes) {
          model[adds ? 'add' : 'delete'](key);
          map[adds ? 'set' : 'delete'](key, 1);
        }
        const sorted = [...model].sort(compareOids);
        expect(map.after(from)).toBe(sorted.find((key) => compareOids(key, from) > 0));
        expect(map.keys()).toEqual(sorted);
      }
    }),
    runs(100),
  );
});

it('walks exactly what a view holds, though it jumps over hidden subtrees', () => {
  const subtrees = fc.array(subtree, { maxLength: 4 });
  fc.assert(
    fc.property(
      fc.uniqueArray(oid, { maxLength: 60, size: 'max' }),
      fc.option(subtrees, { nil: undefined }),
      subtrees,
      (oids, include, exclude) => {
        const view = new View({ include, exclude });
        const stores = [0, 1].map(
          (half) => new ObjectStore(oids.filter((_, n) => n % 2 === half).map((each) => [each, Value.integer(0)])),
        );
        const request: AgentRequest = {
          ...{ version: '2c', source: '', credentials: PUBLIC, context: '', mayWrite: false, view, writeView: view },
          ...{ type: 'GetBulk', varbinds: [at('0.0')], nonRepeaters: 0, maxRepetitions: 100, room: 0 },
        };
        const found = [...(treeResponder(stores, () => {})(request) as Iterable<Varbind>)].slice(0, -1);
        expect(found.map((each) => each.oid)).toEqual(oids.filter((each) => view.has(each)).sort(compareOids));
      },
    ),
    runs(300),
  );
});
