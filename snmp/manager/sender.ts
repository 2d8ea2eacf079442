import { randomInt } from 'node:crypto';
import { encodeCommunityMessage } from '../codec/message.js';
import type { Pdu } from '../codec/pdu.js';
import { ErrorStatus } from '../codec/tags.js';
import type { Oid, Varbind } from '../codec/types.js';
import { encodeVarbinds } from '../codec/varbinds.js';
import { type EngineIdentity, checkEngineId, newEngineId } from '../usm/engine.js';
import { LocalizedUser } from '../usm/localized-user.js';
import { asSnmpError } from './error.js';
import { notificationVarbinds } from './notification.js';
import { type Peer, agentError } from './peer.js';
import { toTrapV1, withTrapAddress } from './translation.js';
import type { Transport } from './transport.js';
import type { RequestOptions, SessionOptions } from './types.js';

/** `time` is read at each trap; without it, the age of this process is used. */
export type SendingEngine = EngineIdentity & { readonly time?: number };

export interface NotifierOptions extends Pick<
  SessionOptions,
  'host' | 'port' | 'credentials' | 'timeoutMs' | 'steadyTimeout' | 'retries'
> {
  /** Our own engine, under which v3 traps are signed. A random one when absent. */
  engine?: SendingEngine;
}

/** `raw` is a received notification's. `agentAddress` becomes agent-addr on v1, and snmpTrapAddress.0 otherwise. */
export type NotificationContent = { agentAddress?: string } & (
  { trapOid: Oid; uptime: number; varbinds?: readonly Varbind[] } | { raw: Uint8Array }
);

/** Sends notifications to one receiver, in the version of its credentials. */
export class Notifier {
  private user: LocalizedUser | undefined;

  constructor(
    private readonly transport: Transport,
    private readonly peer: Peer,
    private readonly engine: SendingEngine = { id: newEngineId(), boots: 1 },
  ) {}

  /** Resolves once the trap has left, which says nothing of its arrival. */
  async trap(content: NotificationContent): Promise<void> {
    try {
      await this.transport.send(this.peer.target, this.encodeTrap(content));
    } catch (error) {
      throw asSnmpError(error);
    }
  }

  /** Resolves once the receiver has acknowledged it. */
  async inform(content: NotificationContent, options?: RequestOptions): Promise<void> {
    const { peer } = this;
    try {
      if (peer.version === '1') throw new RangeError('SNMPv1 has no informs');
      const varbinds = withTrapAddress(rawOf(content), content.agentAddress);
      const reply = await peer.channel.request({ type: 'Inform', varbinds }, peer.attempt(options));
      if (reply.errorStatus !== ErrorStatus.noError) throw agentError(reply, undefined);
    } catch (error) {
      throw asSnmpError(error);
    }
  }

  close(): void {
    this.peer.channel.close();
  }

  private encodeTrap(content: NotificationContent): Buffer {
    const { credentials } = this.peer.options;
    const raw = rawOf(content);
    if (credentials.version === '1') {
      return encodeCommunityMessage('1', credentials.community, toTrapV1(raw, content.agentAddress));
    }
    const requestId = randomInt(1, 2 ** 31);
    const pdu: Pdu = { type: 'Trap', requestId, varbinds: withTrapAddress(raw, content.agentAddress) };
    if (credentials.version !== '3') return encodeCommunityMessage('2c', credentials.community, pdu);
    const { id, boots, time = Math.floor(process.uptime()) } = this.engine;
    checkEngineId(id);
    const user = (this.user ??= new LocalizedUser(credentials, Buffer.from(id)));
    const context = Buffer.from(credentials.context ?? '');
    return user.seal({ messageId: requestId, flags: user.flags, boots, time, context }, pdu);
  }
}

function rawOf(content: NotificationContent): Uint8Array {
  if ('raw' in content) return content.raw;
  return encodeVarbinds(notificationVarbinds(content.trapOid, content.uptime, content.varbinds));
}
