import { createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { freePort } from '../support/ports.js';

/** A source whose feed the test writes. `follows` has the cursor of each FOLLOW. */
export async function scriptedSource() {
  const port = await freePort();
  const follows: string[] = [];
  let feed: Socket;
  const server = createServer((socket) => {
    socket.on('error', () => {});
    socket.setEncoding('utf8').on('data', (text: string) => {
      for (const line of text.trim().split('\r\n')) {
        socket.write('OK.\r\n');
        if (!line.startsWith('FOLLOW')) continue;
        feed = socket;
        follows.push(line.split(' ')[1]);
      }
    });
  }).listen(port, '127.0.0.1');
  onTestFinished(() => void server.close());
  const send = (...messages: object[]) =>
    feed.write(messages.map((message) => `FEED: ${JSON.stringify(message)}\r\n`).join(''));
  return { address: `127.0.0.1:${port}`, follows, send, die: () => (server.close(), feed.destroy()) };
}
