/** A pool as its database has it. A unit is a device or a group, by its token's key. */
export interface PoolView {
  /** Each member, with all the units that its config has. */
  members: ReadonlyMap<string, ReadonlySet<string>>;
  /** The member that holds each leased unit. */
  holders: ReadonlyMap<string, string>;
}

interface Share {
  member: string;
  configured: ReadonlySet<string>;
  units: string[];
}

function bySize(a: Share, b: Share): number {
  return a.units.length - b.units.length || (a.member < b.member ? -1 : 1);
}

/** Moves one unit from a larger share to one at least two smaller. False when no such move is left. */
function level(shares: Share[], barren: Set<string>): boolean {
  shares.sort(bySize);
  for (const to of shares) {
    for (const from of shares.toReversed()) {
      const pair = `${from.member} ${to.member}`;
      if (from.units.length - to.units.length < 2 || barren.has(pair)) continue;
      const at = from.units.findLastIndex((unit) => to.configured.has(unit));
      if (at >= 0) return to.units.push(...from.units.splice(at, 1)) > 0;
      barren.add(pair);
    }
  }
  return false;
}

/**
 * Who should hold each unit. Every member computes the same from the same view: shares are as even as the members'
 * configs allow, and a unit moves only to even them.
 */
export function shareOut({ members, holders }: PoolView): Map<string, string> {
  const shares = Array.from(members, ([member, configured]): Share => ({ member, configured, units: [] }));
  const free: [unit: string, able: Share[]][] = [];
  for (const unit of [...new Set(shares.flatMap(({ configured }) => [...configured]))].sort()) {
    const able = shares.filter(({ configured }) => configured.has(unit));
    const holder = able.find(({ member }) => member === holders.get(unit));
    if (holder) holder.units.push(unit);
    else free.push([unit, able]);
  }
  // Those with the least choice go first.
  for (const [unit, able] of free.sort((a, b) => a[1].length - b[1].length)) able.sort(bySize)[0]?.units.push(unit);
  const barren = new Set<string>();
  while (level(shares, barren));
  return new Map(shares.flatMap(({ member, units }) => units.map((unit) => [unit, member] as const)));
}
