import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shareOut } from '../../../cmsd/pool/shares.js';
import { runs } from '../../support/property.js';

const devices = (count: number) => new Set(Array.from({ length: count }, (_, at) => `ams.sw${at}`));
const sizes = (holders: Map<string, string>, names: string[]) =>
  names.map((name) => [...holders.values()].filter((holder) => holder === name).length);

test('as members come and go, shares stay even, and no more devices move than must', () => {
  const pools = fc.array(fc.subarray([...'abcdef'], { minLength: 1 }), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(fc.nat(120), pools, (count, steps) => {
      let holders = new Map<string, string>();
      for (const names of steps) {
        const members = new Map(names.map((name) => [name, devices(count)]));
        const next = shareOut({ members, holders });
        const [before, after] = [sizes(holders, names), sizes(next, names)];
        expect(next.size).toBe(count);
        expect(Math.max(...after) - Math.min(...after)).toBeLessThanOrEqual(1);
        const moved = [...next].filter(([unit, member]) => holders.get(unit) !== member).length;
        expect(moved).toBe(after.reduce((sum, size, at) => sum + Math.max(0, size - before[at]), 0));
        expect(shareOut({ members: new Map([...members].reverse()), holders })).toEqual(next);
        expect(shareOut({ members, holders: next })).toEqual(next);
        holders = next;
      }
    }),
    runs(60),
  );
});

test('with differing configs, each device goes to a member that has it, and the shares settle', () => {
  const config = fc.subarray([...devices(25)]).map((units) => new Set(units));
  fc.assert(
    fc.property(fc.array(config, { minLength: 1, maxLength: 4 }), (configs) => {
      const members = new Map(configs.map((units, at) => [`m${at}`, units]));
      let holders = shareOut({ members, holders: new Map([...devices(25)].map((unit) => [unit, 'm0'])) });
      expect(new Set(holders.keys())).toEqual(new Set(configs.flatMap((units) => [...units])));
      for (const [unit, member] of holders) expect(members.get(member)).toContain(unit);
      for (let round = 0; round < 3; round++) holders = shareOut({ members, holders });
      expect(shareOut({ members, holders })).toEqual(holders);
    }),
    runs(60),
  );
});
