import { hasControlCharacter, splitRequest } from './commands.js';
import { CommandError } from './errors.js';
import { safeJson, STATUS_LINE } from './escape.js';
import { FEED_PREFIX } from './feed.js';

export interface Transport {
  send(text: string): void;
  close(): void;
  /** Where the transport has back-pressure. */
  setPaused?(paused: boolean): void;
}

export interface TransportEvents {
  text(text: string): void;
  closed(error?: Error): void;
}

/** Opens a transport to a daemon: TCP in Node, a WebSocket in a browser. */
export type Dial = (events: TransportEvents, signal?: AbortSignal) => Promise<Transport>;

export interface Login {
  user: string;
  secret: string;
}

export interface RequestOptions {
  signal?: AbortSignal | undefined;
  /** Takes each result line as it comes, so that a long reply is not gathered in memory. */
  onLine?: (line: string) => void;
}

interface Request {
  listsStatus: boolean;
  lines: string[];
  onLine: ((line: string) => void) | undefined;
  error?: string;
  resolve(lines: string[]): void;
  reject(error: unknown): void;
}

const LISTS_STATUS = /^(AS \S+ \S+ )?(STATUS|CHECK|CONNECT)\b/i;
// Far above any real line; a peer that is no daemon must not fill memory.
const MAX_REPLY_LINE = 4 * 1024 * 1024;

/** One connection to a daemon: pipelined requests, matched to their replies, with the pushes told apart. */
export class Connection {
  onPush: (line: string) => void = () => undefined;
  /** Resolves, with the reason, when the connection has ended. */
  readonly closed: Promise<Error>;
  /** Rises whenever anything arrives. */
  received: number = 0;
  /** When anything last arrived, by the wall clock and by the monotonic one. */
  lastHeard: number = 0;
  heardAt: number = -Infinity;
  private transport: Transport | undefined;
  private readonly requests: Request[] = [];
  private partial: string = '';
  private farewell: string | undefined;
  private ended: Error | undefined;
  private announceEnd: (reason: Error) => void = () => undefined;

  private constructor() {
    this.closed = new Promise((resolve) => (this.announceEnd = resolve));
  }

  static async open(dial: Dial, login?: Login, signal?: AbortSignal): Promise<Connection> {
    const connection = new Connection();
    connection.transport = await dial(
      { text: (text) => connection.receive(text), closed: (error) => connection.end(error) },
      signal,
    );
    try {
      if (login) await connection.logIn(login, signal);
    } catch (error) {
      connection.close();
      throw error;
    }
    return connection;
  }

  get isOpen(): boolean {
    return this.ended === undefined;
  }

  async logIn({ user, secret }: Login, signal?: AbortSignal): Promise<void> {
    await this.request(`AUTH ${user} ${safeJson(secret)}`, { signal });
  }

  /** The result lines, as sent. Rejects with a `CommandError` on `NOK.` */
  async request(command: string, { signal, onLine }: RequestOptions = {}): Promise<string[]> {
    signal?.throwIfAborted();
    if (this.ended) throw this.ended;
    if (hasControlCharacter(command) || splitRequest(command)[0] === '') {
      throw new CommandError('bad-argument', 'a command is one line, not empty, with no control characters');
    }
    let abort = (): void => undefined;
    try {
      return await new Promise<string[]>((resolve, reject) => {
        // An abandoned request keeps its place, so that its reply is not taken for the next one's.
        this.requests.push({ listsStatus: LISTS_STATUS.test(command.trim()), lines: [], onLine, resolve, reject });
        abort = () => reject(signal?.reason);
        signal?.addEventListener('abort', abort);
        this.transport?.send(`${command}\r\n`);
      });
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  setPaused(paused: boolean): void {
    this.transport?.setPaused?.(paused);
  }

  close(reason: Error = new Error('the connection was closed')): void {
    this.end(reason);
    this.transport?.close();
  }

  private receive(text: string): void {
    this.received++;
    this.lastHeard = Date.now();
    this.heardAt = performance.now();
    const lines = (this.partial + text).split('\r\n');
    this.partial = lines.pop() ?? '';
    for (const line of lines) if (this.isOpen) this.take(line);
    if (this.partial.length > MAX_REPLY_LINE) this.close(new Error('the other end does not speak the iCMS protocol'));
  }

  private take(line: string): void {
    const request = this.requests[0];
    if (line.startsWith(FEED_PREFIX) || line.startsWith('TRAP: ')) this.onPush(line);
    else if (!request?.listsStatus && STATUS_LINE.test(line)) this.onPush(line);
    else if (request) this.answer(request, line);
    else if (line.startsWith('ERROR: ')) this.farewell = line;
  }

  private answer(request: Request, line: string): void {
    if (line === 'OK.' || line === 'NOK.') {
      this.requests.shift();
      if (line === 'OK.') request.resolve(request.lines);
      else request.reject(CommandError.fromLine(request.error ?? '', request.lines));
    } else if (line.startsWith('ERROR: ')) request.error = line;
    else if (request.onLine) request.onLine(line);
    else request.lines.push(line);
  }

  private end(error: Error | undefined): void {
    if (this.ended) return;
    const said = this.farewell === undefined ? undefined : CommandError.fromLine(this.farewell);
    this.ended = said ?? error ?? new Error('the daemon closed the connection');
    for (const request of this.requests.splice(0)) request.reject(this.ended);
    this.announceEnd(this.ended);
  }
}
