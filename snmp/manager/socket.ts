import { type Socket, createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';

const SMALLEST_BUFFER = 128 * 1024;

/** Takes addresses only. Node's own look-up would put a trip through `dns` and a tick before every send. */
export function createUdpSocket(family: 4 | 6): Socket {
  return createSocket({
    type: family === 4 ? 'udp4' : 'udp6',
    lookup: (address, _options, done) => done(null, address, family),
  });
}

/** Rejects with Node's own error, such as EADDRINUSE or EACCES. */
export async function bindUdpSocket(host: string, port: number): Promise<Socket> {
  const { address, family } = await lookup(host);
  const socket = createUdpSocket(family === 6 ? 6 : 4);
  try {
    await new Promise<void>((resolve, reject) => socket.once('error', reject).bind({ address, port }, resolve));
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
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
