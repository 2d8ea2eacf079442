import { compareOids } from '../codec/oid.js';
import type { Oid } from '../codec/types.js';

export interface ViewSubtrees {
  /** Default: everything. An arc may be `*`, so `1.3.6.1.2.1.2.2.1.*.5` is one row of a table. */
  include?: readonly string[] | undefined;
  exclude?: readonly string[] | undefined;
}

interface Family {
  arcs: string[];
  included: boolean;
}

function family(subtree: string, included: boolean): Family {
  if (!/^\.?(\d+|\*)(\.(\d+|\*))*$/.test(subtree)) throw new RangeError(`${JSON.stringify(subtree)} is not a subtree`);
  const arcs = subtree.replace(/^\./, '').split('.');
  return { arcs: arcs.map((arc) => (arc === '*' ? arc : String(Number(arc)))), included };
}

/** How many of the leading arcs fit the family. */
function agreement({ arcs }: Family, name: string[]): number {
  const differs = arcs.findIndex((arc, at) => at >= name.length || (arc !== '*' && arc !== name[at]));
  return differs < 0 ? arcs.length : differs;
}

/** The objects that a manager may see. As in RFC 3415, the longest subtree that holds an object decides. */
export class View {
  private readonly families: Family[];

  constructor({ include, exclude = [] }: ViewSubtrees) {
    this.families = [
      ...exclude.map((subtree) => family(subtree, false)),
      ...(include?.map((subtree) => family(subtree, true)) ?? [{ arcs: [], included: true }]),
    ].sort((a, b) => b.arcs.length - a.arcs.length || compareOids(b.arcs.join('.'), a.arcs.join('.')));
  }

  has(oid: Oid): boolean {
    return this.decider(oid.split('.'))?.included ?? false;
  }

  /** For an object outside the view, the largest subtree around it that is wholly outside too, if there is one. */
  hiddenAround(oid: Oid): Oid | undefined {
    const name = oid.split('.');
    let length = Math.max(1, this.decider(name)?.arcs.length ?? 0);
    for (const other of this.families) {
      const agreed = agreement(other, name);
      if (other.included && agreed < other.arcs.length) length = Math.max(length, agreed + 1);
    }
    return length <= name.length ? name.slice(0, length).join('.') : undefined;
  }

  private decider(name: string[]): Family | undefined {
    return this.families.find((each) => agreement(each, name) === each.arcs.length);
  }
}
