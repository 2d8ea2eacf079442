import { createSocket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeMessage, encodeCommunityMessage, notificationVarbinds, Value } from '../../snmp/index.js';
import type { Simulator } from '../support/simulator.js';
import { VENDOR_TRAP } from '../support/site.js';

export const LANE_SIZE = 10_000_000;

/** Sends numbered informs as a device does: each again and again until it is acknowledged, and only then the next. */
export async function sendInforms(
  host: string,
  port: number,
  lane: number,
  onAcknowledged: () => void,
  going: () => boolean,
) {
  const socket = createSocket('udp4').bind(0, host);
  const numbers: number[] = [];
  let acknowledge = (_requestId: number) => {};
  socket.on('message', (reply) => acknowledge(decodeMessage(reply).pdu.requestId));
  while (going()) {
    const number = lane * LANE_SIZE + numbers.length;
    const varbinds = notificationVarbinds(VENDOR_TRAP, number, [{ oid: `${VENDOR_TRAP}.1`, ...Value.integer(number) }]);
    const datagram = encodeCommunityMessage('2c', 'public', { type: 'Inform', requestId: number, varbinds });
    const send = () => socket.send(datagram, port, '127.0.0.1');
    const again = setInterval(send, 100);
    await new Promise<void>((resolve) => ((acknowledge = (id) => id === number && resolve()), send()));
    clearInterval(again);
    numbers.push(number);
    onAcknowledged();
    await sleep(10);
  }
  socket.close();
  return numbers;
}

/** Takes a port down and up, each time until `statusOf` shows it. Returns how often it went down. */
export async function togglePort(device: Simulator, statusOf: () => Promise<string | undefined>, going: () => boolean) {
  let downs = 0;
  for (; going(); downs++) {
    for (const [up, status] of [
      [false, 'DOWN'],
      [true, 'UP'],
    ] as const) {
      device.setLink(1, up);
      while ((await statusOf().catch(() => undefined)) !== status) await sleep(100);
    }
  }
  return downs;
}
