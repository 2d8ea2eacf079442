import type { Oid } from '../../codec/types.js';
import { builtIns } from '../built-in/index.js';
import { SMI_TYPES } from '../built-in/outline.js';
import { Catalog } from '../catalog.js';
import { parentOid, type Definition, type DefinitionKind, type IndexPart, type Syntax } from '../definition.js';
import { Placer } from './placer.js';
import type { MibProblem } from './problems.js';
import { Scopes, type Scope, type SourceModule, type ValueEntry } from './scopes.js';
import { MAX_TYPE_DEPTH, Syntaxes } from './syntaxes.js';

const MAX_AUGMENTS = 8;
const ENTRIES_PER_STEP = 50;

/** Turns parsed modules into definitions, once all of them are known. */
class Linker {
  private readonly scopes: Scopes;
  private readonly placer: Placer;
  private readonly syntaxes: Syntaxes;
  private readonly tables: Map<Oid, ValueEntry> = new Map();
  private readonly rows: Set<Oid> = new Set();

  constructor(private readonly problems: MibProblem[]) {
    this.scopes = new Scopes(problems);
    this.placer = new Placer(this.scopes, problems);
    this.syntaxes = new Syntaxes(this.scopes);
  }

  *link(modules: readonly SourceModule[]): Generator<void, Catalog> {
    const catalog = new Catalog();
    for (const definition of builtIns().catalog.definitions()) catalog.add(definition);
    yield* this.scopes.build(modules);
    yield* this.forEachPlaced((entry, oid) => {
      const { type, index, augments } = entry.value.clauses;
      if (type?.name === 'SEQUENCE OF') this.tables.set(oid, entry);
      else if ((index ?? augments) && !this.syntaxOf(entry)) this.rows.add(oid);
    });
    yield* this.forEachPlaced((entry, oid) => {
      const { scope, value } = entry;
      const overruled = scope.winner?.values.has(value.name) ?? false;
      const repeated =
        value.implicit && catalog.at(oid) && catalog.named(value.name).some((known) => known.oid === oid);
      if (!overruled && !repeated) catalog.add(this.define(entry, oid));
    });
    return catalog;
  }

  private *forEachPlaced(visit: (entry: ValueEntry, oid: Oid) => void): Generator<void, void> {
    let count = 0;
    for (const { entries } of this.scopes.all) {
      for (const entry of entries) {
        const oid = this.placer.oidOf(entry);
        if (oid !== undefined) visit(entry, oid);
        if (++count % ENTRIES_PER_STEP === 0) yield;
      }
    }
  }

  private syntaxOf({ scope, value }: ValueEntry): Syntax | undefined {
    return value.clauses.type && this.syntaxes.resolve(scope, value.clauses.type);
  }

  private kindOf(entry: ValueEntry, oid: Oid): DefinitionKind {
    const { kind, clauses } = entry.value;
    if (kind !== 'scalar') return kind;
    if (clauses.type?.name === 'SEQUENCE OF') return 'table';
    const parent = parentOid(oid);
    if (this.rows.has(oid) || (this.tables.has(parent) && !this.syntaxOf(entry))) return 'row';
    return this.rows.has(parent) || this.tables.has(parentOid(parent)) ? 'column' : 'scalar';
  }

  private indexSyntax(scope: Scope, name: string): Syntax | undefined {
    const object = SMI_TYPES.has(name) ? undefined : this.scopes.value(scope, name);
    if (!object) return this.syntaxes.resolve(scope, { name });
    return 'scope' in object ? this.syntaxOf(object) : object.syntax;
  }

  private indexOf({ scope, value }: ValueEntry, hops: number = 0): readonly IndexPart[] | undefined {
    const { index, augments } = value.clauses;
    if (index) return index.map((part) => ({ ...part, syntax: this.indexSyntax(scope, part.name) }));
    const base = augments !== undefined && hops < MAX_AUGMENTS ? this.scopes.value(scope, augments) : undefined;
    return base && 'scope' in base ? this.indexOf(base, hops + 1) : base?.index;
  }

  private reportUntyped({ scope, value }: ValueEntry): void {
    const type = value.clauses.type?.name;
    const source = scope.module.imports.get(type ?? '')?.module;
    if (type !== undefined && source !== undefined && this.scopes.lacks(source, type)) return;
    const cause = type ? `${type} is undefined, circular or over ${MAX_TYPE_DEPTH} types deep` : 'it has no SYNTAX';
    const message = `${value.name} has no known type: ${cause}`;
    this.problems.push({ severity: 'warning', file: scope.module.file, line: value.line, message });
  }

  private define(entry: ValueEntry, oid: Oid): Definition {
    const { name, clauses } = entry.value;
    const { status, description, objects, augments } = clauses;
    const kind = this.kindOf(entry, oid);
    const definition: Definition = { module: entry.scope.module.name, name, oid, kind, status, description, objects };
    if (entry.value.kind !== 'scalar') return definition;

    definition.access = clauses.access;
    if (kind === 'row') {
      // Some SMIv1 modules put the INDEX on the table.
      const table = this.tables.get(parentOid(oid));
      return { ...definition, augments, index: this.indexOf(entry) ?? (table && this.indexOf(table)) };
    }
    if (kind === 'table') return definition;
    // A standard module that is loaded without its imports must not know less than the built-in names do.
    const syntax = this.syntaxOf(entry) ?? builtIns().catalog.at(oid)?.syntax;
    if (!syntax) this.reportUntyped(entry);
    return { ...definition, syntax, units: clauses.units, defaultValue: clauses.defaultValue };
  }
}

/** The built-in definitions and those of `modules`. What cannot be placed is added to `problems`. */
export function link(modules: readonly SourceModule[], problems: MibProblem[]): Generator<void, Catalog> {
  return new Linker(problems).link(modules);
}
