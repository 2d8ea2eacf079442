import type { RemoteInfo, Socket } from 'node:dgram';
import {
  type CommunityMessage,
  MAX_MESSAGE_SIZE,
  type V3Message,
  communityOf,
  decodeMessage,
  encodeCommunityMessage,
} from '../codec/message.js';
import { VarbindCursor } from '../codec/cursor.js';
import { isOid } from '../codec/oid.js';
import { type ReceivedPdu, rawVarbindsOf, varbindsOf } from '../codec/pdu.js';
import { DecodeError } from '../codec/reader.js';
import type { SnmpVersion, UserCredentials } from '../codec/types.js';
import { SNMP_TRAPS } from '../manager/notification.js';
import { bindUdpSocket, enlargeReceiveBuffer } from '../manager/socket.js';
import { withoutMapping } from '../manager/target.js';
import { AuthoritativeEngine, newEngineId } from '../usm/engine.js';
import { type AccessRule, AccessTable, type Grant } from './access.js';
import type { AgentOptions, Refusal, TrapSink } from './options.js';
import { type Reply, dataReply, errorReply } from './reply.js';
import type { AgentRequest, Responder } from './request.js';
import { type Fingerprint, Retransmissions } from './retransmissions.js';
import { StatusError, type Subtree } from './subtree.js';
import { treeResponder } from './tree.js';

const WANTED_BUFFER = 1024 * 1024;
/** All of a v1 or v2c reply but its community and varbinds, at its longest. */
const COMMUNITY_OVERHEAD = 32;
const AUTHENTICATION_FAILURE = `${SNMP_TRAPS}.5`;
const UNAUTHENTIC: readonly Refusal[] = [
  'wrong-community',
  'unknown-user',
  'wrong-auth-key',
  'wrong-security-level',
  'wrong-privacy',
];
const TRAP_GAP_MS = 1000;

interface Origin {
  source: string;
  port: number;
  send(datagram: Buffer): void;
}

/** A request's way back, whichever security model it came by. */
interface Exchange {
  version: SnmpVersion;
  pdu: ReceivedPdu;
  /** Tells managers behind one address and port apart. */
  principal: string;
  room: number;
  send(reply: Reply): void;
  unknownContext(): void;
}

/** A command responder for SNMPv1, v2c and v3. No datagram can make it throw. */
export class SnmpAgent {
  readonly engine: AuthoritativeEngine;
  /** Datagrams received. */
  received: number = 0;
  /** Requests for which a responder gave no reply. */
  unanswered: number = 0;
  readonly refusals: Partial<Record<Refusal, number>> = {};
  maxMessageSize: number;
  authenticationTraps: readonly TrapSink[];
  private lastTrap: number = -Infinity;
  private access: AccessTable = new AccessTable([]);
  private readonly contexts: Map<string, Responder> = new Map();
  private readonly sockets: Set<Socket> = new Set();
  private readonly retransmissions: Retransmissions = new Retransmissions();

  constructor(private readonly options: AgentOptions) {
    this.engine = new AuthoritativeEngine({ ...(options.engine ?? { id: newEngineId(), boots: 1 }), users: [] });
    this.authenticationTraps = options.authenticationTraps ?? [];
    this.maxMessageSize = options.maxMessageSize ?? MAX_MESSAGE_SIZE;
    if (!(this.maxMessageSize >= 484 && this.maxMessageSize <= MAX_MESSAGE_SIZE)) {
      throw new RangeError(`maxMessageSize must be from 484 to ${MAX_MESSAGE_SIZE}`);
    }
    this.setAccess(options.access);
    this.serve(options.objects ?? []);
  }

  /** In hundredths of a second. */
  get uptime(): number {
    return ((performance.now() - this.engine.startedAt) / 10) >>> 0;
  }

  get users(): readonly UserCredentials[] {
    return this.access.users;
  }

  /** Throws, and changes nothing, if a rule cannot work. */
  setAccess(rules: readonly AccessRule[]): void {
    const access = new AccessTable(rules);
    this.engine.setUsers(access.users);
    this.access = access;
  }

  /** Replaces what a context holds. */
  serve(objects: readonly Subtree[], context: string = ''): void {
    this.contexts.set(
      context,
      treeResponder(objects, (error) => this.fail(error)),
    );
  }

  /** May be called for several addresses. Rejects with Node's own error, such as EADDRINUSE or EACCES. */
  async listen(host: string, port: number): Promise<{ address: string; port: number; close(): Promise<void> }> {
    const socket = await bindUdpSocket(host, port);
    this.sockets.add(socket);
    enlargeReceiveBuffer(socket, WANTED_BUFFER);
    socket.on('error', (error) => this.fail(error));
    socket.on('message', (datagram, remote) => {
      try {
        this.receive(datagram, this.originOf(socket, remote));
      } catch (error) {
        this.fail(error);
      }
    });
    const bound = socket.address();
    return { address: bound.address, port: bound.port, close: () => this.closeSocket(socket) };
  }

  async close(): Promise<void> {
    await Promise.all([...this.sockets].map((socket) => this.closeSocket(socket)));
  }

  private async closeSocket(socket: Socket): Promise<void> {
    if (this.sockets.delete(socket)) await new Promise<void>((closed) => socket.close(closed));
  }

  private originOf(socket: Socket, { address, port }: RemoteInfo): Origin {
    const send = (datagram: Buffer): void => {
      // A datagram can claim port 0, and a slow reply can come after `close`.
      if (port !== 0 && this.sockets.has(socket)) socket.send(datagram, port, address);
    };
    return { source: withoutMapping(address), port, send };
  }

  private fail(thrown: unknown): void {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    if (this.options.onError) this.options.onError(error);
    else process.emitWarning(error);
  }

  private refuse(reason: Refusal, { source }: Origin, request?: AgentRequest): void {
    this.refusals[reason] = (this.refusals[reason] ?? 0) + 1;
    this.options.onRefusal?.(reason, source, request);
    if (!UNAUTHENTIC.includes(reason) || performance.now() - this.lastTrap < TRAP_GAP_MS) return;
    this.lastTrap = performance.now();
    for (const sink of this.authenticationTraps) {
      sink
        .trap({ trapOid: AUTHENTICATION_FAILURE, uptime: this.uptime }, source)
        .catch((error: unknown) => this.fail(error));
    }
  }

  private receive(datagram: Buffer, origin: Origin): void {
    if (this.options.admit?.(origin.source) === false) return;
    this.received++;
    let message;
    try {
      message = decodeMessage(datagram);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return this.refuse(error.reason, origin);
    }
    if (message.version === '3') this.receiveV3(message, origin);
    else this.receiveCommunity(message, origin);
  }

  private receiveCommunity(message: CommunityMessage, origin: Origin): void {
    const { version, pdu } = message;
    const community = communityOf(message);
    const grant = this.access.forCommunity(community, origin.source);
    if (!grant) return this.refuse('wrong-community', origin);
    this.answer(grant, origin, {
      version,
      pdu,
      principal: community.toString('latin1'),
      room: this.maxMessageSize - COMMUNITY_OVERHEAD - community.length,
      send: (reply) =>
        origin.send(
          encodeCommunityMessage(version, community, { ...reply, type: 'Response', requestId: pdu.requestId }),
        ),
      unknownContext: () => void this.engine.stats.unknownContexts++,
    });
  }

  private receiveV3(message: V3Message, origin: Origin): void {
    const result = this.engine.receive({ ...message, maxSize: Math.min(message.maxSize, this.maxMessageSize) });
    if (!result.accepted) {
      if (result.report) origin.send(result.report);
      // Asking for our ID, and then for our clock, is how every manager starts.
      if (result.reason === 'discovery' || (result.reason === 'not-in-time-window' && message.boots === 0)) return;
      return this.refuse(result.reason, origin);
    }
    const { pdu, user, context } = result;
    this.answer(this.access.forUser(user, origin.source, context), origin, {
      version: '3',
      pdu,
      principal: JSON.stringify([user.user, result.level, context]),
      room: result.maxVarbindBytes,
      send: (reply) => origin.send(result.reply({ ...reply, type: 'Response', requestId: pdu.requestId })),
      unknownContext: () => origin.send(result.reportUnknownContext()),
    });
  }

  private answer(grant: Grant | undefined, origin: Origin, exchange: Exchange): void {
    const { version, pdu, room } = exchange;
    const { type } = pdu;
    const isRequest = type === 'Get' || type === 'GetNext' || type === 'Set' || (type === 'GetBulk' && version !== '1');
    if (!isRequest) return this.refuse('wrong-pdu-type', origin);
    const varbinds = varbindsOf(pdu);
    const unreadable = varbinds.some(
      (each) => !isOid(each.oid) || (type === 'Set' && version === '1' && each.type === 'Counter64'),
    );
    if (unreadable || !isWholeList(pdu)) return this.refuse('malformed', origin);
    const refuseWith = (error: StatusError): void =>
      exchange.send(errorReply({ version, varbinds, room }, error, rawVarbindsOf(pdu)));
    const nonRepeaters = Math.min(Math.max(pdu.errorStatus, 0), varbinds.length);
    const asked = { version, source: origin.source, type, varbinds, nonRepeaters, room };
    const request = grant && { ...grant, ...asked, maxRepetitions: Math.max(pdu.errorIndex, 0) };
    if (!request || (type === 'Set' && !request.mayWrite)) {
      this.refuse('not-allowed', origin, request);
      return refuseWith(new StatusError(request ? 'noAccess' : 'authorizationError'));
    }
    const responder = this.contexts.get(request.context) ?? this.options.otherContexts?.(request.context);
    if (!responder) {
      this.refuse('unknown-context', origin);
      return exchange.unknownContext();
    }
    // A SET whose reply would not fit must not happen (RFC 3416, 4.2.5).
    if (type === 'Set' && pdu.end - pdu.start > room) return refuseWith(new StatusError('tooBig'));
    this.run(responder, request, origin, exchange);
  }

  private run(responder: Responder, request: AgentRequest, origin: Origin, exchange: Exchange): void {
    const { pdu, send } = exchange;
    const echo = rawVarbindsOf(pdu);
    const isSet = request.type === 'Set';
    const key = (): Fingerprint => ({
      slot: JSON.stringify([origin.source, origin.port, pdu.requestId, pdu.type, exchange.principal]),
      content: echo.toString('latin1'),
    });
    if ((isSet || !this.retransmissions.idle) && this.retransmissions.absorb(key(), send)) return;
    if (this.retransmissions.full && (isSet || !this.contexts.has(request.context))) {
      return this.refuse('overloaded', origin);
    }
    const failure = (error: unknown): Reply => {
      if (!(error instanceof StatusError)) this.fail(error);
      return errorReply(request, error instanceof StatusError ? error : new StatusError('genErr'), echo);
    };
    try {
      const answer = responder(request);
      if (!(answer instanceof Promise)) return send(dataReply(request, answer));
      const work = answer.then((found) => {
        if (!found) this.unanswered++;
        return found && (isSet ? { varbinds: echo } : dataReply(request, found));
      });
      this.retransmissions.follow(key(), work.catch(failure), send, isSet).catch((error: unknown) => this.fail(error));
    } catch (error) {
      send(failure(error));
    }
  }
}

/** Half of a damaged SET must not be carried out. */
function isWholeList({ bytes, start, end }: ReceivedPdu): boolean {
  const cursor = new VarbindCursor().reset(bytes, start, end);
  while (cursor.next());
  return !cursor.broken;
}
