import { builtIns } from '../built-in/index.js';
import { SMI_TYPES } from '../built-in/outline.js';
import { isOctets, type Syntax } from '../definition.js';
import type { TypeText } from '../smi/module.js';
import type { Scope, Scopes, TypeEntry } from './scopes.js';

export const MAX_TYPE_DEPTH: number = 32;

const SMI_TYPES_IN_ANY_CASE = new Map([...SMI_TYPES].map(([name, syntax]) => [name.toLowerCase(), syntax]));

/** Authors confuse ranges with sizes, so the base type decides which a constraint is. */
function refined(inherited: Syntax, { labels, ranges, sizes }: TypeText): Syntax {
  const octets = isOctets(inherited.base);
  const limits = octets ? (sizes ?? ranges) : ranges;
  if (!labels && !limits) return inherited;
  return { ...inherited, ...(labels && { labels }), ...(limits && { [octets ? 'sizes' : 'ranges']: limits }) };
}

/** Follows textual conventions down to a base type, gathering hints, labels and limits on the way. */
export class Syntaxes {
  private readonly conventions: Map<TypeEntry, Syntax | undefined> = new Map();

  constructor(private readonly scopes: Scopes) {}

  /** Undefined for a type that is unknown, circular, nested too deep, or a SEQUENCE. */
  resolve(scope: Scope, type: TypeText, depth: number = 0): Syntax | undefined {
    const { name } = type;
    const found = SMI_TYPES.get(name) ?? this.scopes.type(scope, name) ?? SMI_TYPES_IN_ANY_CASE.get(name.toLowerCase());
    const inherited = found && 'scope' in found ? this.convention(name, found, depth) : found;
    return inherited && refined(inherited, type);
  }

  private convention(name: string, entry: TypeEntry, depth: number): Syntax | undefined {
    if (this.conventions.has(entry) || depth >= MAX_TYPE_DEPTH) return this.conventions.get(entry);
    this.conventions.set(entry, undefined);
    const standard = builtIns().types.get(name);
    const inherited = this.resolve(entry.scope, entry.assignment.type, depth + 1) ?? standard;
    // SMIv1 has no hints, and its modules each define DisplayString or MacAddress as a bare OCTET STRING.
    const hint =
      entry.assignment.hint ?? inherited?.hint ?? (standard?.base === inherited?.base ? standard?.hint : undefined);
    const syntax = inherited && { ...inherited, name, hint };
    this.conventions.set(entry, syntax);
    return syntax;
  }
}
