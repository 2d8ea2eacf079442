import { createSocket } from 'node:dgram';
import { onTestFinished } from 'vitest';
import {
  type AgentOptions,
  type Credentials,
  type Pdu,
  SnmpAgent,
  SnmpManager,
  type SnmpValue,
  type Varbind,
  decodeMessage,
  encodeCommunityMessage,
  errorStatusName,
  varbindsOf,
} from '../../../snmp/index.js';
import { LAB as PUBLIC, MON as USER } from '../../support/icms-mib.js';

export const ROOT = '1.3.6.1.4.1.32473';
export { PUBLIC, USER };

export const at = (oid: string, value: SnmpValue = { type: 'Null', value: null }): Varbind => ({ ...value, oid });

/** A v1 or v2c manager that sends exactly what it is told to, once. */
export function rawClient(port: number, from = '127.0.0.1') {
  const socket = createSocket('udp4').bind(0, from);
  const replies: { requestId: number; status: string; index: number; varbinds: Varbind[]; bytes: number }[] = [];
  let nextId = 1;
  onTestFinished(() => void socket.close());
  socket.on('message', (datagram) => {
    const message = decodeMessage(datagram);
    if (message.version === '3') return;
    const { requestId, errorStatus, errorIndex: index } = message.pdu;
    const status = errorStatusName(errorStatus);
    replies.push({ requestId, status, index, varbinds: varbindsOf(message.pdu), bytes: datagram.length });
  });
  const send = (version: '1' | '2c', community: string, pdu: Pdu) => {
    const requestId = pdu.requestId ?? nextId++;
    socket.send(encodeCommunityMessage(version, community, { ...pdu, requestId }), port, '127.0.0.1');
    return requestId;
  };
  async function ask(version: '1' | '2c', community: string, pdu: Pdu) {
    const seen = replies.length;
    const id = send(version, community, pdu);
    for (;;) {
      const reply = replies.slice(seen).find(({ requestId }) => requestId === id);
      if (reply) return reply;
      await new Promise((resolve) => socket.once('message', resolve));
    }
  }
  /** The status, and after a colon the index that it blames. */
  async function set(varbinds: Varbind[], version: '1' | '2c' = '2c', community = 'private') {
    const { status, index } = await ask(version, community, { type: 'Set', varbinds });
    return index === 0 ? status : `${status}:${index}`;
  }
  return { socket, replies, send, ask, set };
}

export function sessionTo(port: number, credentials: Credentials = PUBLIC, host = '127.0.0.1') {
  const manager = new SnmpManager();
  onTestFinished(() => manager.close());
  return manager.session({ host, port, credentials, timeoutMs: 2000, retries: 3 });
}

/** An agent for the length of the current test. */
export async function serve(options: Partial<AgentOptions> = {}) {
  const errors: Error[] = [];
  const access = [{ credentials: PUBLIC }, { credentials: USER, write: true }];
  const agent = new SnmpAgent({ access, onError: (error) => errors.push(error), ...options });
  const { port } = await agent.listen('127.0.0.1', 0);
  onTestFinished(() => agent.close());
  const session = sessionTo(port);
  /** Each instance under the test root as `<rest of its OID>=<value>`. */
  const walk = async (root = ROOT) =>
    (await session.walkAll(root)).varbinds.map(({ oid, value }) => `${oid.slice(root.length + 1)}=${value}`);
  return { agent, port, errors, session, walk, ...rawClient(port) };
}
