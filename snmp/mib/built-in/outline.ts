import { Catalog } from '../catalog.js';
import { isOctets, type BaseType, type Definition, type IndexPart, type Range, type Syntax } from '../definition.js';

/*
 * The built-in names are written as outlines, one fact a line, in which indentation is the tree:
 *
 *   module IF-MIB
 *   type InterfaceIndex Integer32(1..2147483647) d     a convention: syntax, then display hint
 *   mib-2.2 interfaces                                 a node, placed by a name and arcs
 *     1 ifNumber Integer32                             an object: syntax, then access unless read-only
 *     2 ifTable rows ifEntry ifIndex                   a table, its row, and the index or `+` the row it augments
 *       7 ifAdminStatus INTEGER{up,down,testing} rw    labels count up from 1, or from the last `label=n`
 *   snmpTraps.3 linkDown notifies ifIndex              a notification and its objects
 *   upsTraps.1 first,second                            siblings on consecutive arcs
 *
 * Brackets hold the range of a number, or the size of a string.
 */

const BASE_TYPES: Record<string, BaseType> = {
  INTEGER: 'Integer',
  Integer32: 'Integer',
  Unsigned32: 'Gauge32',
  UInteger32: 'Gauge32',
  Gauge32: 'Gauge32',
  Gauge: 'Gauge32',
  Counter32: 'Counter32',
  Counter: 'Counter32',
  Counter64: 'Counter64',
  TimeTicks: 'TimeTicks',
  'OCTET STRING': 'OctetString',
  'OBJECT IDENTIFIER': 'ObjectIdentifier',
  'BIT STRING': 'Bits',
  BITS: 'Bits',
  Opaque: 'Opaque',
  IpAddress: 'IpAddress',
  NetworkAddress: 'NetworkAddress',
};

/** The types of the SMI itself, which mean the same whatever a file imports or redefines. */
export const SMI_TYPES: ReadonlyMap<string, Syntax> = new Map(
  Object.entries(BASE_TYPES).map(([name, base]) => [name, { name, base }]),
);

const SHORT_TYPES: Record<string, string> = { Octets: 'OCTET STRING', Oid: 'OBJECT IDENTIFIER' };
const ACCESS: Record<string, string> = {
  rw: 'read-write',
  rc: 'read-create',
  na: 'not-accessible',
  an: 'accessible-for-notify',
};

function readLabels(text: string): Map<number, string> {
  let number = 0;
  return new Map(
    text.split(',').map((entry) => {
      const [label = '', stated] = entry.split('=');
      number = stated === undefined ? number + 1 : Number(stated);
      return [number, label];
    }),
  );
}

function readRange(text: string): Range {
  const [min = '', max = min] = text.replace('max', '2147483647').split('..');
  return { min: BigInt(min), max: BigInt(max) };
}

/** Reads outlines into definitions and textual conventions. */
export class OutlineReader {
  readonly catalog: Catalog = new Catalog();
  readonly types: Map<string, Syntax> = new Map(SMI_TYPES);
  readonly modules: Set<string> = new Set();
  private module: string = '';
  private readonly parents: Definition[] = [];
  private readonly rows: Map<Definition, string[]> = new Map();

  constructor(outlines: readonly string[]) {
    // A line that ends in a comma goes on in the next.
    for (const line of outlines
      .join('\n')
      .replace(/,\n\s*/g, ',')
      .split('\n'))
      if (line) this.readLine(line);
    for (const [row, names] of this.rows) row.index = row.augments ? this.known(row.augments).index : this.index(names);
  }

  private known(name: string): Definition {
    const [definition] = this.catalog.named(name);
    if (!definition) throw new Error(`The built-in name ${name} is used but not defined`);
    return definition;
  }

  private index(names: string[]): IndexPart[] {
    return names.map((name) => ({ name, syntax: this.known(name).syntax, implied: false }));
  }

  private syntax(text: string): Syntax {
    const [, written = '', labels, ranges] = /^(\w+)(?:\{(.*)\}|\((.*)\))?$/.exec(text) ?? [];
    const inherited = this.types.get(SHORT_TYPES[written] ?? written);
    if (!inherited) throw new Error(`The built-in type ${text} is used but not defined`);
    if (labels) return { ...inherited, labels: readLabels(labels) };
    if (!ranges) return inherited;
    return { ...inherited, [isOctets(inherited.base) ? 'sizes' : 'ranges']: ranges.split('|').map(readRange) };
  }

  private readLine(line: string): void {
    const [place = '', names = '', ...facts] = line.trim().split(' ');
    if (place === 'module') this.modules.add((this.module = names));
    else if (place === 'type') {
      const syntax = this.syntax(facts[0] ?? '');
      this.types.set(names, { ...syntax, name: names, hint: facts[1] ?? syntax.hint });
    } else {
      const depth = line.search(/\S/) / 2;
      const parent = this.parents[depth - 1];
      const path = place.replace(/^[a-z][^.]*/i, (name) => this.known(name).oid);
      const first = parent ? `${parent.oid}.${path}` : path;
      names.split(',').forEach((name, offset) => {
        const oid = first.replace(/\d+$/, (arc) => `${Number(arc) + offset}`);
        this.parents[depth] = this.define({ module: this.module, name, oid, kind: 'node' }, facts, parent);
      });
    }
  }

  /** Returns the definition that deeper lines belong under. */
  private define(node: Definition, [fact, ...rest]: string[], parent: Definition | undefined): Definition {
    let definition = node;
    if (fact === 'notifies') definition = { ...node, kind: 'notification', objects: rest.join().match(/[^,]+/g) ?? [] };
    else if (fact === 'rows') {
      const [name = '', ...index] = rest;
      const augments = index[0]?.startsWith('+') ? index[0].slice(1) : undefined;
      this.catalog.add({ ...node, kind: 'table', access: ACCESS.na });
      definition = { ...node, name, oid: `${node.oid}.1`, kind: 'row', access: ACCESS.na, augments };
      this.rows.set(definition, index);
    } else if (fact !== undefined) {
      const kind = parent?.kind === 'row' ? 'column' : 'scalar';
      definition = { ...node, kind, syntax: this.syntax(fact), access: ACCESS[rest[0] ?? ''] ?? 'read-only' };
    }
    this.catalog.add(definition);
    return definition;
  }
}
