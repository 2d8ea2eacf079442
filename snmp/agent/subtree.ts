import type { ErrorStatus } from '../codec/tags.js';
import type { Oid, SnmpValue, Varbind } from '../codec/types.js';
import type { AgentRequest } from './request.js';

export type StatusName = Exclude<keyof typeof ErrorStatus, 'noError'>;

/** Refuses a request with one of SNMPv2's error statuses; the agent translates it for a v1 manager. */
export class StatusError extends Error {
  override readonly name: string = 'StatusError';

  /** `oid` names the varbind at fault. The agent fills it in where only one can be meant. */
  constructor(
    readonly status: StatusName,
    public oid?: Oid,
  ) {
    super(status);
  }
}

/** The second phase of a SET: something that has passed every check and is not done yet. */
export interface Change {
  /** The varbind to blame if `commit` fails. */
  oid?: Oid;
  commit(): unknown;
  /** Called when a later change of the same request fails. Without it the manager is told `undoFailed`. */
  undo?(): unknown;
}

/** A part of the OID tree that an agent serves. */
export interface Subtree {
  /** Every object lies at or under it. Empty for one that may hold anything. */
  readonly root: Oid;
  /** Undefined for an unknown object; `NO_SUCH_INSTANCE` for a known object that has no such instance. */
  get(oid: Oid): SnmpValue | undefined;
  /** The first instance after `oid`, which may lie before `root`. */
  next(oid: Oid): Varbind | undefined;
  /** The first phase of a SET: checks, changes nothing, and refuses by throwing a StatusError. */
  prepare?(varbinds: readonly Varbind[], request: AgentRequest): Change[];
}

export const NO_SUCH_INSTANCE: SnmpValue = { type: 'NoSuchInstance', value: null };

/** Sorts after everything under `oid`, since no real arc is this large. */
export function endOf(oid: Oid): Oid {
  return `${oid}.4294967296`;
}

/** Runs a check, and names `oid` as the varbind at fault if it refuses, or if its change fails later. */
export function blaming(oid: Oid, prepare: () => Change): Change {
  try {
    const change = prepare();
    change.oid ??= oid;
    return change;
  } catch (error) {
    if (error instanceof StatusError) error.oid ??= oid;
    throw error;
  }
}
