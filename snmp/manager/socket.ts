import { type Socket, createSocket } from 'node:dgram';

const SMALLEST_BUFFER = 128 * 1024;

/** Takes addresses only. Node's own look-up would put a trip through `dns` and a tick before every send. */
export function createUdpSocket(family: 4 | 6): Socket {
  return createSocket({
    type: family === 4 ? 'udp4' : 'udp6',
    lookup: (address, _options, done) => done(null, address, family),
  });
}

/** Returns what the system granted. Linux cuts a large size down, where others refuse it. */
export function enlargeReceiveBuffer(socket: Socket, wanted: number): number {
  for (let size = wanted; size >= SMALLEST_BUFFER; size /= 2) {
    try {
      socket.setRecvBufferSize(size);
      break;
    } catch {
      // The next round asks for half.
    }
  }
  return socket.getRecvBufferSize();
}
