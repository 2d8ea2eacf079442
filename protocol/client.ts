import { Connection, type Dial, type Login, type RequestOptions } from './connection.js';
import { CommandError } from './errors.js';
import { readFields, readText, safeJson, STATUS_LINE } from './escape.js';
import { readTrap, type Trap } from './events.js';
import { type Cursor, type FeedMessage, formatCursor, readFeedLine } from './feed.js';
import type { Action, Status } from './state.js';
import { LineStream } from './line-stream.js';

export interface TokenStatus {
  token: string;
  status: Status;
}

export interface Problem extends TokenStatus {
  since: Date;
  reason: string;
}

export interface Abortable {
  signal?: AbortSignal | undefined;
}

export interface HistoryOptions extends Abortable {
  /** A time, or an age such as `15m`. */
  since?: Date | string;
  until?: Date | string;
  last?: number;
}

function readStatus(line: string): TokenStatus {
  const [, token = '', status = 'UNKNOWN'] = STATUS_LINE.exec(line) ?? [];
  return { token, status: status as Status };
}

function readProblem(line: string): Problem {
  const { since = '', reason = '' } = Object.fromEntries(readFields(line));
  return { ...readStatus(line.split(' ', 3).join(' ')), since: new Date(since), reason };
}

/** Refuses a value that would be read as several arguments. */
function word(value: Date | string | number): string {
  const text = value instanceof Date ? value.toISOString() : String(value);
  if (/\s/.test(text)) throw new CommandError('bad-argument', `${safeJson(text)} must be one word`);
  return text;
}

/** A typed client of either daemon. Each stream has a connection of its own, so it never holds up a request. */
export class Client {
  private readonly streams: Set<LineStream<unknown>> = new Set();

  private constructor(
    private readonly connection: Connection,
    private readonly reopen: (signal?: AbortSignal) => Promise<Connection>,
  ) {}

  static async open(dial: Dial, login?: Login, signal?: AbortSignal): Promise<Client> {
    const reopen = (streamSignal?: AbortSignal): Promise<Connection> => Connection.open(dial, login, streamSignal);
    return new Client(await reopen(signal), reopen);
  }

  /** Any command; the result lines come as they were sent. */
  request(command: string, options?: RequestOptions): Promise<string[]> {
    return this.connection.request(command, options);
  }

  async status(pattern: string = 'ALL', options?: Abortable): Promise<TokenStatus[]> {
    return (await this.request(`STATUS ${pattern}`, options)).map(readStatus);
  }

  async check(pattern: string, options?: Abortable): Promise<TokenStatus[]> {
    return (await this.request(`CHECK ${pattern}`, options)).map(readStatus);
  }

  async problems(pattern: string = 'ALL', options?: Abortable): Promise<Problem[]> {
    return (await this.request(`PROBLEMS ${pattern}`, options)).map(readProblem);
  }

  async description(token: string, options?: Abortable): Promise<string> {
    return readText((await this.request(`DESCR ${token}`, options))[0] ?? '');
  }

  async informationals(token: string, options?: Abortable): Promise<string[]> {
    return (await this.request(`INFO ${token}`, options)).map((line) => line.slice(line.indexOf('/') + 1));
  }

  async actions(token: string, options?: Abortable): Promise<Action[]> {
    return (await this.request(`ACTION ${token}`, options)).flatMap((line) => line.split(' ') as Action[]);
  }

  async probe(token: string, informational: string, options?: Abortable): Promise<string> {
    const [line = ''] = await this.request(`PROBE ${token}/${informational}`, options);
    return readText(line.slice(informational.length + 1));
  }

  async why(token: string, options?: Abortable): Promise<Record<string, string>> {
    return Object.fromEntries((await this.request(`WHY ${token}`, options)).flatMap(readFields));
  }

  async stats(options?: Abortable): Promise<Record<string, string>> {
    return Object.fromEntries((await this.request('STATS', options)).flatMap(readFields));
  }

  async start(token: string, options?: Abortable): Promise<void> {
    await this.request(`START ${token}`, options);
  }

  async stop(token: string, options?: Abortable): Promise<void> {
    await this.request(`STOP ${token}`, options);
  }

  async ack(pattern: string, note: string = '', options?: Abortable): Promise<void> {
    await this.request(`ACK ${word(pattern)} ${safeJson(note)}`, options);
  }

  async unack(pattern: string, options?: Abortable): Promise<void> {
    await this.request(`UNACK ${pattern}`, options);
  }

  /** `duration` is such as `2h`, or `OFF`. */
  async maintain(pattern: string, duration: string, note: string = '', options?: Abortable): Promise<void> {
    await this.request(`MAINT ${word(pattern)} ${word(duration)} ${safeJson(note)}`, options);
  }

  /** Past traps, oldest first, read only as fast as they are taken. */
  async *history(pattern: string = 'ALL', { signal, ...range }: HistoryOptions = {}): AsyncGenerator<Trap> {
    const clauses = Object.entries(range).filter(([, value]) => value !== undefined);
    const command = ['HISTORY', word(pattern), ...clauses.flat().map(word)].join(' ');
    const stream = await this.stream(readTrap, signal);
    stream.takeReply(command);
    yield* stream;
  }

  /** Resolves once the daemon has the subscription, so no later change is missed. */
  async subscribe(pattern: string, { signal }: Abortable = {}): Promise<AsyncIterable<TokenStatus>> {
    return (await this.stream(readStatus, signal)).takePushes(`SUB ${pattern}`);
  }

  async traps({ signal }: Abortable = {}): Promise<AsyncIterable<Trap>> {
    return (await this.stream(readTrap, signal)).takePushes('TRAPON');
  }

  async follow(cursor?: Cursor, { signal }: Abortable = {}): Promise<AsyncIterable<FeedMessage>> {
    return (await this.stream(readFeedLine, signal)).takePushes(`FOLLOW ${cursor ? formatCursor(cursor) : ''}`);
  }

  /** Also ends the streams. */
  close(): void {
    this.connection.close();
    for (const stream of this.streams) stream.end();
  }

  private async stream<Item>(read: (line: string) => Item, signal: AbortSignal | undefined): Promise<LineStream<Item>> {
    const connection = await this.reopen(signal);
    const stream = new LineStream(connection, read, signal);
    this.streams.add(stream);
    void connection.closed.then(() => this.streams.delete(stream));
    return stream;
  }
}
