import type { CommandName } from '../../protocol/commands.js';
import type { Caller } from '../access/access.js';
import type { Core } from '../core.js';
import type { Session } from '../session/session.js';

/** One command being run. The caller's role has been checked against the command table. */
export interface Call {
  readonly core: Core;
  readonly name: CommandName;
  /** All that follows the command's name. It is there if the syntax requires it, and empty if that allows none. */
  readonly argument: string;
  /** The whole request, as it was typed. */
  readonly line: string;
  readonly caller: Caller;
  /** Absent when the command did not come over the line protocol. */
  readonly session?: Session | undefined;
  /** Aborts when the client has gone. Reads may give up then; actions run to their end. */
  readonly signal: AbortSignal;
  /** Set by a handler when the token's owner has written the audit line. */
  auditedByOwner?: boolean;
}

/**
 * Result lines, already escaped, without their ending. An item may be several lines joined by CR LF.
 * Bytes are whole lines, endings included.
 */
export type Reply = Iterable<string | readonly Buffer[]> | AsyncIterable<string>;

/** Fails by throwing a `CommandError`. Pushes flow while it waits, and pause once it has returned its reply. */
export type Handler = (call: Call) => Reply | Promise<Reply>;

export type Handlers<Name extends CommandName> = Readonly<Record<Name, Handler>>;

export function* linesOf<Item>(items: Iterable<Item>, line: (item: Item) => string): Generator<string> {
  for (const item of items) yield line(item);
}
