import type { NotificationContent } from '../manager/sender.js';
import type { EngineIdentity } from '../usm/engine.js';
import type { UsmFailure } from '../usm/reports.js';
import type { AccessRule } from './access.js';
import type { AgentRequest, Responder } from './request.js';
import type { Subtree } from './subtree.js';

/** A manager's `Notifier` is one. `source` is the address that the bad request came from. */
export interface TrapSink {
  trap(content: NotificationContent, source: string): Promise<void>;
}

export type Refusal =
  | UsmFailure
  | 'malformed'
  | 'unknown-version'
  | 'wrong-community'
  /** Good credentials, used from an address, in a context or for a SET that their rule does not allow. */
  | 'not-allowed'
  | 'wrong-pdu-type'
  | 'overloaded';

export interface AgentOptions {
  access: readonly AccessRule[];
  /** What the default context holds. */
  objects?: readonly Subtree[];
  /** Answers for contexts that `serve` has not filled, as a proxy does. */
  otherContexts?(name: string): Responder | undefined;
  /** A random one when absent. */
  engine?: EngineIdentity;
  /** The largest reply, from 484 to 65507 bytes (the default). */
  maxMessageSize?: number;
  /** Asked before a datagram is decoded. False discards it uncounted. */
  admit?(source: string): boolean;
  /** `request` comes with a SET that was not allowed. */
  onRefusal?(reason: Refusal, source: string, request?: AgentRequest): void;
  /** Where to send authenticationFailure, at most once a second. */
  authenticationTraps?: readonly TrapSink[];
  /** For socket errors, and for what objects and callbacks throw. By default they become process warnings. */
  onError?(error: Error): void;
}
