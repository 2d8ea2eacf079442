import type { Connection } from './connection.js';

const MOST_WAITING = 10_000;

/** The lines of one connection as an async iterator. It owns the connection, and pauses it when the reader lags. */
export class LineStream<Item> implements AsyncIterable<Item> {
  private waiting: string[] = [];
  private outcome: { error?: unknown } | undefined;
  private wake: () => void = () => undefined;

  constructor(
    private readonly connection: Connection,
    private readonly read: (line: string) => Item,
    signal?: AbortSignal,
  ) {
    const abort = (): void => {
      this.waiting = [];
      this.end(signal?.reason);
    };
    signal?.addEventListener('abort', abort);
    void connection.closed.then((reason) => {
      signal?.removeEventListener('abort', abort);
      this.end(reason);
    });
  }

  takeReply(command: string): void {
    this.connection.request(command, { onLine: (line) => this.add(line) }).then(
      () => this.end(),
      (error: unknown) => this.end(error),
    );
  }

  async takePushes(command: string): Promise<this> {
    this.connection.onPush = (line) => this.add(line);
    try {
      await this.connection.request(command);
    } catch (error) {
      this.end();
      throw error;
    }
    return this;
  }

  end(error?: unknown): void {
    this.outcome ??= { error };
    this.connection.close();
    this.wake();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item> {
    try {
      while (this.waiting.length > 0 || !this.outcome) {
        if (this.waiting.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
        const lines = this.waiting.splice(0);
        this.connection.setPaused(false);
        for (const line of lines) yield this.read(line);
      }
      if (this.outcome.error !== undefined) throw this.outcome.error;
    } finally {
      this.end();
    }
  }

  private add(line: string): void {
    if (this.waiting.push(line) === MOST_WAITING) this.connection.setPaused(true);
    this.wake();
  }
}
