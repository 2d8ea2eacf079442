import { type RemoteInfo, createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import {
  type ManagerOptions,
  type ManagerWarning,
  type Message,
  type ReceivedPdu,
  type SessionOptions,
  SnmpManager,
  type Varbind,
  communityOf,
  compareOids,
  decodeMessage,
  encodeCommunityMessage,
  varbindsOf,
} from '../../../snmp/index.js';

export const UPTIME = '1.3.6.1.2.1.1.3.0';
export const NAME = '1.3.6.1.2.1.1.5.0';
export const column = (number: number) => `1.3.6.1.2.1.2.2.1.${number}`;
export const integer = (oid: string, value: number): Varbind => ({ oid, type: 'Integer', value });

/** Two scalars, then a table at the end of the MIB in which column c of row r holds 1000c + r. */
export function mib(rows: number, columns = 3) {
  const cells = Array.from({ length: rows * columns }, (_, at) => {
    const [number, row] = [Math.floor(at / rows) + 1, (at % rows) + 1];
    return integer(`${column(number)}.${row}`, number * 1000 + row);
  });
  return [{ oid: UPTIME, type: 'TimeTicks', value: 42 } as Varbind, integer(NAME, 5), ...cells];
}

export interface Request extends ReceivedPdu {
  oids: string[];
  community: string;
}

export interface Reply {
  varbinds: Varbind[];
  raw?: Buffer;
  requestId?: number;
  errorStatus?: number;
  errorIndex?: number;
  community?: string;
}

/** Turns the honest reply into the device's own. Undefined is silence. */
export type Quirk = (reply: Reply, request: Request) => Reply | undefined;

/** `objects` are served in the order given, sorted or not. */
export function honestReply(objects: Varbind[], pdu: ReceivedPdu, v1 = false): Reply {
  const asked = varbindsOf(pdu);
  const next = ({ oid }: Varbind): Varbind => {
    const at = objects.findIndex((object) => object.oid === oid);
    const found = at >= 0 ? objects[at + 1] : objects.find((object) => compareOids(object.oid, oid) > 0);
    return found ?? { oid, type: 'EndOfMibView', value: null };
  };
  const get = ({ oid }: Varbind): Varbind =>
    objects.find((object) => object.oid === oid) ?? { oid, type: 'NoSuchObject', value: null };
  if (pdu.type === 'Set') return { varbinds: asked };
  if (pdu.type === 'GetBulk') {
    const varbinds = asked.slice(0, pdu.errorStatus).map(next);
    let row = asked.slice(pdu.errorStatus);
    for (let left = pdu.errorIndex; left > 0; left--) varbinds.push(...(row = row.map(next)));
    return { varbinds };
  }
  const varbinds = asked.map(pdu.type === 'Get' ? get : next);
  const missing = varbinds.findIndex(({ value }) => value === null);
  return v1 && missing >= 0 ? { varbinds: asked, errorStatus: 2, errorIndex: missing + 1 } : { varbinds };
}

export async function udpSocket(onDatagram?: (datagram: Buffer, remote: RemoteInfo) => void, host = '127.0.0.1') {
  const socket = createSocket(host.includes(':') ? 'udp6' : 'udp4', onDatagram).bind(0, host);
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  return socket;
}

export function testManager(options: ManagerOptions = {}) {
  const warnings: ManagerWarning[] = [];
  const manager = new SnmpManager({ onWarning: (warning) => warnings.push(warning), ...options });
  onTestFinished(() => manager.close());
  return { manager, warnings };
}

/**
 * A v1 and v2c agent with a session to it. Short timeouts are safe on a loaded machine: the mock shares the event
 * loop, and the manager reads its sockets before it judges a deadline.
 */
export async function mockDevice(objects: Varbind[], quirk?: Quirk, options: Partial<SessionOptions> = {}) {
  const host = options.host ?? '127.0.0.1';
  const socket = await udpSocket((datagram, remote) => answer(decodeMessage(datagram), remote), host);
  const device = {
    quirk,
    port: socket.address().port,
    requests: [] as Request[],
    replySizes: [] as number[],
    send: (datagram: Buffer, remote: RemoteInfo) => socket.send(datagram, remote.port, remote.address),
  };

  function answer(message: Message, remote: RemoteInfo) {
    if (message.version === '3') return;
    const { pdu, version } = message;
    const request = { ...pdu, oids: varbindsOf(pdu).map(({ oid }) => oid), community: String(communityOf(message)) };
    device.requests.push(request);
    const honest = honestReply(objects, pdu, version === '1');
    const reply = device.quirk ? device.quirk(honest, request) : honest;
    if (!reply) return;
    const response = {
      type: 'Response',
      requestId: pdu.requestId,
      ...reply,
      varbinds: reply.raw ?? reply.varbinds,
    } as const;
    const datagram = encodeCommunityMessage(version, reply.community ?? request.community, response);
    device.replySizes.push(datagram.length);
    device.send(datagram, remote);
  }

  const { manager, warnings } = testManager();
  const credentials = { version: '2c', community: 'public' } as const;
  const settings = { host, port: device.port, credentials, timeoutMs: 40, retries: 1, ...options };
  return { device, socket, manager, warnings, settings, session: manager.session(settings) };
}

export const V1 = { credentials: { version: '1', community: 'public' } } as const;
