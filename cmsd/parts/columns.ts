import type { Oid, SnmpError, Varbind } from '../../snmp/index.js';
import { isPresent } from '../objects.js';
import type { Agent } from '../polling/agent.js';

/** Bounds what one endless table can cost. */
export const WALK_LIMITS = { maxRows: 100_000, maxTimeMs: 300_000 } as const;

const NO_CELLS: ReadonlyMap<string, Varbind> = new Map();

/** Whole columns, as a discovery reads them. */
export class Columns {
  /** The columns that could not be read to their end. */
  readonly failures: Map<Oid, SnmpError> = new Map();
  private readonly byOid: Map<Oid, Map<string, Varbind>> = new Map();

  constructor(private readonly agent: Agent) {}

  /** The column's values by index. */
  cells(column: Oid): ReadonlyMap<string, Varbind> {
    return this.byOid.get(column) ?? NO_CELLS;
  }

  failureOf(columns: readonly Oid[]): SnmpError | undefined {
    return columns.map((column) => this.failures.get(column)).find(Boolean);
  }

  /** Rejects only when the device has stopped answering: a column that fails costs none of the others. */
  async read(wanted: readonly Oid[]): Promise<void> {
    const columns = [...new Set(wanted)].filter((column) => !this.byOid.has(column));
    const together = columns.length > 0 ? await this.readTogether(columns) : undefined;
    if (!together) return;
    for (const column of columns) {
      const failure = columns.length > 1 ? await this.readTogether([column]) : together;
      if (failure) this.failures.set(column, failure);
    }
  }

  private async readTogether(columns: readonly Oid[]): Promise<SnmpError | undefined> {
    const lists = columns.map((column) => this.byOid.get(column) ?? new Map<string, Varbind>());
    columns.forEach((column, position) => this.byOid.set(column, lists[position] ?? new Map<string, Varbind>()));
    let failure: unknown;
    try {
      const { rows, partial } = await this.agent.session.table(columns, WALK_LIMITS);
      for (const { index, cells } of rows) {
        cells.forEach((cell, position) => isPresent(cell) && lists[position]?.set(index, cell));
      }
      failure = partial;
    } catch (error) {
      failure = error;
    }
    return failure === undefined ? undefined : this.agent.survive(failure);
  }
}
