import type { Message } from '../codec/message.js';
import type { ReceivedPdu } from '../codec/pdu.js';
import { SnmpError } from './error.js';
import type { DropReason } from './stats.js';
import type { Target } from './target.js';

/** The options of one request, with the session's defaults filled in. */
export interface Attempt {
  timeoutMs: number;
  retries: number;
  context: string;
  signal: AbortSignal | undefined;
  /** Called after the last retry has gone out, with how long it will be waited for. */
  onLastTry?: (timeoutMs: number) => void;
}

/** One request's own part in an exchange: how it is encoded, and which messages answer it. */
export interface Question {
  encode(id: number): Buffer;
  /** For SNMPv3, where each retry has a message ID of its own (RFC 3412, section 6.2). */
  encodeRetry?(id: number): Buffer;
  /** A reason drops the message, and the wait goes on. An error ends the exchange. */
  read(message: Message): ReceivedPdu | DropReason | SnmpError;
}

/** A request from its creation until it is answered or given up. A slow reply to an earlier try still counts. */
export class Exchange {
  tries: number = 0;
  sentAt: number = 0;
  deadline: number = Infinity;
  /** It counts against its device's bound, and against the manager's. */
  active: boolean = false;
  holdsSlot: boolean = false;
  done: boolean = false;
  /** Why a message with this exchange's ID was dropped. */
  ignored: DropReason | undefined;
  retryIds: number[] | undefined;
  readonly heardBefore: number;

  constructor(
    readonly id: number,
    readonly datagram: Buffer,
    readonly target: Target,
    readonly question: Question,
    readonly attempt: Attempt,
    readonly resolve: (pdu: ReceivedPdu) => void,
    readonly reject: (error: SnmpError) => void,
  ) {
    this.heardBefore = target.heard;
  }

  timeoutError(): SnmpError {
    const { tries, ignored, target } = this;
    const waited = Number((target.patienceMs(this.attempt.timeoutMs, tries) / 1000).toFixed(2));
    const effort = tries === 0 ? '' : ` after ${tries} ${tries === 1 ? 'try' : 'tries'} in ${waited} s`;
    const hint = ignored ? `; a reply was ignored (${ignored.replaceAll('-', ' ')})` : '';
    return new SnmpError('timeout', `timeout: no answer from ${target.name}${effort}${hint}`);
  }
}

export function abortedError(): SnmpError {
  return new SnmpError('aborted', 'the request was aborted');
}

export function closedError(): SnmpError {
  return new SnmpError('closed', 'the session is closed');
}

export function networkError(target: Target, error: unknown): SnmpError {
  const { code, message } = error as NodeJS.ErrnoException;
  return new SnmpError('network', `cannot send to ${target.name} (${code ?? message})`);
}
