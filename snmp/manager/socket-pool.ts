import type { RemoteInfo, Socket } from 'node:dgram';
import { createUdpSocket, enlargeReceiveBuffer } from './socket.js';

/** What the kernel may charge a receive buffer for one full reply. */
const BYTES_PER_REPLY = 4096;
const WANTED_BUFFER = 4 * 1024 * 1024;
const MAX_SOCKETS = 8;

/** The unconnected sockets of one address family: as few as can hold every reply that may be on its way. */
export class SocketPool {
  private readonly sockets: Socket[] = [];
  private count: number = 1;

  constructor(
    private readonly family: 4 | 6,
    private readonly replies: number,
    private readonly onDatagram: (datagram: Buffer, remote: RemoteInfo) => void,
  ) {}

  /** A lane keeps its socket, so a device sees one source port. Throws if the system gives no socket. */
  socket(lane: number): Socket {
    return (this.sockets[lane % this.count] ??= this.open());
  }

  async close(): Promise<void> {
    const open = this.sockets.splice(0).filter(Boolean);
    await Promise.all(open.map((socket) => new Promise<void>((closed) => socket.close(closed))));
  }

  private open(): Socket {
    const socket = createUdpSocket(this.family);
    // With a synchronous look-up, binding has succeeded or failed by the time it returns.
    const errors: Error[] = [];
    socket.on('error', (error) => (errors[0] = error));
    socket.bind({ port: 0, exclusive: true });
    if (errors[0]) {
      socket.close();
      throw errors[0];
    }
    const granted = enlargeReceiveBuffer(socket, WANTED_BUFFER);
    this.count = Math.min(MAX_SOCKETS, Math.ceil((this.replies * BYTES_PER_REPLY) / granted));
    return socket.on('message', this.onDatagram).unref();
  }
}
