import type { Credentials, SnmpVersion, Varbind } from '../codec/types.js';
import type { View } from './view.js';

/** Who asks, once the community or user is known to be good. */
export interface Requester {
  version: SnmpVersion;
  source: string;
  /** The very object from the access rule that let the request in. */
  credentials: Credentials;
  /** The v3 context name, or what follows `@` in the community. */
  context: string;
  mayWrite: boolean;
  view: View | undefined;
  writeView: View | undefined;
}

export interface AgentRequest extends Requester {
  type: 'Get' | 'GetNext' | 'GetBulk' | 'Set';
  varbinds: Varbind[];
  /** For GetBulk; within what RFC 3416 allows. */
  nonRepeaters: number;
  maxRepetitions: number;
  /** The most bytes of varbinds that a reply can hold. */
  room: number;
}

/**
 * Answers in SNMPv2's terms, or throws a StatusError. A GetBulk is read only as far as the reply has room. A promise
 * of undefined means that the manager gets no reply.
 */
export type Responder = (request: AgentRequest) => Iterable<Varbind> | Promise<Iterable<Varbind> | undefined>;
