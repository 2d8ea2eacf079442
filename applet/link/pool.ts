import type { Connection, RequestOptions } from '../../protocol/connection.js';

const MOST_CONNECTIONS = 4;

/** Connections for commands. Replies come in order on each, so a slow PROBE gets one to itself. */
export class Pool {
  private readonly idle: Connection[] = [];
  private readonly all: Set<Connection> = new Set();
  private readonly waiting: (() => void)[] = [];
  private inUse: number = 0;
  private closed: boolean = false;

  constructor(private readonly open: () => Promise<Connection>) {}

  async request(command: string, options: RequestOptions = {}): Promise<string[]> {
    while (this.inUse >= MOST_CONNECTIONS) await new Promise<void>((resolve) => this.waiting.push(resolve));
    this.inUse++;
    let connection: Connection | undefined;
    try {
      options.signal?.throwIfAborted();
      connection = await this.take();
      return await connection.request(command, options);
    } finally {
      // Closing is what tells the daemon to give up an abandoned command.
      if (options.signal?.aborted) connection?.close();
      else if (connection) this.idle.push(connection);
      this.inUse--;
      this.waiting.shift()?.();
    }
  }

  close(): void {
    this.closed = true;
    for (const connection of this.all) connection.close(new Error('the connection was lost before the reply came'));
  }

  private async take(): Promise<Connection> {
    for (let spare = this.idle.pop(); spare; spare = this.idle.pop()) if (spare.isOpen) return spare;
    if (this.closed) throw new Error('not connected to the daemon');
    const connection = await this.open();
    this.all.add(connection);
    void connection.closed.then(() => this.all.delete(connection));
    if (this.closed) connection.close();
    return connection;
  }
}
