import { MAX_OID_ARCS } from '../../codec/oid.js';
import type { Oid } from '../../codec/types.js';
import type { MibProblem } from './problems.js';
import type { Scopes, ValueEntry } from './scopes.js';

/** Works out the numeric OID of each definition. It does not recurse, so no chain of parents can overflow the stack. */
export class Placer {
  /** Holds undefined for what has no OID, or is being worked out. */
  private readonly oids: Map<ValueEntry, Oid | undefined> = new Map();
  private readonly unknownParents: Set<string> = new Set();

  constructor(
    private readonly scopes: Scopes,
    private readonly problems: MibProblem[],
  ) {}

  oidOf(start: ValueEntry): Oid | undefined {
    if (this.oids.has(start)) return this.oids.get(start);
    const chain: ValueEntry[] = [];
    let above: ValueEntry | Oid | undefined = start;
    while (typeof above === 'object' && !this.oids.has(above)) {
      this.oids.set(above, undefined);
      chain.push(above);
      above = this.parentOf(above);
    }
    if (typeof above === 'object' && chain.includes(above)) this.refuse(above, 'it is its own ancestor');

    let oid = typeof above === 'object' ? this.oids.get(above) : above;
    for (const entry of chain.reverse()) {
      if (oid === undefined) break;
      oid = [...(oid === '' ? [] : [oid]), ...entry.value.placement.arcs].join('.');
      if (oid.length > MAX_OID_ARCS && oid.split('.').length > MAX_OID_ARCS) {
        return this.refuse(entry, `it is nested too deep, as an OID may have at most ${MAX_OID_ARCS} numbers`);
      }
      this.oids.set(entry, oid);
    }
    return oid;
  }

  private parentOf(entry: ValueEntry): ValueEntry | Oid | undefined {
    const { scope, value, earlierParent } = entry;
    const name = value.placement.parent;
    if (name === undefined) return '';
    const parent = earlierParent ?? this.scopes.value(scope, name, entry);
    if (parent) return 'scope' in parent ? parent : parent.oid;
    // A missing module has been reported already, and is the thing to mend.
    const source = scope.module.imports.get(name)?.module;
    if (source !== undefined && this.scopes.lacks(source, name)) return undefined;
    const key = `${scope.module.name}::${name}`;
    if (this.unknownParents.has(key)) return undefined;
    this.unknownParents.add(key);
    return this.refuse(entry, `its parent ${name} is not defined${source === undefined ? '' : ` in ${source}`}`);
  }

  private refuse({ scope, value }: ValueEntry, cause: string): undefined {
    const message = `${value.name} and all under it were left out: ${cause}`;
    this.problems.push({ severity: 'error', file: scope.module.file, line: value.line, message });
    return undefined;
  }
}
