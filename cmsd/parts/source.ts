import type { Oid, SnmpError, Varbind } from '../../snmp/index.js';
import type { RowValues } from './row-values.js';

/** Where one part's rows are on one device, as a discovery found them. */
export interface Source {
  readonly values: RowValues;
  /** The latest read showed that rows have come or gone. */
  readonly outdated: boolean;
  /** The instances that a single part is made of. */
  readonly oids?: readonly Oid[];
  /** Reads the polled values. Rejects if it read nothing, and resolves to the error if it read only some. */
  read(withUptime: boolean): Promise<SnmpError | undefined>;
  /** After a partial read: whether the row lacks a value that its status may depend on. */
  isUnread(row: number): boolean;
  /** Reads the rows' facts again, in a poll or between two. False when a row is no longer what it was. */
  review(rows: readonly number[], inPoll: boolean): Promise<boolean>;
  /** Whether a row's counters go on from those of a row of an earlier discovery. */
  continues(row: number, old: Source, oldRow: number): boolean;
  /** Empty for a single part. */
  indexOf(row: number): string;
  /** The row that a trap's varbind is about, or -1. */
  rowConcerned(varbind: Varbind): number;
}

export interface FoundRow {
  /** Empty for a single part. */
  name: string;
  description: string;
  /** False for a row that only some of the table's columns have. */
  listed: boolean;
}

export interface Discovery {
  source: Source;
  rows: FoundRow[];
  /** Why rows may be missing. */
  partial: SnmpError | undefined;
  /** The agent fell silent in a column of names. */
  namesCut?: boolean;
}
