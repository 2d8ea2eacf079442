import { performance } from 'node:perf_hooks';
import type { Cell, Oid, SnmpError, SweepVisitor, Varbind } from '../../snmp/index.js';
import { isPresent } from '../objects.js';
import type { Agent } from '../polling/agent.js';
import type { Part } from '../profiles/part.js';
import { WALK_LIMITS } from './columns.js';
import { type Layout, layoutOf } from './layout.js';
import { identifyRow } from './row-identity.js';
import { inputNumber, type RowValues } from './row-values.js';
import type { Source } from './source.js';
import { Note, type TableShape } from './table-shape.js';

const { Uses: USES, Had: HAD, Seen: SEEN, Hash: HASH } = Note;

export type TableObjects = Pick<Part, 'entries' | 'indexColumn'>;

/** The index of the table's row that a trap's varbind is about. */
export function indexConcerned(table: TableObjects, { oid, value }: Varbind): number | string | undefined {
  for (const entry of table.entries) {
    if (oid.indexOf(entry) !== 0) continue;
    const dot = oid.indexOf('.', entry.length);
    const column = dot < 0 ? oid : oid.slice(0, dot);
    // Some agents send ifIndex with no instance, or a wrong one. Its value is always right.
    if (column === table.indexColumn && typeof value === 'number') return value;
    return dot < 0 ? undefined : oid.slice(dot + 1);
  }
  return undefined;
}

/** The rows of a table. Its `cell` method is the hot path of the whole daemon: it must allocate nothing. */
export class TableSource implements Source, SweepVisitor {
  outdated: boolean = false;
  private readonly layout: Layout;
  /** For each column of the sweep, the row that should come next. */
  private readonly nextRows: number[];
  private reply: Uint8Array | undefined;

  constructor(
    private readonly part: Part,
    private readonly agent: Agent,
    readonly values: RowValues,
    private readonly shape: TableShape,
  ) {
    let used = 0;
    for (let row = 0; row < values.rows; row++) used |= shape.get(row, USES);
    this.layout = layoutOf(part, used);
    this.nextRows = this.layout.inputs.map(() => 0);
  }

  async read(withUptime: boolean): Promise<SnmpError | undefined> {
    const { layout, shape, values } = this;
    for (let row = 0; row < values.rows; row++) shape.set(row, SEEN, 0);
    for (let column = 0; column < this.nextRows.length; column++) this.nextRows[column] = 0;
    this.outdated = false;
    if (layout.inputs.length === 0) return undefined;
    const plan = withUptime ? layout.planWithUptime : layout.plan;
    const { partial } = await this.agent.session.sweep(plan, this, WALK_LIMITS);
    this.reply = undefined;
    for (let row = 0; row < values.rows; row++) {
      const lacking = shape.get(row, USES) & ~shape.get(row, SEEN);
      if (lacking === 0) continue;
      this.clear(row, lacking);
      // A whole row may have gone, or a counter may now be in another column.
      if (!partial && lacking & shape.get(row, HAD)) this.outdated = true;
    }
    return partial;
  }

  scalar(_position: number, cell: Cell): void {
    this.agent.noteUptime(cell.number);
  }

  cell(column: number, cell: Cell): void {
    const { shape, values } = this;
    const { index } = shape;
    const row = index.isNumeric
      ? index.findArc(cell.index, this.nextRows[column] ?? 0)
      : index.findText(cell.indexText());
    const input = this.layout.inputs[column];
    const bit = this.layout.bits[column] ?? 0;
    if (cell.type === 'Null' || input === undefined) return;
    if (row < 0) return void (this.outdated = true);
    this.nextRows[column] = row + 1;
    if ((shape.get(row, USES) & bit) === 0) return;
    shape.mark(row, SEEN, bit);

    const { type, number } = cell;
    // A sweep can take seconds, so each reply has its own time.
    if (cell.bytes !== this.reply) {
      this.reply = cell.bytes;
      values.now = performance.now();
    }
    if (input.counter >= 0 && (type === 'Counter32' || type === 'Counter64')) {
      values.count(row, input, cell, type === 'Counter64');
    } else if (number >= 0 && !input.matches) values.set(row, input, number);
    else values.set(row, input, inputNumber(input, cell.varbind(), this.agent.wording));
  }

  isUnread(row: number): boolean {
    const had = this.shape.get(row, HAD);
    const seen = this.shape.get(row, SEEN);
    return (had & this.layout.essential & ~seen) !== 0 || (had !== 0 && seen === 0);
  }

  async review(rows: readonly number[], inPoll: boolean): Promise<boolean> {
    const { part, values, agent } = this;
    const { factColumns } = this.shape;
    const oids = rows.flatMap((row) => factColumns.map((column) => `${column}.${this.indexOf(row)}`));
    const varbinds = oids.length > 0 ? await agent.session.get(oids) : [];
    return rows.every((row, position) => {
      const cell = (column: Oid): Varbind | undefined =>
        factColumns.includes(column)
          ? varbinds[position * factColumns.length + factColumns.indexOf(column)]
          : undefined;
      if (identifyRow(part, this.indexOf(row), cell, agent.wording).hash !== this.shape.get(row, HASH)) return false;
      const before = this.discontinuity(row);
      for (const input of part.inputs.filter(({ polled, via }) => !polled && via === undefined)) {
        values.set(row, input, inputNumber(input, input.oids.map(cell).find(isPresent), agent.wording));
      }
      if (Object.is(before, this.discontinuity(row))) return true;
      // Between polls, the baselines too are from before the reset.
      if (inPoll) values.voidRates(row);
      else for (const input of part.inputs) if (input.counter >= 0) values.clear(row, input);
      return true;
    });
  }

  continues(row: number, old: Source, oldRow: number): boolean {
    return (
      old instanceof TableSource &&
      old.indexOf(oldRow) === this.indexOf(row) &&
      old.shape.get(oldRow, USES) === this.shape.get(row, USES) &&
      Object.is(old.discontinuity(oldRow), this.discontinuity(row))
    );
  }

  indexOf(row: number): string {
    return this.shape.index.textOf(row);
  }

  rowConcerned(varbind: Varbind): number {
    const index = indexConcerned(this.part, varbind);
    if (index === undefined) return -1;
    return typeof index === 'number' ? this.shape.index.findArc(index, 0) : this.shape.index.findText(index);
  }

  private discontinuity(row: number): number {
    return this.part.discontinuity < 0 ? NaN : this.values.get(row, this.part.discontinuity);
  }

  private clear(row: number, mask: number): void {
    const { inputs, bits } = this.layout;
    for (let column = 0; column < inputs.length; column++) {
      const input = inputs[column];
      if (input && mask & (bits[column] ?? 0)) this.values.clear(row, input);
    }
  }
}
