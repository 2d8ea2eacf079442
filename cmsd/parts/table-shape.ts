import type { Oid } from '../../snmp/index.js';
import type { RowIndex } from './row-index.js';

/** The numbers that a table keeps for each row. The first three are masks, with a bit for each of the part's columns. */
export const Note = {
  /** The columns that the row's values are taken from. */
  Uses: 0,
  /** Those of them that it had at the discovery. */
  Had: 1,
  /** Those of them that the latest poll brought. */
  Seen: 2,
  /** Of its names and facts. */
  Hash: 3,
} as const;

type Note = (typeof Note)[keyof typeof Note];

const NOTES = 4;

/** What a discovery learned of each row. A row's notes lie side by side, since a poll finds them in no cache. */
export class TableShape {
  private readonly notes: Int32Array;

  /** `factColumns` are the columns of names and facts that the device has. */
  constructor(
    readonly index: RowIndex,
    rows: number,
    readonly factColumns: readonly Oid[],
  ) {
    this.notes = new Int32Array(rows * NOTES);
  }

  get(row: number, note: Note): number {
    return this.notes[row * NOTES + note] ?? 0;
  }

  set(row: number, note: Note, value: number): void {
    this.notes[row * NOTES + note] = value;
  }

  mark(row: number, note: Note, bit: number): void {
    this.set(row, note, this.get(row, note) | bit);
  }
}
