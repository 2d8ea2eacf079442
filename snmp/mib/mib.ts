import type { Oid, SnmpValue, Varbind } from '../codec/types.js';
import { builtIns } from './built-in/index.js';
import type { Catalog } from './catalog.js';
import {
  MibError,
  parentOid,
  qualifiedName,
  type Definition,
  type DefinitionKind,
  type IndexPart,
  type Syntax,
} from './definition.js';
import { detailsOf, type MibDetails } from './details.js';
import { parseOid } from './oid-parser.js';
import { suggestion } from './suggestion.js';
import { decodeIndex, type IndexValue } from './table-index.js';
import { parseValue } from './value-parser.js';
import { valueText, type FormatOptions } from './value-text.js';

/** Where an OID lies in the tree. */
export interface OidDescription {
  /** `ifOperStatus.1`; the numeric OID when no more is known than a branch that it lies on. */
  readonly name: string;
  /** The definition at the OID, or else the nearest above it. */
  readonly definition?: Definition;
  /** The arcs after the definition, with no leading dot. */
  readonly suffix: string;
  readonly syntax?: Syntax;
}

export interface MibChild {
  oid: Oid;
  /** The last arc, for a place that has no name. */
  name: string;
  kind: DefinitionKind;
  hasChildren: boolean;
}

/** Senders of traps choose the OIDs, so the cache is bounded in entries and in the length of each. */
const CACHED_OIDS = 20_000;
const CACHED_OID_LENGTH = 128;
const NO_OPTIONS: FormatOptions = {};

function indexValueAsSnmp(value: IndexValue, part: IndexPart): SnmpValue {
  if (typeof value === 'number') return { type: 'Integer', value };
  if (typeof value !== 'string') return { type: 'OctetString', value };
  return { type: part.syntax?.base === 'ObjectIdentifier' ? 'ObjectIdentifier' : 'IpAddress', value };
}

/** Names, types and labels for OIDs. A Mib never changes; `loadMibs` makes a new one. */
export class Mib {
  private static standard: Mib | undefined;
  private readonly described: Map<Oid, OidDescription> = new Map();

  constructor(private readonly catalog: Catalog) {}

  /** The standard names that need no file. */
  static builtIn(): Mib {
    return (Mib.standard ??= new Mib(builtIns().catalog));
  }

  /** The numeric OID of `IF-MIB::ifAlias.3`, `ifAlias.3`, `.1.3.6.1` or `vacmGroupName.3."noc"`. Throws a MibError. */
  resolve(text: string): Oid {
    return parseOid(text, {
      definition: (name) => this.find(name) ?? this.refuseName(name),
      child: (oid, name) => this.catalog.named(name).find((child) => parentOid(child.oid) === oid)?.oid,
      instance: (oid) => {
        const { definition, suffix } = this.describe(oid);
        const index = definition?.kind === 'column' ? this.indexOf(definition) : undefined;
        return index && { index, suffix };
      },
    });
  }

  /**
   * The definition of `name` or `MODULE::name`; undefined if there is none, or several at different OIDs. A bare
   * built-in name stays the standard one, so that loading a vendor's files cannot change what a config means.
   */
  find(name: string): Definition | undefined {
    const [module, bare] = name.split('::');
    if (bare !== undefined) return this.catalog.named(bare).find((definition) => definition.module === module);
    const namesakes = this.catalog.named(name);
    const [first] = namesakes;
    return builtIns().catalog.named(name).length > 0 || namesakes.every(({ oid }) => oid === first?.oid)
      ? first
      : undefined;
  }

  /** Every module's definition of a bare name. */
  namesakes(name: string): readonly Definition[] {
    return this.catalog.named(name);
  }

  private refuseName(name: string): never {
    const [module = '', bare = name] = name.split('::');
    const namesakes = this.catalog.named(bare);
    if (bare === name && namesakes.length > 1) {
      const choices = namesakes.slice(0, 6).map((definition) => `${qualifiedName(definition)} (${definition.oid})`);
      throw new MibError('ambiguous-name', `${name} is ambiguous; write ${choices.join(' or ')}`);
    }
    const [elsewhere] = namesakes;
    let advice = elsewhere ? `; did you mean ${qualifiedName(elsewhere)}?` : suggestion(bare, this.catalog.names());
    if (bare !== name && !this.catalog.modules().has(module)) {
      advice = suggestion(module, this.catalog.modules()) || advice || '; add the folder that holds it';
      throw new MibError('unknown-name', `${name} is unknown, as no module ${module} is loaded${advice}`);
    }
    advice ||= '; load the MIB that defines it, or give the numeric OID';
    throw new MibError('unknown-name', `${name} is not a known MIB name${advice}`);
  }

  describe(oid: Oid): OidDescription {
    const cached = this.described.get(oid);
    if (cached) return cached;
    const definition = this.catalog.closest(oid);
    const suffix = definition ? oid.slice(definition.oid.length + 1) : oid;
    let name = oid;
    if (definition && suffix === '') name = definition.name;
    else if (definition?.kind === 'scalar' || definition?.kind === 'column') name = `${definition.name}.${suffix}`;
    const description = { name, definition, suffix, syntax: definition?.syntax };
    if (this.described.size >= CACHED_OIDS) this.described.clear();
    if (oid.length <= CACHED_OID_LENGTH) this.described.set(oid, description);
    return description;
  }

  /** The definition at exactly this OID. */
  at(oid: Oid): Definition | undefined {
    return this.catalog.at(oid);
  }

  /** `ifOperStatus.1`, `linkDown`, or the numeric OID when it has no name. */
  name(oid: Oid): string {
    return this.describe(oid).name;
  }

  /** A value as plain, unescaped text: by label, by display hint, or as text or hexadecimal. */
  format(varbind: Varbind, options: FormatOptions = NO_OPTIONS): string {
    return valueText(varbind, this.describe(varbind.oid).syntax, options, this);
  }

  /**
   * The value to SET at `oid`, checked against the MIB's labels, range and size. `type` is one of `VALUE_TYPES` or a
   * Net-SNMP letter, and is needed only where the MIB has none. Throws a MibError.
   */
  parseValue(oid: Oid, text: string, type?: string, { checked = true } = {}): SnmpValue {
    const { name, syntax } = this.describe(oid);
    return parseValue({ name, syntax, checked, resolve: (value) => this.resolve(value) }, text, type);
  }

  /** The index of a table, row or column. */
  indexOf({ kind, oid, index }: Definition): readonly IndexPart[] | undefined {
    if (kind === 'column') return this.catalog.at(parentOid(oid))?.index;
    return kind === 'table' ? this.rowOf(oid)?.index : index;
  }

  private rowOf(oid: Oid): Definition | undefined {
    const places = [oid, ...(this.catalog.at(oid)?.kind === 'table' ? this.catalog.children(oid) : [])];
    return places.map((place) => this.catalog.at(place)).find((definition) => definition?.kind === 'row');
  }

  /** The index of a column's instance, for display; undefined when the device did not encode it as the MIB says. */
  indexValues(oid: Oid): { name: string; text: string }[] | undefined {
    const { definition, suffix } = this.describe(oid);
    const index = definition?.kind === 'column' ? this.indexOf(definition) : undefined;
    const values = index && decodeIndex(index, suffix);
    if (!values) return undefined;
    return index.map((part, position) => ({
      name: part.name,
      text: valueText(indexValueAsSnmp(values[position] ?? '', part), part.syntax, NO_OPTIONS, this),
    }));
  }

  /** The columns of a table or row, in order; none for any other OID. */
  columns(oid: Oid): Definition[] {
    const row = this.rowOf(oid);
    return row ? this.catalog.children(row.oid).flatMap((child) => this.catalog.at(child) ?? []) : [];
  }

  /** What lies directly under an OID, in order. The root is `''`. */
  children(oid: Oid): MibChild[] {
    return this.catalog.children(oid).map((child) => {
      const { name, kind } = this.catalog.at(child) ?? { name: child.slice(child.lastIndexOf('.') + 1), kind: 'node' };
      return { oid: child, name, kind, hasChildren: this.catalog.hasChildren(child) };
    });
  }

  /** The details of the definition at or nearest above an OID, unless one module's own `definition` is given. */
  details(oid: Oid, definition: Definition | undefined = this.describe(oid).definition): MibDetails | undefined {
    return definition && detailsOf(definition, oid.slice(definition.oid.length + 1), this.indexOf(definition));
  }

  definitions(): Iterable<Definition> {
    return this.catalog.definitions();
  }
}
