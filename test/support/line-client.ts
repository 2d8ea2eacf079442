import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { expect, onTestFinished } from 'vitest';

/** A client as simple as telnet, and independent of the project's own: it only gathers lines. */
export class LineClient {
  /** Every line so far. */
  readonly lines: string[] = [];
  readonly closed: Promise<unknown>;
  private taken = 0;
  private partial = '';
  private wake = () => {};

  constructor(readonly socket: Socket) {
    socket.setEncoding('utf8').on('error', () => {});
    socket.on('data', (text: string) => {
      const lines = (this.partial + text).split('\r\n');
      this.partial = lines.pop()!;
      for (const line of lines) this.lines.push(line);
      this.wake();
    });
    this.closed = new Promise((resolve) => socket.on('close', resolve)).then(() => this.wake());
  }

  /** The next reply, ending in `OK.` or `NOK.`, with any pushes that came since the last one before it. */
  async reply() {
    for (let at = this.taken; ; at++) {
      while (at >= this.lines.length) {
        if (this.socket.destroyed) throw new Error(`closed after: ${this.lines.slice(-3).join(' | ')}`);
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
      if (/^N?OK\.$/.test(this.lines[at])) return this.lines.slice(this.taken, (this.taken = at + 1));
    }
  }

  send(command: string) {
    this.socket.write(`${command}\r\n`);
    return this.reply();
  }

  /** The result lines of a command that must succeed. */
  async ok(command: string) {
    const reply = await this.send(command);
    expect(reply.pop(), `${command}: ${reply.at(-1)}`).toBe('OK.');
    return reply;
  }

  /** Waits until such a line has come, at any time since connecting. */
  async sees(wanted: string | RegExp) {
    await expect
      .poll(() => this.lines)
      .toContainEqual(typeof wanted === 'string' ? wanted : expect.stringMatching(wanted));
  }

  close() {
    this.socket.destroy();
  }
}

/** Connects for the length of the current test. */
export async function lineClient(port: number, localAddress?: string) {
  const client = await openLineClient(port, localAddress);
  onTestFinished(() => client.close());
  return client;
}

export async function openLineClient(port: number, localAddress?: string) {
  const socket = connect({ port, host: '127.0.0.1', localAddress });
  await once(socket, 'connect');
  return new LineClient(socket);
}
