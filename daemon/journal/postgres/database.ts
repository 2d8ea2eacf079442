import { Socket } from 'node:net';
import type pg from 'pg';
import { codeOf, systemReason } from '../../system-error.js';
import { UnusableStore } from '../store.js';

/** The server gives up on a statement first, so that its locks are free by the time the client does. */
const STATEMENT_MS = 4000;
const ANSWER_MS = 5000;
const RECONNECT_MS = 500;
const CHANNEL = 'icms';
const BIGINT = 20;
const BAD_URL = '"store" is not a valid URL; write special characters in its password as %XX';
/** SQLSTATEs of a wrong user, password, database or privilege. */
const MISCONFIGURED = /^(28...|3D000|42501)$/;
/** SQLSTATEs of a server that is there, and turns a statement down. */
const STATEMENT_FAILED = /^(2[23]|4\d|5[345]|P0)...$/;

type Driver = typeof pg;

/** The URL without its password and options, fit for logs and errors. */
export function describeUrl(url: string): string {
  // A user with no host is libpq's way to name a Unix socket.
  const parsable = url.replace('@/', '@localhost/');
  if (!URL.canParse(parsable)) throw new UnusableStore(BAD_URL);
  const { username, host, pathname, hash, search } = new URL(parsable);
  // An unescaped / ? or # in a password moves a part of it into the host and what follows.
  if (`${pathname}${hash}${search.split('=')[0]}`.includes('@')) {
    throw new UnusableStore(BAD_URL);
  }
  return `postgres://${username && `${username}@`}${host}${pathname}`;
}

/**
 * The connections to one database. Every use is a single statement and no transaction spans two, so a client that is
 * paused holds no lock. Once the database is found to be away, calls fail at once until it has been reached again.
 */
export class Database {
  /** Why it cannot be used now. */
  away: Error | undefined = new Error('the database has not been reached yet');
  /** Runs on each new contact, before anything else may use it. */
  onContact: (client: pg.Client) => Promise<void> = () => Promise.resolve();
  /** When the present contact began, on the monotonic clock. */
  contactAt: number = 0;
  readonly label: string;
  private readonly listeners: Set<(payload: string | undefined) => void> = new Set();
  private readonly sockets: Set<Socket> = new Set();
  private pools: Record<'read' | 'write', pg.Pool> | undefined;
  private listening: pg.Client | undefined;
  private retry: NodeJS.Timeout | undefined;
  private closed: boolean = false;

  private constructor(
    private readonly driver: Driver,
    private readonly url: string,
  ) {
    this.label = describeUrl(url);
  }

  /** Not yet connected. */
  static async at(url: string): Promise<Database> {
    return new Database((await import('pg')).default, url);
  }

  /** One try. After a failure, `keepTrying` or `close` must follow. */
  async connect(): Promise<void> {
    try {
      const client = new this.driver.Client(this.settings());
      client.on('error', (error) => this.listening === client && this.lose(error));
      client.on('notification', ({ payload }) => this.tell(payload));
      await client.connect();
      await client.query(`LISTEN ${CHANNEL}`);
      await this.onContact(client);
      if (this.closed) throw new Error('it was closed');
      this.pools = { read: this.pool(3), write: this.pool(3) };
      this.listening = client;
      this.away = undefined;
      this.contactAt = performance.now();
    } catch (error) {
      this.hangUp();
      throw (this.away = this.explain(error));
    }
    this.tell(undefined);
  }

  /** For a tool: one connection of its own, on which statements take as long as they need. */
  async alone<Result>(work: (client: pg.Client) => Promise<Result>): Promise<Result> {
    let client: pg.Client;
    try {
      client = new this.driver.Client({ ...this.settings(), statement_timeout: false, query_timeout: undefined });
      await client.on('error', () => undefined).connect();
    } catch (error) {
      this.hangUp();
      throw this.explain(error);
    }
    try {
      return await work(client);
    } catch (error) {
      throw error instanceof this.driver.DatabaseError ? this.explain(error) : error;
    } finally {
      await client.end();
    }
  }

  keepTrying(delay: number = RECONNECT_MS): void {
    if (this.closed) return;
    this.retry = setTimeout(() => void this.connect().catch(() => this.keepTrying()), delay).unref();
  }

  /** Hears each notification, and `undefined` after a time in which some may have been missed. */
  listen(listener: (payload: string | undefined) => void): void {
    this.listeners.add(listener);
  }

  async notify(payloads: readonly string[]): Promise<void> {
    await this.write('SELECT pg_notify($1, unnest($2::text[]))', [CHANNEL, payloads]);
  }

  /** Reads have connections of their own, so that long replies cannot hold up commits and leases. */
  read<Row extends pg.QueryResultRow>(text: string, values: unknown[] = []): Promise<Row[]> {
    return this.run('read', text, values);
  }

  write<Row extends pg.QueryResultRow>(text: string, values: unknown[] = []): Promise<Row[]> {
    return this.run('write', text, values);
  }

  /** Ends the contact, and makes a new one as soon as that can be done. */
  lose(error: unknown): Error {
    if (this.away) return this.away;
    const away = (this.away = this.explain(error));
    this.hangUp();
    // A database that accepts connections and fails every write is not hammered.
    this.keepTrying(performance.now() - this.contactAt < RECONNECT_MS ? RECONNECT_MS : 0);
    this.tell(undefined);
    return away;
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    const { pools, listening } = this;
    this.away = new Error('the journal is closed');
    this.pools = this.listening = undefined;
    const ending = Promise.allSettled([pools?.read.end(), pools?.write.end(), listening?.end()]);
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([ending, new Promise((resolve) => (timer = setTimeout(resolve, RECONNECT_MS)))]);
    clearTimeout(timer);
    this.hangUp();
  }

  private async run<Row extends pg.QueryResultRow>(
    lane: 'read' | 'write',
    text: string,
    values: unknown[],
  ): Promise<Row[]> {
    const { pools } = this;
    if (!pools) throw this.away ?? new Error('the journal is closed');
    try {
      return (await pools[lane].query<Row>(text, values)).rows;
    } catch (error) {
      if (lane === 'write' && this.pools === pools) this.lose(error);
      throw this.explain(error);
    }
  }

  private hangUp(): void {
    const { pools } = this;
    this.pools = this.listening = undefined;
    void Promise.allSettled([pools?.read.end(), pools?.write.end()]);
    for (const socket of this.sockets) socket.destroy();
  }

  private tell(payload: string | undefined): void {
    for (const listener of this.listeners) {
      try {
        listener(payload);
      } catch {
        // Any user of the database may notify on the channel, with any text.
      }
    }
  }

  private pool(max: number): pg.Pool {
    const pool = new this.driver.Pool({ ...this.settings(), max, idleTimeoutMillis: 60_000 });
    // A connection that breaks while idle is dropped by the pool; one in use fails its query.
    pool.on('connect', (client) => client.on('error', () => undefined));
    return pool.on('error', () => undefined);
  }

  private settings(): pg.ClientConfig {
    const types = new this.driver.TypeOverrides();
    types.setTypeParser(BIGINT, Number);
    return {
      connectionString: this.url,
      fallback_application_name: 'icms',
      connectionTimeoutMillis: ANSWER_MS,
      statement_timeout: STATEMENT_MS,
      query_timeout: ANSWER_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      types,
      stream: () => {
        const socket = new Socket();
        this.sockets.add(socket);
        return socket.once('close', () => this.sockets.delete(socket));
      },
    };
  }

  private explain(error: unknown): Error {
    if (error instanceof UnusableStore) return error;
    const code = codeOf(error);
    if (code === 'ERR_INVALID_URL' || error instanceof URIError) {
      return new UnusableStore(BAD_URL);
    }
    const reason = systemReason(error);
    if (MISCONFIGURED.test(code) || reason.startsWith('SASL')) {
      const refusal = reason.includes('password must be') ? 'it wants a password' : reason;
      return new UnusableStore(`${this.label} cannot be used: ${refusal}; check "store"`);
    }
    if (STATEMENT_FAILED.test(code)) return new Error(`${this.label} refuses: ${reason}`);
    return new Error(`${this.label} cannot be reached: ${reason.includes('timeout') ? 'it does not answer' : reason}`);
  }
}
