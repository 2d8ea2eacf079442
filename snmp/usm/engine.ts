import { randomBytes } from 'node:crypto';
import { MAX_MESSAGE_SIZE, MessageFlag, type V3Message } from '../codec/message.js';
import type { Pdu, ReceivedPdu } from '../codec/pdu.js';
import type { SecurityLevel, UserCredentials } from '../codec/types.js';
import { LEVEL_FLAGS, LocalizedUser, NO_BYTES, type ScopedPdu, TIME_WINDOW, readPlainPdu } from './localized-user.js';
import { checkUser, levelOf } from './protocols.js';
import { REPORT_OIDS, type UsmFailure } from './reports.js';

const MAX_BOOTS = 0x7fff_ffff;
/** Every engine must take messages of this size (RFC 3412). */
const MIN_MESSAGE_SIZE = 484;

/** Keep both across restarts, and raise `boots` at each start. */
export interface EngineIdentity {
  id: Uint8Array;
  boots: number;
  /** The `performance.now()` from which the engine's time counts, for parts that share one engine. Default: now. */
  startedAt?: number;
}

export interface EngineOptions extends EngineIdentity {
  users: readonly UserCredentials[];
}

export interface AcceptedMessage {
  accepted: true;
  pdu: ReceivedPdu;
  user: UserCredentials;
  level: SecurityLevel;
  context: string;
  /** The room for raw varbinds in a reply, by the sender's msgMaxSize. */
  maxVarbindBytes: number;
  reply(pdu: Pdu): Buffer;
  reportUnknownContext(): Buffer;
}

export interface RefusedMessage {
  accepted: false;
  reason: UsmFailure | 'discovery' | 'malformed';
  /** To be sent back. Undefined when the sender asked for no report. */
  report: Buffer | undefined;
}

const COUNTERS = {
  'wrong-security-level': 'unsupportedSecLevels',
  'not-in-time-window': 'notInTimeWindows',
  'unknown-user': 'unknownUserNames',
  'unknown-engine': 'unknownEngineIds',
  'wrong-auth-key': 'wrongDigests',
  'wrong-privacy': 'decryptionErrors',
  'unknown-context': 'unknownContexts',
} as const;

export type UsmStats = Record<(typeof COUNTERS)[UsmFailure], number>;

/** RFC 3411's format 5 (octets), under enterprise 0, with 96 random bits. */
export function newEngineId(): Buffer {
  return Buffer.concat([Buffer.from([0x80, 0, 0, 0, 5]), randomBytes(12)]);
}

export function checkEngineId(id: Uint8Array): void {
  if (id.length < 5 || id.length > 32) throw new RangeError(`An engine ID has 5 to 32 bytes, not ${id.length}`);
}

/** The receiving side of requests and informs: RFC 3414, 3.2, for an engine that owns the clock. */
export class AuthoritativeEngine {
  readonly id: Buffer;
  readonly boots: number;
  readonly stats: UsmStats = {
    unsupportedSecLevels: 0,
    notInTimeWindows: 0,
    unknownUserNames: 0,
    unknownEngineIds: 0,
    wrongDigests: 0,
    decryptionErrors: 0,
    unknownContexts: 0,
  };
  readonly startedAt: number;
  private users: LocalizedUser[] = [];

  constructor({ id, boots, users, startedAt = performance.now() }: EngineOptions) {
    checkEngineId(id);
    this.startedAt = startedAt;
    this.id = Buffer.from(id);
    this.boots = Math.min(boots, MAX_BOOTS);
    this.setUsers(users);
  }

  get time(): number {
    return Math.floor((performance.now() - this.startedAt) / 1000);
  }

  /** Several users may share a name: the one whose keys fit is taken. */
  setUsers(users: readonly UserCredentials[]): void {
    users.forEach(checkUser);
    this.users = users.map((user) => new LocalizedUser(user, this.id));
  }

  receive(message: V3Message): AcceptedMessage | RefusedMessage {
    if (!this.id.equals(message.engineId)) {
      const refusal = this.refuse(message, 'unknown-engine');
      return message.engineId.length === 0 ? { ...refusal, reason: 'discovery' } : refusal;
    }
    const named = this.users.filter((user) => user.name.equals(message.user));
    const { authentic, failure } = authenticate(message, named);
    const [first] = authentic;
    if (!first) {
      // RFC 3414, 4: a sender learns the time by a signed message with none, and may leave privacy out of it.
      const asksTime = message.boots === 0 && message.time === 0 && !this.isTimely(message);
      const signer = asksTime ? named.find((user) => user.verifies(message)) : undefined;
      return signer ? this.refuse(message, 'not-in-time-window', signer) : this.refuse(message, failure);
    }
    if (first.flags !== 0 && !this.isTimely(message)) return this.refuse(message, 'not-in-time-window', first);
    for (const user of authentic) {
      const scoped = user.open(message);
      if (scoped) return this.accept(message, user, scoped);
    }
    if (message.flags & MessageFlag.priv) return this.refuse(message, 'wrong-privacy');
    return { accepted: false, reason: 'malformed', report: undefined };
  }

  private isTimely({ boots, time }: V3Message): boolean {
    return boots === this.boots && boots !== MAX_BOOTS && Math.abs(time - this.time) <= TIME_WINDOW;
  }

  private accept(message: V3Message, user: LocalizedUser, scoped: ScopedPdu): AcceptedMessage {
    const { pdu, context, contextEngineId } = scoped;
    const { messageId, maxSize } = message;
    const reply = (answer: Pdu): Buffer =>
      user.seal({ messageId, flags: user.flags, boots: this.boots, time: this.time, context, contextEngineId }, answer);
    const size = Math.min(Math.max(maxSize, MIN_MESSAGE_SIZE), MAX_MESSAGE_SIZE);
    return {
      accepted: true,
      pdu,
      user: user.credentials,
      level: levelOf(user.credentials),
      context: context.toString(),
      maxVarbindBytes: size - user.overhead - context.length - Math.max(0, contextEngineId.length - this.id.length),
      reply,
      reportUnknownContext: () => reply(this.count('unknown-context', pdu.requestId)),
    };
  }

  private refuse(message: V3Message, reason: UsmFailure, signer?: LocalizedUser): RefusedMessage {
    const pdu = this.count(reason, readPlainPdu(message)?.pdu.requestId ?? 0);
    if (!(message.flags & MessageFlag.reportable)) return { accepted: false, reason, report: undefined };
    const user = signer ?? LocalizedUser.withoutKeys(message.user.toString('utf8', 0, 32), this.id);
    const flags = signer ? MessageFlag.auth : 0;
    const envelope = { messageId: message.messageId, flags, boots: this.boots, time: this.time, context: NO_BYTES };
    return { accepted: false, reason, report: user.seal(envelope, pdu) };
  }

  private count(reason: UsmFailure, requestId: number): Pdu {
    const value = ++this.stats[COUNTERS[reason]] >>> 0;
    return { type: 'Report', requestId, varbinds: [{ oid: REPORT_OIDS[reason], type: 'Counter32', value }] };
  }
}

/** Those of the users with the message's name who could have sent it, and what to report if there are none. */
export function authenticate(
  message: V3Message,
  named: readonly LocalizedUser[],
): { authentic: LocalizedUser[]; failure: UsmFailure } {
  if (named.length === 0) return { authentic: [], failure: 'unknown-user' };
  const atLevel = named.filter((user) => user.flags === (message.flags & LEVEL_FLAGS));
  const authentic = atLevel.filter((user) => user.flags === 0 || user.verifies(message));
  return { authentic, failure: atLevel.length === 0 ? 'wrong-security-level' : 'wrong-auth-key' };
}
