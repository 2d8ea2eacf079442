import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { encodeCommunityMessage, notificationVarbinds, type Varbind } from '../../../snmp/index.js';
import { cmsd, type Launch } from '../../support/icms.js';
import { freePort } from '../../support/ports.js';
import { simulate, type SimulatorOptions } from '../../support/simulator.js';

export const VENDOR = '1.3.6.1.4.1.99999';

export async function device(options: SimulatorOptions) {
  const simulator = await simulate(options);
  onTestFinished(() => simulator.close());
  return simulator;
}

/** A cmsd that takes traps, and polls so seldom that only a trap can be the reason for a second poll. */
export async function receiver(
  { traps = {}, ...keys }: { traps?: object; [key: string]: unknown } = {},
  launch?: Launch,
) {
  const port = await freePort();
  const config = {
    site: 'ams',
    credentials: { lab: { community: 'public' } },
    defaults: { credentials: 'lab', interval: '1h' },
    traps: { listen: `127.0.0.1:${port}`, ...traps },
    ...keys,
  };
  const daemon = await cmsd(config, launch);
  /** HISTORY's lines, from the token on. */
  const history = async (query = '') =>
    (await daemon.ask(`HISTORY ${query}`)).map((line) => line.split(' ').slice(2).join(' '));
  const stat = async (name: string) => (await daemon.fields('STATS'))[name];
  return { daemon, port, config, history, stat };
}

export function datagram(type: 'Trap' | 'Inform', requestId: number, community = 'public') {
  const payload: Varbind[] = [{ oid: `${VENDOR}.1`, type: 'Integer', value: requestId }];
  return encodeCommunityMessage('2c', community, {
    type,
    requestId,
    varbinds: notificationVarbinds(`${VENDOR}.0.1`, 1, payload),
  });
}

/** Sends bytes as they are, from one loopback address. */
export async function rawSender(host: string, port: number) {
  const socket = createSocket('udp4');
  const replies: Buffer[] = [];
  onTestFinished(() => void socket.close());
  await once(socket.on('message', (reply) => replies.push(reply)).bind(0, host), 'listening');
  return { replies, send: (bytes: Buffer) => new Promise((sent) => socket.send(bytes, port, '127.0.0.1', sent)) };
}
