import type { ReceivedPdu } from '../codec/pdu.js';
import { isException } from '../codec/varbinds.js';
import { CellCursor } from './cell.js';
import type { Column } from './column.js';
import { SnmpError } from './error.js';
import type { Attempt } from './exchange.js';
import { Fetch, type Wanted, isNamed } from './fetch.js';
import type { Peer } from './peer.js';
import type { SweepPlan } from './sweep-plan.js';
import type { SweepVisitor } from './types.js';

const MAX_FUTILE_REFETCHES = 3;

/** Deals the varbinds of a sweep's replies out to its columns and its visitor. */
export class ReplyReader {
  /** The first reason why the sweep is incomplete. */
  partial: SnmpError | undefined;
  visited: number = 0;
  /** The cells of the current reply that belonged to their columns, and their size. */
  cells: number = 0;
  cellBytes: number = 0;
  /** The current reply left a varbind out, so the rest of it was not read. */
  misaligned: boolean = false;
  private readonly cell: CellCursor = new CellCursor();
  private readonly tolerant: boolean;
  private batch: readonly Column[] = [];
  private turn: number = 0;

  constructor(
    private readonly peer: Peer,
    private readonly visitor: SweepVisitor,
    private readonly maxRows: number,
  ) {
    this.tolerant = peer.options.tolerantOrder ?? true;
  }

  /** How many varbinds the reply holds, counting no further than `most`. */
  count({ bytes, start, end }: ReceivedPdu, most: number): number {
    let count = 0;
    for (this.cell.reset(bytes, start, end); count < most && this.cell.next();) count++;
    return count;
  }

  open({ bytes, start, end }: ReceivedPdu, batch: readonly Column[]): void {
    this.cell.reset(bytes, start, end);
    this.batch = batch;
    this.misaligned = false;
    this.turn = this.cells = this.cellBytes = 0;
    for (const column of batch) {
      column.moved = false;
      column.repeated = undefined;
    }
  }

  /** Visits the scalars at the head of the reply: all of them, or none unless all are there. */
  readScalars({ bytes, start, end }: ReceivedPdu, { scalarNames }: SweepPlan): boolean {
    const { cell } = this;
    const sound = (name: Buffer): boolean => cell.next() && isNamed(cell, name) && !isException(cell) && !cell.garbled;
    if (!scalarNames.every(sound)) return false;
    cell.reset(bytes, start, end);
    for (let position = 0; position < scalarNames.length && cell.next(); position++) {
      this.visitScalar(position, cell.locate(cell.oidEnd - cell.oidStart));
    }
    return true;
  }

  async fetchScalars({ scalars, scalarNames }: SweepPlan, attempt: Attempt): Promise<void> {
    const wanted: Wanted[] = scalarNames.map((name, position) => ({ name, oid: scalars[position] ?? '' }));
    await new Fetch(this.peer, 'Get', attempt).run(wanted);
    wanted.forEach(({ cursor }, position) => {
      if (!cursor || isException(cursor)) return;
      this.visitScalar(position, this.cell.standOn(cursor, cursor.oidEnd - cursor.oidStart));
    });
  }

  /** Reads on to the end of the reply, or to a garbled cell, whose column it returns for `refetch`. */
  readCells(): Column | undefined {
    const { cell, batch } = this;
    while (cell.next()) {
      const column = batch[this.turn];
      if (++this.turn === batch.length) this.turn = 0;
      if (!column || column.done) continue;
      if (cell.type === 'EndOfMibView') column.done = true;
      else if (!column.contains(cell)) {
        if (!this.leave(column)) break;
      } else {
        const step = column.step(cell.locate(column.prefix.length), this.tolerant);
        if (step === 'new') {
          if (cell.garbled && column.futileRefetches < MAX_FUTILE_REFETCHES) return column;
          this.visit(column, cell);
        } else if (step === 'rewound') {
          this.peer.remember('unsorted', column.root);
          break;
        } else if (step === 'repeat') this.repeat(column);
      }
    }
    for (const column of batch) {
      if (column.repeated && !column.moved && !column.done) this.fail(column, column.loopError(column.repeated));
    }
    return undefined;
  }

  async refetch(column: Column, attempt: Attempt): Promise<void> {
    const { cell } = this;
    const wanted: Wanted = { oid: cell.oid(), name: cell.bytes.subarray(cell.oidStart, cell.oidEnd) };
    await new Fetch(this.peer, 'Get', attempt).run([wanted]);
    const { cursor } = wanted;
    const mended = cursor && isNamed(cursor, wanted.name) && cursor.type !== 'Invalid' && !isException(cursor);
    column.futileRefetches = mended ? 0 : column.futileRefetches + 1;
    this.visit(column, mended ? new CellCursor().standOn(cursor, column.prefix.length) : cell);
  }

  fail(column: Column, error: SnmpError): void {
    column.done = true;
    this.partial ??= error;
  }

  private visitScalar(position: number, cell: CellCursor): void {
    this.visited++;
    this.visitor.scalar?.(position, cell);
  }

  private visit(column: Column, cell: CellCursor): void {
    if (column.rows >= this.maxRows) {
      const message = `the walk of ${column.root} was stopped at its limit of ${this.maxRows} rows`;
      return this.fail(column, new SnmpError('limit', message, { alive: true }));
    }
    column.rows++;
    this.cells++;
    this.cellBytes += cell.end - cell.start;
    if (isException(cell)) return;
    this.visited++;
    this.visitor.cell(column.position, cell);
  }

  private repeat(column: Column): void {
    // Some agents end a table by handing the name back with noSuchObject or noSuchInstance.
    if (isException(this.cell)) column.done = true;
    else if (this.tolerant) column.repeated ??= this.cell.oid();
    else this.fail(column, column.loopError(this.cell.oid()));
  }

  /** The cell lies outside its column. False when that is no true end, but the reply has lost its alignment. */
  private leave(column: Column): boolean {
    const { cell, batch } = this;
    const unnamed = cell.oidStart === cell.oidEnd || (cell.bytes[cell.oidEnd - 1] ?? 0) >= 0x80;
    // A column that ends runs into the first row of another, never into a later one.
    this.misaligned = batch.some((other) => other.awaits(cell));
    if (this.misaligned) return false;
    if (batch.length > 1 && (unnamed || column.compare(cell) < 0)) {
      column.alone = true;
      return false;
    }
    column.done = true;
    if (!unnamed) return true;
    this.partial ??= new SnmpError('bad-reply', `the name after ${column.last} is not an OID`, { alive: true });
    return true;
  }
}
