import { compareOids, isWithin } from '../codec/oid.js';
import type { Oid, SnmpValue, Varbind } from '../codec/types.js';
import { earlier } from './oid-map.js';
import type { AgentRequest } from './request.js';
import { type Cells, RowLifecycle, type RowStatusOptions } from './row-status.js';
import type { RowSource } from './rows.js';
import { type Change, NO_SUCH_INSTANCE, StatusError, type Subtree, blaming } from './subtree.js';
import { type Accepts, checkValue } from './values.js';

export interface Column<Row> {
  /** Undefined where the row has no value, which leaves a hole. */
  read(row: Row): SnmpValue | undefined;
  /** Makes the column settable: in a row that is being created, and with `write` in any row. */
  accepts?: Accepts;
  /** What a new row gets when the manager gives none. A settable column without one is required. */
  initial?: SnmpValue;
  /** Checks further, changes nothing, and returns the change to make. */
  write?(row: Row, value: SnmpValue, request: AgentRequest): Change;
}

export interface TableOptions<Row> {
  /** The OID of the table's entry, such as ifEntry. */
  entry: Oid;
  rows: RowSource<Row>;
  /** By column number. A bare function is a column that can only be read. */
  columns: Readonly<Record<number, Column<Row> | Column<Row>['read']>>;
  /** Lets managers create and destroy rows. */
  rowStatus?: RowStatusOptions<Row>;
}

/** A conceptual table. A step of a walk costs one look-up among the rows. */
export class Table<Row> implements Subtree {
  readonly root: Oid;
  private readonly rows: RowSource<Row>;
  private readonly columns: Map<number, Column<Row>> = new Map();
  private readonly numbers: number[];
  private readonly lifecycle: RowLifecycle<Row> | undefined;

  constructor({ entry, rows, columns, rowStatus }: TableOptions<Row>) {
    this.root = entry;
    this.rows = rows;
    for (const [number, each] of Object.entries(columns)) {
      this.columns.set(Number(number), 'read' in each ? each : { read: each });
    }
    this.lifecycle = rowStatus && new RowLifecycle(rowStatus, rows, new Map(this.columns));
    if (rowStatus) this.columns.set(rowStatus.column, RowLifecycle.column);
    this.numbers = [...this.columns.keys()].sort((a, b) => a - b);
  }

  get(oid: Oid): SnmpValue | undefined {
    const [number, suffix] = this.split(oid);
    return this.columns.has(number) ? (this.cell(number, suffix) ?? NO_SUCH_INSTANCE) : undefined;
  }

  next(oid: Oid): Varbind | undefined {
    const inside = isWithin(oid, this.root);
    if (!inside && compareOids(oid, this.root) > 0) return undefined;
    const [from, start] = inside ? this.split(oid) : [0, ''];
    for (const number of this.numbers) {
      if (number < from) continue;
      for (let suffix = this.after(number === from ? start : ''); suffix !== undefined; suffix = this.after(suffix)) {
        const value = this.cell(number, suffix);
        if (value) return { ...value, oid: `${this.root}.${number}.${suffix}` };
      }
    }
    return undefined;
  }

  prepare(varbinds: readonly Varbind[], request: AgentRequest): Change[] {
    const byRow = new Map<string, Cells>();
    for (const varbind of varbinds) {
      const [number, suffix] = this.split(varbind.oid);
      const column = this.columns.get(number);
      if (!column?.write && !(column?.accepts && this.lifecycle)) throw new StatusError('notWritable', varbind.oid);
      if (column.accepts) checkValue(varbind, column.accepts);
      byRow.set(suffix, (byRow.get(suffix) ?? new Map<number, Varbind>()).set(number, varbind));
    }
    return [...byRow].flatMap(([suffix, cells]) => {
      const changes = this.lifecycle?.prepare(suffix, cells, request);
      return changes ?? this.prepareWrites(suffix, cells, request);
    });
  }

  private prepareWrites(suffix: string, cells: Cells, request: AgentRequest): Change[] {
    const row = this.rows.get(suffix);
    return [...cells].flatMap(([number, varbind]) => {
      const column = this.columns.get(number);
      if (row === undefined) throw new StatusError('noCreation', varbind.oid);
      if (column === RowLifecycle.column) return [];
      // Such a column is fixed while its row is active.
      if (!column?.write) throw new StatusError('inconsistentValue', varbind.oid);
      return blaming(varbind.oid, column.write.bind(column, row, varbind, request));
    });
  }

  private after(suffix: string): string | undefined {
    return earlier(this.rows.after(suffix), this.lifecycle?.after(suffix));
  }

  private cell(number: number, suffix: string): SnmpValue | undefined {
    const row = this.rows.get(suffix);
    return row === undefined ? this.lifecycle?.draftCell(number, suffix) : this.columns.get(number)?.read(row);
  }

  private split(oid: Oid): [column: number, suffix: string] {
    const start = this.root.length + 1;
    const dot = oid.indexOf('.', start);
    return dot < 0 ? [Number(oid.slice(start)), ''] : [Number(oid.slice(start, dot)), oid.slice(dot + 1)];
  }
}
