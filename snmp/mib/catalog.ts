import type { Oid } from '../codec/types.js';
import { parentOid, type Definition } from './definition.js';

/** Definitions by name and by place. It grows one definition at a time, so that loading can pause anywhere. */
export class Catalog {
  private readonly byName: Map<string, Definition[]> = new Map();
  private readonly byOid: Map<Oid, Definition> = new Map();
  /** Child arcs, also of the unnamed places that lie between definitions. */
  private readonly arcs: Map<Oid, Set<number>> = new Map();
  private readonly moduleNames: Set<string> = new Set();

  /** A definition replaces one of the same module, name and OID. Of several at one OID, the first added names it. */
  add(definition: Definition): void {
    const holder = this.byOid.get(definition.oid);
    const namesakes = this.byName.get(definition.name) ?? [];
    const isSame = ({ module, oid }: Definition): boolean => module === definition.module && oid === definition.oid;
    const position = holder ? namesakes.findIndex(isSame) : -1;
    const replaced = namesakes[position];
    namesakes[replaced ? position : namesakes.length] = definition;
    this.byName.set(definition.name, namesakes);
    this.moduleNames.add(definition.module);

    if (!holder || holder === replaced || (holder.kind === 'node' && definition.kind !== 'node')) {
      this.byOid.set(definition.oid, definition);
    }
    if (!holder) this.link(definition.oid);
  }

  private link(oid: Oid): void {
    for (let child = oid; child !== ''; child = parentOid(child)) {
      const arc = Number(child.slice(child.lastIndexOf('.') + 1));
      const siblings = this.arcs.get(parentOid(child));
      if (siblings) return void siblings.add(arc);
      this.arcs.set(parentOid(child), new Set([arc]));
    }
  }

  named(name: string): readonly Definition[] {
    return this.byName.get(name) ?? [];
  }

  at(oid: Oid): Definition | undefined {
    return this.byOid.get(oid);
  }

  /** The definition at `oid`, or else the nearest above it. */
  closest(oid: Oid): Definition | undefined {
    for (let place = oid; place !== ''; place = parentOid(place)) {
      const definition = this.byOid.get(place);
      if (definition) return definition;
    }
    return undefined;
  }

  children(oid: Oid): Oid[] {
    const arcs = [...(this.arcs.get(oid) ?? [])].sort((a, b) => a - b);
    return arcs.map((arc) => (oid === '' ? `${arc}` : `${oid}.${arc}`));
  }

  hasChildren(oid: Oid): boolean {
    return this.arcs.has(oid);
  }

  names(): Iterable<string> {
    return this.byName.keys();
  }

  modules(): ReadonlySet<string> {
    return this.moduleNames;
  }

  *definitions(): Generator<Definition> {
    for (const namesakes of this.byName.values()) yield* namesakes;
  }
}
