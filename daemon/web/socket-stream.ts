import { Duplex } from 'node:stream';
import type { RawData, WebSocket } from 'ws';
import { IAC } from '../../protocol/telnet.js';

const CR = 13;
const LF = 10;
const NORMAL_CLOSE = 1000;

function bytesOf(data: RawData): Buffer {
  if (Array.isArray(data)) return Buffer.concat(data);
  return Buffer.isBuffer(data) ? data : Buffer.from(data);
}

/** A WebSocket as the stream that a session is served on, with back-pressure both ways. */
export function socketStream(socket: WebSocket): Duplex {
  const stream = new Duplex({
    decodeStrings: false,
    read: () => socket.resume(),
    writev: (chunks, done) => {
      // A text frame cannot carry answers to telnet negotiation.
      const text = chunks
        .map(({ chunk }: { chunk: string | Buffer }) => (chunk[0] === IAC ? '' : String(chunk)))
        .join('');
      if (text === '') done();
      else socket.send(text, done);
    },
    final: (done) => {
      socket.close(NORMAL_CLOSE);
      done();
    },
    destroy: (error, done) => {
      socket.terminate();
      done(error);
    },
  });
  socket.on('message', (data) => {
    const bytes = bytesOf(data);
    const ended = bytes.at(-1) === LF || bytes.at(-1) === CR;
    if (!stream.push(ended ? bytes : Buffer.concat([bytes, Buffer.of(LF)]))) socket.pause();
  });
  // After a bad frame the library sends the close code that says why, and "close" follows.
  socket.on('error', () => undefined).on('close', () => stream.destroy());
  return stream;
}
