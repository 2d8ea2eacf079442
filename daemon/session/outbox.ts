import type { Duplex } from 'node:stream';
import type { Reply } from '../commands/call.js';
import { Pace } from '../pace.js';
import { LIMITS } from './limits.js';

const CHUNK = 64 * 1024;

/** All that goes to one client. A reply is one unbroken block; pushes wait, in order, for the gaps between blocks. */
export class Outbox {
  /** Called when pushes can be written at once again. */
  onReady: () => void = () => undefined;
  private pushes: string[] = [];
  private backlog: number = 0;
  private inBlock: boolean = false;
  private lastDrain: number = 0;
  private wake: (() => void) | undefined;

  constructor(private readonly stream: Duplex) {
    stream.on('drain', () => {
      this.lastDrain = performance.now();
      this.wake?.();
      this.flush();
    });
    stream.on('close', () => this.discard());
  }

  /** Nothing is waiting, so a push goes straight out. */
  get ready(): boolean {
    return !this.inBlock && this.pushes.length === 0 && this.stream.writable && !this.stream.writableNeedDrain;
  }

  get tooFarBehind(): boolean {
    if (this.backlog <= LIMITS.stalledBacklog) return false;
    const stalled = this.stream.writableNeedDrain && performance.now() - this.lastDrain > LIMITS.stallMs;
    return stalled || this.backlog > LIMITS.pushBacklog;
  }

  /** `text` is whole lines with their endings. The same string may wait in many outboxes at the cost of one. */
  push(text: string): void {
    if (this.ready) {
      this.stream.write(text);
    } else if (this.stream.writable) {
      if (this.backlog === 0) this.lastDrain = performance.now();
      this.pushes.push(text);
      this.backlog += text.length;
    }
  }

  /** Writes the lines as fast as the client reads, and then what `ending` makes of the outcome. */
  async block(reply: Reply, ending: (error?: unknown) => string): Promise<void> {
    this.inBlock = true;
    const pace = new Pace();
    let chunk = '';
    const send = async (bytes: readonly Buffer[] = []): Promise<boolean> => {
      await this.write(chunk, bytes);
      chunk = '';
      if (pace.due) await pace.rest();
      return this.stream.writable;
    };
    for (let earlier = this.pushes.length; earlier > 0; earlier--) {
      if ((chunk += this.takePush()).length >= CHUNK && !(await send())) break;
    }
    try {
      if (Symbol.iterator in reply) {
        for (const lines of reply) {
          const isText = typeof lines === 'string';
          if (isText && (chunk += `${lines}\r\n`).length < CHUNK) continue;
          if (!(await send(isText ? [] : lines))) break;
        }
      } else {
        for await (const lines of reply) if ((chunk += `${lines}\r\n`).length >= CHUNK && !(await send())) break;
      }
      chunk += ending();
    } catch (error) {
      chunk += ending(error);
    }
    await this.write(chunk);
    this.inBlock = false;
    this.flush();
  }

  /** Hands the waiting pushes to the stream, whatever it holds already. */
  release(): void {
    if (this.backlog <= LIMITS.stalledBacklog && !this.inBlock && this.stream.writable) {
      this.stream.write(this.pushes.join(''));
    }
    this.discard();
  }

  private discard(): void {
    this.pushes = [];
    this.backlog = 0;
    this.wake?.();
  }

  private takePush(): string {
    const text = this.pushes.shift() ?? '';
    this.backlog -= text.length;
    return text;
  }

  private async write(text: string, bytes: readonly Buffer[] = []): Promise<void> {
    const { stream } = this;
    if (!stream.writable) return;
    stream.cork();
    if (text !== '') stream.write(text);
    for (const piece of bytes) stream.write(piece);
    stream.uncork();
    if (stream.writableNeedDrain) await new Promise<void>((resolve) => (this.wake = resolve));
  }

  private flush(): void {
    while (!this.inBlock && this.pushes.length > 0 && this.stream.writable && !this.stream.writableNeedDrain) {
      let chunk = '';
      while (this.pushes.length > 0 && chunk.length < CHUNK) chunk += this.takePush();
      this.stream.write(chunk);
    }
    if (this.ready) this.onReady();
  }
}
