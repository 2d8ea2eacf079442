import { encodeOid, parseOid } from '../codec/oid.js';
import type { Oid } from '../codec/types.js';

export interface SweepObjects {
  /** Instances, such as sysUpTime.0. */
  scalars?: readonly Oid[];
  columns: readonly Oid[];
}

/** What to read in a sweep, encoded once. It holds nothing about a device, so many sessions can share one. */
export class SweepPlan {
  readonly scalars: readonly Oid[];
  readonly columns: readonly Oid[];
  readonly scalarNames: readonly Buffer[];
  readonly columnNames: readonly Buffer[];
  /** Every scalar ends in 0, so a GETBULK can fetch it as the successor of its parent. */
  readonly scalarsCanRide: boolean;

  constructor({ scalars = [], columns }: SweepObjects) {
    this.scalars = scalars.map((oid) => parseOid(oid).join('.'));
    this.columns = columns.map((oid) => parseOid(oid).join('.'));
    this.scalarNames = this.scalars.map(encodeOid);
    this.columnNames = this.columns.map(encodeOid);
    this.scalarsCanRide =
      this.scalarNames.every((name) => name.length > 1) && this.scalars.every((oid) => oid.endsWith('.0'));
  }
}
