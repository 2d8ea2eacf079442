import type { VarbindCursor } from '../codec/cursor.js';
import type { Credentials, Oid, Varbind } from '../codec/types.js';
import type { SnmpError } from './error.js';
import type { SweepPlan } from './sweep-plan.js';

export interface SessionOptions {
  /** An IPv4 or IPv6 address, or a host name. */
  host: string;
  /** Default 161. */
  port?: number;
  credentials: Credentials;
  /** The wait for the first try, doubled for each retry. Default 1000. */
  timeoutMs?: number;
  /** Wait the same on every try, as Net-SNMP's tools do. */
  steadyTimeout?: boolean;
  /** Default 2. */
  retries?: number;
  /** The most repetitions to ask for in a GETBULK. Default 50. */
  maxRepetitions?: number;
  /** The size of reply that GETBULK aims for. Default 1472, one Ethernet frame. */
  maxReplyBytes?: number;
  /** False: use GETNEXT only. */
  bulk?: boolean;
  /** Ignore replies from any address or port but the one asked. */
  strictSource?: boolean;
  /** False: a row out of order ends the walk with an error. By default only a row that comes twice does. */
  tolerantOrder?: boolean;
  /** Use 15-bit request IDs from the start. */
  smallIds?: boolean;
}

export interface RequestOptions {
  signal?: AbortSignal;
  /** The v3 context name. On v1 and v2c it is added to the community after `@`. */
  context?: string;
  timeoutMs?: number;
  retries?: number;
}

export interface BulkOptions extends RequestOptions {
  nonRepeaters?: number;
  maxRepetitions?: number;
}

export interface WalkOptions extends RequestOptions {
  /** For each column. Default 1,000,000. */
  maxRows?: number;
  /** Default ten minutes. */
  maxTimeMs?: number;
}

/** One value of a sweep. The object is reused: read what you need inside the visitor, and never keep it. */
export interface Cell extends Readonly<Omit<VarbindCursor, 'reset' | 'next' | 'broken'>> {
  /** The row's index when it is a single arc, as ifIndex is; else -1. */
  readonly index: number;
  /** The encoded index lies from here to `oidEnd` in `bytes`. */
  readonly indexStart: number;
  /** The index in dotted form. */
  indexText(): string;
}

/** Absent values are not visited. One that stays unreadable is visited with the type `Invalid` and the number NaN. */
export interface SweepVisitor {
  /** `position` counts in the plan's `scalars`. */
  scalar?(position: number, cell: Cell): void;
  /** `column` counts in the plan's `columns`. */
  cell(column: number, cell: Cell): void;
}

export interface Partiality {
  /** Set when the result is incomplete, and says why. */
  partial?: SnmpError;
}

export interface SweepResult extends Partiality {
  /** The length of the longest column. */
  rows: number;
  requests: number;
}

export interface WalkResult extends Partiality {
  /** In OID order. */
  varbinds: Varbind[];
}

export interface TableRow {
  index: string;
  /** One for each column asked for; undefined where the row has none. */
  cells: (Varbind | undefined)[];
}

export interface TableResult extends Partiality {
  /** In index order. */
  rows: TableRow[];
}

export interface SetOutcome {
  oid: Oid;
  /** Undefined when the value was set. */
  error?: SnmpError;
}

export interface Session {
  /** The address that the host name stands for; undefined until it has been looked up. */
  readonly address: string | undefined;
  /** The round trip of the latest answered request. */
  readonly rttMs: number | undefined;
  /** One varbind for each OID, in order. What the device lacks is NoSuchObject or NoSuchInstance, on v1 too. */
  get(oids: readonly Oid[], options?: RequestOptions): Promise<Varbind[]>;
  /** One varbind for each OID, in order. The end is EndOfMibView, on v1 too. */
  getNext(oids: readonly Oid[], options?: RequestOptions): Promise<Varbind[]>;
  getBulk(oids: readonly Oid[], options?: BulkOptions): Promise<Varbind[]>;
  /** One request, so all or nothing. A refusal rejects with the `status` and `oid` that the agent named. */
  set(varbinds: readonly Varbind[], options?: RequestOptions): Promise<Varbind[]>;
  /** One request for each varbind, with the outcome of each. */
  setEach(varbinds: readonly Varbind[], options?: RequestOptions): Promise<SetOutcome[]>;
  /** Everything under `root`, or `root` itself if it is an instance. If cut short, it throws after what it has. */
  walk(root: Oid, options?: WalkOptions): AsyncGenerator<Varbind, void>;
  walkAll(root: Oid, options?: WalkOptions): Promise<WalkResult>;
  /** Columns, of one table or several, joined by their whole index. */
  table(columns: readonly Oid[], options?: WalkOptions): Promise<TableResult>;
  /** The fast path. Like `walkAll` and `table`, it rejects if it read nothing, and otherwise reports `partial`. */
  sweep(plan: SweepPlan, visitor: SweepVisitor, options?: WalkOptions): Promise<SweepResult>;
  /** What the session has learned about the device's faults, in plain words. Empty for a healthy device. */
  quirks(): string[];
  /** Rejects what is under way with the kind `closed`. */
  close(): void;
}
