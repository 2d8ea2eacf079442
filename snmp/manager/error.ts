import type { Oid } from '../codec/types.js';

export type SnmpErrorKind =
  | 'timeout'
  /** The host name could not be looked up. */
  | 'unresolved'
  /** The operating system would not send. */
  | 'network'
  | 'aborted'
  | 'closed'
  /** The request could not be made: a bad OID, value or option. */
  | 'bad-request'
  /** The agent answered with an error status. */
  | 'agent'
  | 'bad-reply'
  | 'loop'
  | 'limit'
  | 'unknown-user'
  | 'wrong-auth-key'
  | 'wrong-privacy'
  | 'wrong-security-level'
  | 'unknown-context'
  | 'unknown-engine'
  | 'not-in-time-window'
  /** A v3 report that has no kind of its own. */
  | 'report';

export interface SnmpErrorDetails {
  alive?: boolean;
  status?: string;
  oid?: Oid;
}

/** Every failure of a request. The message is fit to show to an operator, and never holds a secret. */
export class SnmpError extends Error {
  override readonly name: string = 'SnmpError';
  /** Whether the device gave any sign of life during the call that failed. */
  alive: boolean;
  /** The agent's error status, such as `notWritable`. */
  readonly status: string | undefined;
  readonly oid: Oid | undefined;

  constructor(
    readonly kind: SnmpErrorKind,
    message: string,
    details: SnmpErrorDetails = {},
  ) {
    super(message);
    this.alive = details.alive ?? false;
    this.status = details.status;
    this.oid = details.oid;
  }
}

/** The codec and USM refuse bad input with a RangeError. Anything else passes through. */
export function asSnmpError(error: unknown): unknown {
  return error instanceof RangeError ? new SnmpError('bad-request', error.message) : error;
}
