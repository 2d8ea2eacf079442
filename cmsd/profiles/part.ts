import type { Status } from '../../protocol/state.js';
import type { Oid } from '../../snmp/index.js';
import type { Take } from '../config/profile.js';
import type { ThresholdConfig } from '../config/threshold.js';
import type { Deeds } from '../deed.js';
import type { Labels } from './formula.js';
import type { Condition, Program } from './machine.js';

/** A number that each row has. Its position among the part's values is its slot in the row, and its register. */
export interface Value {
  name: string;
  labels: Labels | undefined;
  unit: string;
  /** False for a fact, and for a formula of facts alone. */
  polled: boolean;
}

/** A value that is read from the device. */
export interface Input {
  slot: number;
  /** Of these, the first that the device has. */
  oids: readonly Oid[];
  polled: boolean;
  /** Its position among the part's rates, or -1. */
  counter: number;
  scale: number;
  /** The slot of the most that a rate can plausibly be, or -1. */
  most: number;
  unsigned: boolean;
  labels: Labels | undefined;
  matches: RegExp | undefined;
  via: Oid | undefined;
  take: Take | undefined;
  filters: readonly (readonly [column: Oid, pattern: RegExp])[];
}

/** One of the columns that a polled input may come from. Its position is its bit in a row's masks. */
export interface Column {
  oid: Oid;
  input: Input;
}

export interface Rule {
  /** Absent for the rule that takes what is left. */
  when: Condition | undefined;
  status: Status;
  /** Text, and the slots of the values that stand in it. */
  reason: readonly (string | number)[];
}

export interface Info {
  oids: readonly Oid[];
  sum: boolean;
}

/** A part of a profile with its names resolved and its formulas compiled. Every device shares it. */
export interface Part {
  profile: string;
  /** The segment after the device's: `if`, `cpu`. */
  kind: string;
  isTable: boolean;
  /** Equal for parts that work alike. */
  signature: string;
  values: readonly Value[];
  inputs: readonly Input[];
  columns: readonly Column[];
  counters: number;
  rowColumns: readonly Oid[];
  /** The first of them, if its value is the row's whole index, as ifIndex is. */
  indexColumn: Oid | undefined;
  nameColumns: readonly Oid[];
  namePattern: RegExp | undefined;
  description: string | undefined;
  descriptionColumns: readonly Oid[];
  /** What the OIDs of its table's columns start with, up to the column's own arc. */
  entries: readonly string[];
  /** A slot, or -1. */
  discontinuity: number;
  /** Scratch space: a row is copied in, and the programs run on it. */
  registers: Float64Array;
  /** Computes everything. */
  discoveryProgram: Program;
  /** Computes what depends on polled values. */
  pollProgram: Program;
  /** Registers, or -1. */
  where: number;
  waitFor: number;
  idle: boolean;
  rules: readonly Rule[];
  thresholds: ReadonlyMap<string, ThresholdConfig>;
  /** Slots. */
  shown: readonly number[];
  series: readonly number[];
  info: ReadonlyMap<string, Info>;
  informationals: readonly string[];
  deeds: Deeds;
}
