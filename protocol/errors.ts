import { escapeText, readText } from './escape.js';

/** The codes that daemons send. A client may meet others from a later release. */
export type ErrorCode =
  | 'unknown-command'
  | 'bad-argument'
  | 'no-such-token'
  | 'no-such-informational'
  | 'no-such-object'
  | 'no-such-action'
  | 'no-problem'
  | 'not-supported'
  | 'login-required'
  | 'login-failed'
  | 'forbidden'
  | 'device-error'
  | 'action-failed'
  | 'partial'
  | 'unreachable'
  | 'journal-error'
  | 'bad-config'
  | 'limit'
  | 'closing'
  | 'internal';

/** A failure that travels as `ERROR: <code> <sentence>` and `NOK.` */
export class CommandError extends Error {
  override readonly name: string = 'CommandError';

  /** `lines` are result lines, already escaped, that came before the failure. */
  constructor(
    readonly code: ErrorCode,
    sentence: string,
    readonly lines: readonly string[] = [],
  ) {
    super(sentence);
  }

  get line(): string {
    return `ERROR: ${this.code} ${escapeText(this.message)}`;
  }

  static fromLine(line: string, lines: readonly string[] = []): CommandError {
    const [, code = 'internal', sentence = ''] = /^ERROR: (\S+) ?(.*)$/.exec(line) ?? [];
    return new CommandError(code as ErrorCode, readText(sentence), lines);
  }
}

export function messageOf(error: unknown): string {
  // A failed connection to a name with several addresses has its reasons inside, and none of its own.
  if (error instanceof AggregateError && error.message === '') return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}
