import { commandNamed, firstWord, splitRequest } from '../../protocol/commands.js';
import type { Vocabulary } from '../../protocol/completion.js';
import type { Connection } from '../../protocol/connection.js';
import { readFields, readText } from '../../protocol/escape.js';
import { Streams } from './streams.js';
import { connectTo, type Target } from './target.js';

const COMPLETION_MS = 3000;

export interface LinkEvents {
  push(line: string): void;
  lost(reason: Error): void;
}

/** The shell's connection. It is made again when next needed, with the same login and the same pushes. */
export class Link implements Vocabulary {
  readonly streams: Streams = new Streams();
  /** What WHOAMI last said. */
  identity: Readonly<Record<string, string>> = {};
  private connection: Connection | undefined;
  private opening: Promise<Connection> | undefined;

  constructor(
    private readonly target: Target,
    private readonly events: LinkEvents,
  ) {}

  get isOpen(): boolean {
    return this.connection !== undefined;
  }

  async open(): Promise<Connection> {
    return this.connection ?? (this.opening ??= this.connect().finally(() => (this.opening = undefined)));
  }

  async request(command: string, onLine: (line: string) => void): Promise<void> {
    const connection = await this.open();
    await connection.request(command, { onLine });
    this.streams.note(command);
    const [word, argument] = splitRequest(command);
    if (commandNamed(word) !== 'AUTH') return;
    const [user, secret] = firstWord(argument);
    this.target.login = { user, secret: secret.startsWith('"') ? readText(secret) : secret };
    await this.identify(connection);
  }

  /** The only way to stop a reply that has begun. */
  close(): void {
    const { connection } = this;
    this.connection = undefined;
    connection?.close(new Error('interrupted'));
  }

  tokens(prefix: string): Promise<string[]> {
    return this.lookUp(`AVAIL ${prefix}*`);
  }

  async informationals(token: string): Promise<string[]> {
    return (await this.lookUp(`INFO ${token}`)).map((line) => line.slice(line.indexOf('/') + 1));
  }

  private async lookUp(command: string): Promise<string[]> {
    const lines = this.connection?.request(command, { signal: AbortSignal.timeout(COMPLETION_MS) });
    return (await lines?.catch(() => undefined)) ?? [];
  }

  private async identify(connection: Connection): Promise<void> {
    const lines = await connection.request('WHOAMI', { signal: AbortSignal.timeout(COMPLETION_MS * 3) });
    this.identity = Object.fromEntries(lines.flatMap(readFields));
  }

  private async connect(): Promise<Connection> {
    const connection = await connectTo(this.target);
    connection.onPush = (line) => this.events.push(line);
    try {
      await this.identify(connection);
    } catch (error) {
      connection.close();
      throw new Error('the other end does not answer as a cmsd or masterd does; check --to and --tls', {
        cause: error,
      });
    }
    // A subscription whose token has gone meanwhile is no reason to fail the rest.
    await Promise.allSettled(this.streams.commands.map((command) => connection.request(command)));
    this.connection = connection;
    void connection.closed.then((reason) => {
      if (this.connection !== connection) return;
      this.connection = undefined;
      this.events.lost(reason);
    });
    return connection;
  }
}
