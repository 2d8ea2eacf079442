import type { ReceivedPdu } from '../codec/pdu.js';
import { errorStatusName } from '../codec/tags.js';
import type { Oid, SnmpVersion } from '../codec/types.js';
import type { Channel } from './channel.js';
import { SnmpError } from './error.js';
import type { Attempt } from './exchange.js';
import { RequestSizes } from './request-sizes.js';
import type { SweepPlan } from './sweep-plan.js';
import type { Target } from './target.js';
import type { RequestOptions, SessionOptions } from './types.js';

const MAX_REMEMBERED_OIDS = 256;

/** What sweeps of one plan have shown about one device. */
export interface PlanMemory {
  rows: number;
  /** The usual size of one varbind. */
  cellBytes: number;
  /** For this many more sweeps the scalars get a GET of their own, having failed to ride along in a GETBULK. */
  scalarsByGet: number;
  /** The latest sweep went through, so silence now is more likely death than a request too large. */
  proven: boolean;
}

/** A device as a session sees it: the way there, its settings, and what has been learned about it. */
export class Peer {
  readonly version: SnmpVersion;
  readonly sizes: RequestSizes = new RequestSizes();
  /** OIDs that fail any request they are in, and so are asked for alone. */
  spoilers: Set<Oid> | undefined;
  /** Columns whose rows have come out of order. */
  unsorted: Set<Oid> | undefined;
  /** The longest GETBULK that has agreed with GETNEXT, and whether any has been caught not to. */
  auditedRepetitions: number = 0;
  bulkMisleads: boolean = false;
  private readonly defaults: Attempt;
  private readonly plans: WeakMap<SweepPlan, PlanMemory> = new WeakMap();

  constructor(
    readonly target: Target,
    readonly channel: Channel,
    readonly options: SessionOptions,
  ) {
    const { credentials, timeoutMs = 1000, retries = 2 } = options;
    const context = credentials.version === '3' ? (credentials.context ?? '') : '';
    this.version = credentials.version;
    this.defaults = { timeoutMs, retries, context, signal: undefined };
  }

  attempt(options: RequestOptions | undefined): Attempt {
    const { defaults } = this;
    if (!options) return defaults;
    const { timeoutMs = defaults.timeoutMs, retries = defaults.retries, context = defaults.context, signal } = options;
    checkTiming(options);
    return { timeoutMs, retries, context, signal };
  }

  memoryOf(plan: SweepPlan): PlanMemory {
    let memory = this.plans.get(plan);
    if (!memory) this.plans.set(plan, (memory = { rows: 0, cellBytes: 32, scalarsByGet: 0, proven: false }));
    return memory;
  }

  remember(list: 'spoilers' | 'unsorted', oid: Oid): void {
    const oids = (this[list] ??= new Set());
    if (oids.size < MAX_REMEMBERED_OIDS) oids.add(oid);
  }

  quirks(): string[] {
    const { smallIds, otherSource } = this.target;
    const quirks = [...this.sizes.quirks(), ...this.channel.quirks()];
    if (this.bulkMisleads) quirks.push('GETBULK has skipped rows or given wrong values, so it is checked');
    if (smallIds && !this.options.smallIds) quirks.push('truncates request IDs, so small ones are used');
    if (otherSource) quirks.push(`has answered from ${otherSource}`);
    if (this.unsorted?.size)
      quirks.push(`repeats rows or returns them out of order in ${[...this.unsorted].join(', ')}`);
    return quirks;
  }
}

export function checkWhole(name: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new SnmpError('bad-request', `${name} must be a whole number from ${least} to ${most}, not ${value}`);
}

export function checkTiming({ timeoutMs, retries }: RequestOptions): void {
  if (timeoutMs !== undefined && !(timeoutMs > 0 && timeoutMs < Infinity)) {
    throw new SnmpError('bad-request', `timeoutMs must be above 0, not ${timeoutMs}`);
  }
  checkWhole('retries', retries, 0, 30);
}

const MEANINGS: Readonly<Record<string, string>> = {
  tooBig: 'the reply would be too large',
  noSuchName: 'there is no such object, or no access to it',
  badValue: 'the value has the wrong type or is out of range',
  readOnly: 'the object cannot be written',
  genErr: 'the agent failed',
  noAccess: 'these credentials have no access to the object',
  wrongType: 'the object has another type',
  wrongLength: 'the value has the wrong length',
  wrongEncoding: 'the value is badly encoded',
  wrongValue: 'the object cannot take that value',
  noCreation: 'the object does not exist and cannot be created',
  inconsistentValue: 'the object cannot take that value now',
  resourceUnavailable: 'the agent lacks the resources',
  commitFailed: 'the change failed and was undone',
  undoFailed: 'the change failed and could not be undone',
  authorizationError: 'these credentials have no access, or none at this security level',
  notWritable: 'the object cannot be written',
  inconsistentName: 'the object cannot be created now',
};

export function agentError(
  { errorStatus }: ReceivedPdu,
  oid: Oid | undefined,
  place: string | undefined = oid,
): SnmpError {
  const status = errorStatusName(errorStatus);
  const meaning = MEANINGS[status];
  const message = `the device answered ${status}${place ? ` for ${place}` : ''}${meaning ? `: ${meaning}` : ''}`;
  return new SnmpError('agent', message, { alive: true, status, oid });
}

export function isTimeout(error: unknown): error is SnmpError {
  return error instanceof SnmpError && error.kind === 'timeout';
}
