import { builtIns } from '../built-in/index.js';
import type { Definition, Syntax } from '../definition.js';
import type { ParsedModule, TypeAssignment, ValueAssignment } from '../smi/module.js';
import type { MibProblem } from './problems.js';

export interface SourceModule extends ParsedModule {
  file: string;
}

/** A module, with its own names at hand. */
export interface Scope {
  module: SourceModule;
  values: Map<string, ValueEntry>;
  types: Map<string, TypeEntry>;
  entries: ValueEntry[];
  /** The modules that it imports from. */
  sources: ReadonlySet<string>;
  /** The copy of the same module that takes precedence over this one. */
  winner?: Scope;
  /** Answers to look-ups outside the module, which cost a search. */
  borrowed: { values: Map<string, ValueEntry | undefined>; types: Map<string, TypeEntry | undefined> };
}

export interface ValueEntry {
  scope: Scope;
  value: ValueAssignment;
  /** Where a module uses a name twice, a child means the one written last before it. */
  earlierParent?: ValueEntry;
}

export interface TypeEntry {
  scope: Scope;
  assignment: TypeAssignment;
}

interface Entries {
  values: ValueEntry;
  types: TypeEntry;
}

/** The modules that define the language itself, under the names that files import them by. */
const BASE_MODULE = /^(SNMPv2-(SMI|TC|CONF)|RFC-?(1065|1155|1212|1215|1442|1443|1444|190[234]|257[89]|2580))\b/i;
/** Standard modules were renamed from one RFC to the next, and kept their objects. */
const STANDARD_MODULE = /^(RFC-?\d|SNMPv2-)/i;
const COMMON_WORD = /^[a-z]+$/;
const MAX_RE_EXPORTS = 8;
const MAX_CANDIDATES = 64;
const KINDRED_PREFIX = 3;
const ENTRIES_PER_STEP = 500;

function commonPrefix(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

function withOtherInitial(name: string): string {
  return name.replace(/^./, (first) => (first < 'a' ? first.toLowerCase() : first.toUpperCase()));
}

/** Newest first, which also puts SMIv2 before SMIv1; then the fuller; then in the order found. */
function byPrecedence(a: SourceModule, b: SourceModule): number {
  return a.updated === b.updated ? b.values.length - a.values.length : a.updated < b.updated ? 1 : -1;
}

/** Says what a name means inside a module. Nothing depends on the order in which files were read. */
export class Scopes {
  readonly all: Scope[] = [];
  private readonly byModule: Map<string, Scope[]> = new Map();
  private readonly definers: Map<string, Scope[]> = new Map();

  constructor(private readonly problems: MibProblem[]) {}

  *build(modules: readonly SourceModule[]): Generator<void, void> {
    for (const module of modules.toSorted(byPrecedence)) yield* this.add(module);
    for (const { module } of this.all) {
      this.reportMissing(module);
      yield;
    }
  }

  private *add(module: SourceModule): Generator<void, void> {
    const copies = this.copies(module.name);
    const borrowed = { values: new Map(), types: new Map() };
    const winner = copies.find((copy) => copy.module.name === module.name);
    const sources = new Set([...module.imports.values()].map((source) => source.module));
    const scope: Scope = { module, values: new Map(), types: new Map(), entries: [], sources, winner, borrowed };
    if (copies.length < MAX_CANDIDATES) this.byModule.set(module.name.toUpperCase(), [...copies, scope]);
    this.all.push(scope);
    if (winner) {
      const message = `${module.name} is also in ${winner.module.file}, which wins where they differ`;
      const { file, line, name } = module;
      this.problems.push({ severity: 'warning', topic: 'duplicate-module', file, line, message, module: name });
    }

    const latest = new Map<string, ValueEntry>();
    for (const value of module.values) {
      const entry = { scope, value, earlierParent: latest.get(value.placement.parent ?? '') };
      const known = scope.values.get(value.name);
      if (!known) this.noteDefiner(value.name, scope);
      if (!known || (known.value.implicit && !value.implicit)) scope.values.set(value.name, entry);
      if (!value.implicit) latest.set(value.name, entry);
      if (scope.entries.push(entry) % ENTRIES_PER_STEP === 0) yield;
    }
    for (const [name, assignment] of module.types) {
      scope.types.set(name, { scope, assignment });
      this.noteDefiner(name, scope);
    }
    yield;
  }

  private noteDefiner(name: string, scope: Scope): void {
    const definers = this.definers.get(name);
    if (!definers) this.definers.set(name, [scope]);
    else if (definers.length < MAX_CANDIDATES && !scope.winner) definers.push(scope);
  }

  private copies(module: string): readonly Scope[] {
    return this.byModule.get(module.toUpperCase()) ?? [];
  }

  /** Whether a module is absent, and the built-in names do not make up for it. */
  lacks(module: string, symbol: string): boolean {
    if (this.copies(module).length > 0 || BASE_MODULE.test(module)) return false;
    const { catalog, types } = builtIns();
    return !this.isStandard(module) || (catalog.named(symbol).length === 0 && !types.has(symbol));
  }

  private isStandard(module: string): boolean {
    return STANDARD_MODULE.test(module) || builtIns().modules.has(module);
  }

  private reportMissing({ name, file, imports }: SourceModule): void {
    const reported = new Set<string>();
    for (const [symbol, { module, line }] of imports) {
      if (reported.has(module) || !this.lacks(module, symbol)) continue;
      reported.add(module);
      const message = `module ${module} is missing; ${name} imports ${symbol} from it`;
      this.problems.push({ severity: 'error', topic: 'missing-module', file, line, message, module });
    }
  }

  /** Follows an import, also through modules that only import the name themselves. */
  private imported<Kind extends keyof Entries>(kind: Kind, scope: Scope, name: string): Entries[Kind] | undefined {
    let importer: Scope | undefined = scope;
    for (let hops = 0; importer && hops < MAX_RE_EXPORTS; hops++) {
      const copies: readonly Scope[] = this.copies(importer.module.imports.get(name)?.module ?? '');
      const definer = copies.find((copy) => copy[kind].has(name));
      if (definer) return own(kind, definer, name);
      importer = copies[0];
    }
    return undefined;
  }

  /**
   * For a name with a wrong import or none. A wrong OID is worse than a missing one, so a common word such as
   * `products` is not taken from a stranger when the module that should define it is named.
   */
  private guessed<Kind extends keyof Entries>(kind: Kind, scope: Scope, name: string): Entries[Kind] | undefined {
    const { imports } = scope.module;
    const stated = imports.get(name)?.module;
    const rank = ({ module }: Scope): number =>
      (scope.sources.has(module.name) ? 100 : 0) + commonPrefix(module.name, stated ?? scope.module.name);
    const candidates = (this.definers.get(name) ?? []).filter((other) => other !== scope && other[kind].has(name));
    const [best] = candidates.sort((a, b) => rank(b) - rank(a));
    if (!best) return undefined;
    const placement = best.values.get(name)?.value.placement;
    const isVendorRoot = placement?.parent === 'enterprises' && placement.arcs.length === 1;
    if (stated !== undefined && COMMON_WORD.test(name) && !isVendorRoot && rank(best) < KINDRED_PREFIX)
      return undefined;

    const cause = stated === undefined ? 'is not imported' : `is not in ${stated}`;
    const { file, line } = scope.module;
    const message = `${name} ${cause}; took it from ${best.module.name}`;
    this.problems.push({ severity: 'warning', file, line: imports.get(name)?.line ?? line, message });
    return own(kind, best, name);
  }

  private borrow<Kind extends keyof Entries>(kind: Kind, scope: Scope, name: string): Entries[Kind] | undefined {
    const answers = scope.borrowed[kind] as Map<string, Entries[Kind] | undefined>;
    if (!answers.has(name)) {
      answers.set(name, own(kind, scope, withOtherInitial(name)) ?? this.guessed(kind, scope, name));
    }
    return answers.get(name);
  }

  /** A vendor's own `system` is never mistaken for the standard one, even when the vendor's module is missing. */
  private builtInValue(scope: Scope, name: string): Definition | undefined {
    const [definition] = builtIns().catalog.named(name);
    const stated = scope.module.imports.get(name)?.module;
    const isCommonWord = COMMON_WORD.test(name) && definition?.module !== 'SNMPv2-SMI';
    const isVendors = stated !== undefined && !this.isStandard(stated) && this.copies(stated).length === 0;
    return isCommonWord && isVendors ? undefined : definition;
  }

  /** `asker` is passed over, so that `system ::= { system 1 }` means the imported one. */
  value(scope: Scope, name: string, asker?: ValueEntry): ValueEntry | Definition | undefined {
    const local = scope.values.get(name);
    if (local && local !== asker) return local;
    return this.imported('values', scope, name) ?? this.builtInValue(scope, name) ?? this.borrow('values', scope, name);
  }

  type(scope: Scope, name: string): TypeEntry | Syntax | undefined {
    const found = scope.types.get(name) ?? this.imported('types', scope, name) ?? builtIns().types.get(name);
    return found ?? this.borrow('types', scope, name);
  }
}

function own<Kind extends keyof Entries>(kind: Kind, scope: Scope, name: string): Entries[Kind] | undefined {
  return scope[kind].get(name) as Entries[Kind] | undefined;
}
