import { compareOidBytes, decodeOid, encodeOid, isOid } from '../codec/oid.js';
import type { Oid } from '../codec/types.js';
import type { CellCursor } from './cell.js';
import { SnmpError } from './error.js';
import { startsWith } from './fetch.js';

const NO_PREFIX = Buffer.alloc(0);
const MAX_SKIPS = 3;

/** `new` is to be visited, `known` has been, and `rewound` means that the column starts again. */
export type Step = 'new' | 'known' | 'repeat' | 'rewound';

/** How far the walk of one column has got. */
export class Column {
  readonly prefix: Buffer;
  /** The name to go on from lies here: in the plan at first, then in a reply. */
  bytes: Buffer;
  start: number = 0;
  end: number;
  rows: number = 0;
  done: boolean = false;
  /** It has upset a request for several columns. */
  alone: boolean = false;
  /** Since the start of the current reply: whether it has moved on, and a row that it gave again. */
  moved: boolean = false;
  repeated: Oid | undefined;
  /** Garbled cells in a row that were no better when asked for alone. */
  futileRefetches: number = 0;
  private lastIndex: number = -1;
  private skips: number = 0;
  private skippedAtRow: number = -1;
  /** Kept only once rows have come out of order, so that a healthy walk makes no strings. */
  private seen: Set<string> | undefined;
  /** After a rewind, the rows up to this one have been visited already. */
  private visitedUpTo: Buffer | undefined;

  constructor(
    readonly position: number,
    readonly root: Oid,
    private readonly name: Buffer,
    unsorted: boolean,
  ) {
    this.bytes = name;
    this.end = name.length;
    // BER packs the first two arcs together, so a root of one arc is no prefix of its descendants.
    this.prefix = root.length === 1 ? NO_PREFIX : name;
    if (unsorted) this.seen = new Set();
  }

  get last(): Oid {
    return decodeOid(this.bytes, this.start, this.end) ?? this.root;
  }

  /** Whether the cell is a later row of this column, as far as order can tell. */
  awaits(cell: CellCursor): boolean {
    return this.rows > 0 && !this.seen && this.contains(cell) && this.compare(cell) > 0;
  }

  contains(cell: CellCursor): boolean {
    if (this.prefix === NO_PREFIX) return cell.oid().startsWith(`${this.root}.`);
    return startsWith(cell, this.prefix) && (cell.bytes[cell.oidEnd - 1] ?? 0) < 0x80;
  }

  /** Above 0 when the cell's name comes after the last one. */
  compare(cell: CellCursor): number {
    return compareOidBytes(cell.bytes, cell.oidStart, cell.oidEnd, this.bytes, this.start, this.end);
  }

  /** Takes a located cell that the column contains. */
  step(cell: CellCursor, tolerant: boolean): Step {
    const order = cell.index >= 0 && this.lastIndex >= 0 ? cell.index - this.lastIndex : this.compare(cell);
    if (order === 0 || (order < 0 && !tolerant)) return 'repeat';
    if (this.seen !== undefined) return this.stepTracked(cell, this.seen, order);
    if (order < 0) return this.rewind();
    this.moveTo(cell);
    return 'new';
  }

  /** Steps over a row that the agent fails on, by guessing its name. False when that has been tried enough. */
  skipRow(): boolean {
    if (this.skippedAtRow !== this.rows) this.skips = 0;
    this.skippedAtRow = this.rows;
    const guess = this.bytes === this.name ? `${this.root}.1` : this.last.replace(/\d+$/, (arc) => String(+arc + 1));
    if (++this.skips > MAX_SKIPS || !isOid(guess)) return false;
    this.restartAt(encodeOid(guess));
    return true;
  }

  loopError(oid: Oid): SnmpError {
    const message = `the walk of ${this.root} does not advance: after ${this.last} the device returned ${oid}`;
    return new SnmpError('loop', message, { alive: true, oid });
  }

  private stepTracked(cell: CellCursor, seen: Set<string>, order: number): Step {
    const key = cell.bytes.toString('latin1', cell.indexStart, cell.oidEnd);
    if (seen.has(key)) return 'repeat';
    seen.add(key);
    this.moveTo(cell);
    const upTo = this.visitedUpTo;
    if (upTo && order > 0 && compareOidBytes(cell.bytes, cell.oidStart, cell.oidEnd, upTo, 0, upTo.length) <= 0) {
      return 'known';
    }
    this.visitedUpTo = undefined;
    return 'new';
  }

  /** Only the names already passed can tell an unsorted table from a cycle, so they are read once more. */
  private rewind(): Step {
    this.visitedUpTo = this.bytes.subarray(this.start, this.end);
    this.seen = new Set();
    this.moved = true;
    this.restartAt(this.name);
    return 'rewound';
  }

  private restartAt(name: Buffer): void {
    this.bytes = name;
    this.start = 0;
    this.end = name.length;
    this.lastIndex = -1;
  }

  private moveTo(cell: CellCursor): void {
    // Storing a pointer costs a write barrier.
    if (this.bytes !== cell.bytes) this.bytes = cell.bytes;
    this.start = cell.oidStart;
    this.end = cell.oidEnd;
    this.lastIndex = cell.index;
    this.moved = true;
  }
}
