import type { RemoteInfo, Socket } from 'node:dgram';
import {
  type CommunityMessage,
  MessageFlag,
  type V3Message,
  decodeMessage,
  encodeCommunityMessage,
  hasCommunity,
} from '../codec/message.js';
import { type Pdu, type ReceivedPdu, rawVarbindsOf } from '../codec/pdu.js';
import { DecodeError } from '../codec/reader.js';
import type { CommunityCredentials, Credentials, SnmpVersion } from '../codec/types.js';
import { AuthoritativeEngine, type EngineIdentity, newEngineId } from '../usm/engine.js';
import type { UsmFailure } from '../usm/reports.js';
import { TrapSenders } from '../usm/trap-senders.js';
import type { Notification } from './notification.js';
import { bindUdpSocket, enlargeReceiveBuffer } from './socket.js';
import type { DropReason } from './stats.js';
import { withoutMapping } from './target.js';
import { NormalisedBody } from './translation.js';

const WANTED_BUFFER = 32 * 1024 * 1024;

export interface ReceiverOptions {
  /** A community is taken on v1 and v2c alike. */
  credentials: readonly Credentials[];
  /** Our engine, to which v3 informs are addressed. A random one when absent. */
  engine?: EngineIdentity;
  onNotification(notification: Notification): void;
  /** `detail` is in plain words and holds no secret, but may quote a user name from the datagram. */
  onDrop?(reason: DropReason, source: string, detail: string): void;
  /** Asked before a datagram is decoded. False discards it, without `onDrop`. */
  admit?(source: string): boolean;
  /** True takes this sender's v3 traps whatever their clock says, and so takes replays too. */
  ignoreTimeWindow?(source: string): boolean;
  /** For socket errors, and for whatever the other callbacks throw. By default they become process warnings. */
  onError?(error: Error): void;
}

interface Origin {
  socket: Socket;
  remote: RemoteInfo;
  source: string;
}

const USM_DETAILS: Readonly<Record<UsmFailure | 'malformed', string>> = {
  'unknown-user': 'unknown user',
  'wrong-auth-key': 'wrong auth key or protocol for user',
  'wrong-privacy': 'wrong privacy key or protocol for user',
  'wrong-security-level': 'wrong security level for user',
  'not-in-time-window': "the sender's clock is outside the time window, for user",
  'unknown-engine': 'addressed to another engine ID, by user',
  'unknown-context': 'unknown context, for user',
  malformed: 'unreadable PDU from user',
};

class ReceivedNotification extends NormalisedBody implements Notification {
  readonly kind: 'trap' | 'inform';
  readonly source: string;
  readonly sourcePort: number;
  readonly requestId: number;
  engineId: string | undefined;
  context: string | undefined;
  acknowledge: () => void = doNothing;

  constructor(
    pdu: ReceivedPdu,
    origin: Origin,
    readonly version: SnmpVersion,
    readonly credentials: Credentials,
  ) {
    super(pdu);
    this.kind = pdu.type === 'Inform' ? 'inform' : 'trap';
    this.source = origin.source;
    this.sourcePort = origin.remote.port;
    this.requestId = pdu.requestId;
  }
}

/** Takes traps and informs of every version. No datagram can make it throw. */
export class NotificationReceiver {
  /** What the system granted the latest socket, in bytes. */
  receiveBufferSize: number = 0;
  readonly engine: AuthoritativeEngine;
  private readonly senders: TrapSenders = new TrapSenders();
  private readonly sockets: Set<Socket> = new Set();
  private communities: { bytes: Buffer; credentials: CommunityCredentials }[] = [];

  constructor(private readonly options: ReceiverOptions) {
    this.engine = new AuthoritativeEngine({ ...(options.engine ?? { id: newEngineId(), boots: 1 }), users: [] });
    this.setCredentials(options.credentials);
  }

  /** Throws, and changes nothing, if a user cannot work. */
  setCredentials(list: readonly Credentials[]): void {
    const users = list.filter((each) => each.version === '3');
    this.engine.setUsers(users);
    this.senders.setUsers(users);
    this.communities = list
      .filter((each) => each.version !== '3')
      .map((credentials) => ({ bytes: Buffer.from(credentials.community), credentials }));
  }

  /** May be called for several addresses. Rejects with Node's own error, such as EADDRINUSE or EACCES. */
  async listen(host: string, port: number): Promise<{ address: string; port: number }> {
    const socket = await bindUdpSocket(host, port);
    this.sockets.add(socket);
    this.receiveBufferSize = enlargeReceiveBuffer(socket, WANTED_BUFFER);
    socket.on('error', (error) => this.fail(error));
    let [address, source] = ['', ''];
    socket.on('message', (datagram, remote) => {
      // Node makes a new string for each datagram, and every map that is keyed by source would hash it anew.
      if (remote.address !== address) [address, source] = [remote.address, withoutMapping(remote.address)];
      try {
        this.receive(datagram, { socket, remote, source });
      } catch (error) {
        this.fail(error as Error);
      }
    });
    const bound = socket.address();
    return { address: bound.address, port: bound.port };
  }

  async close(): Promise<void> {
    const sockets = [...this.sockets];
    this.sockets.clear();
    await Promise.all(sockets.map((socket) => new Promise<void>((closed) => socket.close(closed))));
  }

  private fail(error: Error): void {
    if (this.options.onError) this.options.onError(error);
    else process.emitWarning(error);
  }

  private receive(datagram: Buffer, origin: Origin): void {
    if (this.options.admit?.(origin.source) === false) return;
    let message;
    try {
      message = decodeMessage(datagram);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return this.options.onDrop?.(error.reason, origin.source, error.message);
    }
    if (message.version !== '3') this.receiveCommunity(message, origin);
    else if (message.engineId.length === 0 || this.engine.id.equals(message.engineId)) this.receiveOwn(message, origin);
    else this.receiveForeign(message, origin);
  }

  private receiveCommunity(message: CommunityMessage, origin: Origin): void {
    const { version, pdu } = message;
    const known = this.communities.find(({ bytes }) => hasCommunity(message, bytes));
    if (!known) return this.options.onDrop?.('wrong-community', origin.source, 'unknown community');
    if (!this.isNotification(pdu, origin)) return;
    const notification = new ReceivedNotification(pdu, origin, version, known.credentials);
    if (pdu.type === 'Inform') {
      notification.acknowledge = () => this.send(encodeCommunityMessage(version, known.bytes, responseTo(pdu)), origin);
    }
    this.options.onNotification(notification);
  }

  /** Discovery and informs, for which we are the authoritative engine. */
  private receiveOwn(message: V3Message, origin: Origin): void {
    const result = this.engine.receive(message);
    if (!result.accepted) {
      if (result.report) this.send(result.report, origin);
      // Asking for our ID, and then for our clock, is how every sender starts.
      if (result.reason === 'discovery') return;
      if (result.reason === 'not-in-time-window' && message.boots === 0 && result.report) return;
      return this.dropV3(result.reason, message, origin);
    }
    const { pdu } = result;
    if (!this.isNotification(pdu, origin)) return;
    const notification = new ReceivedNotification(pdu, origin, '3', result.user);
    if (pdu.type === 'Inform') notification.acknowledge = () => this.send(result.reply(responseTo(pdu)), origin);
    this.deliverV3(notification, message, result.context);
  }

  /** A trap under its sender's engine ID, or an inform to an ID that is not ours, whose sender must be told. */
  private receiveForeign(message: V3Message, origin: Origin): void {
    const opened = this.senders.open(message, origin.source, !this.options.ignoreTimeWindow?.(origin.source));
    if (typeof opened === 'string' || opened.pdu.type === 'Inform') {
      const refusal = message.flags & MessageFlag.reportable ? this.engine.receive(message) : undefined;
      if (refusal?.accepted === false && refusal.report) this.send(refusal.report, origin);
      return this.dropV3(typeof opened === 'string' ? opened : 'unknown-engine', message, origin);
    }
    if (!this.isNotification(opened.pdu, origin)) return;
    this.deliverV3(new ReceivedNotification(opened.pdu, origin, '3', opened.user), message, opened.context.toString());
  }

  private deliverV3(notification: ReceivedNotification, message: V3Message, context: string): void {
    notification.engineId = message.engineId.toString('hex');
    notification.context = context;
    this.options.onNotification(notification);
  }

  private dropV3(reason: UsmFailure | 'malformed', message: V3Message, { source }: Origin): void {
    const user = JSON.stringify(message.user.toString('utf8', 0, 32));
    this.options.onDrop?.(reason, source, `${USM_DETAILS[reason]} ${user}`);
  }

  private isNotification({ type }: ReceivedPdu, { source }: Origin): boolean {
    if (type === 'Trap' || type === 'TrapV1' || type === 'Inform') return true;
    this.options.onDrop?.('wrong-pdu-type', source, `a ${type} PDU is not a notification`);
    return false;
  }

  private send(datagram: Buffer, { socket, remote }: Origin): void {
    // A datagram can claim port 0, and an acknowledgement can come after `close`.
    if (remote.port !== 0 && this.sockets.has(socket)) socket.send(datagram, remote.port, remote.address);
  }
}

function responseTo(inform: ReceivedPdu): Pdu {
  return { type: 'Response', requestId: inform.requestId, varbinds: rawVarbindsOf(inform) };
}

function doNothing(): void {}
