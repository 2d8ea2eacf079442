import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection } from '../protocol/connection.js';
import { CommandError } from '../protocol/errors.js';
import { BEATS, watchSilence } from '../protocol/heartbeat.js';
import { dialTcp } from '../protocol/tcp.js';
import { keepAlive } from '../daemon/keepalive.js';
import type { Log } from '../daemon/log.js';
import { systemReason } from '../daemon/system-error.js';
import type { SourceConfig } from './config.js';

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 3000;
const LOGIN_RETRY_MS = 15_000;
/** A connection that lasted this long was a success, so the back-off starts over. */
const STEADY_MS = 1000;
const MOST_COMMANDS = 256;
const MOST_IDLE = 4;
const CATCH_UP_MS = 2000;

export interface LinkEvents {
  /** The connection is up and logged in: time to ask for the feed. */
  opened(): void;
  line(line: string): void;
  /** Also after each failed try. */
  lost(reason: string): void;
}

/**
 * The connections to one source. One carries the feed and is dialled again whenever it ends. Commands get others, one
 * each, because replies come in order and a slow PROBE must hold up neither the heartbeat nor other users.
 */
export class Link {
  connects: number = 0;
  /** When a feed that has ended last brought anything. */
  lastHeard: number = 0;
  private feed: Connection | undefined;
  private paused: boolean = false;
  private dialling: number = 0;
  private readonly idle: Connection[] = [];
  private readonly busy: Set<Connection> = new Set();
  private readonly ending: AbortController = new AbortController();

  constructor(
    readonly config: SourceConfig,
    readonly silence: number,
    private readonly log: Log,
    private readonly events: LinkEvents,
  ) {}

  /** No heartbeat is overdue. A source that has frozen fails this long before it counts as lost. */
  get isLively(): boolean {
    return performance.now() - (this.feed?.heardAt ?? -Infinity) < (2 * this.silence) / BEATS;
  }

  start(): void {
    setMaxListeners(MOST_COMMANDS + 2, this.ending.signal);
    this.run().catch((error: unknown) => this.log.bug('a link', error));
  }

  stop(): void {
    this.ending.abort();
    this.drop(new Error('the link was stopped'));
  }

  /** Ends the connections; the feed is then dialled again. */
  drop(reason: Error): void {
    this.feed?.close(reason);
    for (const connection of [...this.idle.splice(0), ...this.busy]) connection.close(reason);
  }

  follow(cursor: string): void {
    const { feed } = this;
    feed?.request(`FOLLOW ${cursor}`).catch((error: Error) => feed.close(error));
  }

  /** Stops reading the feed until `until` settles. */
  pause(until: Promise<void>): void {
    if (this.paused) return;
    this.paused = true;
    this.feed?.setPaused(true);
    void until.then(() => {
      this.paused = false;
      this.feed?.setPaused(false);
    });
  }

  /** Resolves once the feed has brought what the source had sent by now. */
  async catchUp(): Promise<void> {
    await this.feed?.request('HELLO', { signal: AbortSignal.timeout(CATCH_UP_MS) }).catch(() => undefined);
  }

  async request(command: string, signal?: AbortSignal): Promise<string[]> {
    const underWay = this.busy.size + this.dialling;
    if (underWay >= MOST_COMMANDS) throw new Error(`${MOST_COMMANDS} commands are waiting for it already`);
    let connection = this.idle.pop();
    while (connection && !connection.isOpen) connection = this.idle.pop();
    if (!connection) {
      this.dialling++;
      connection = await this.open().finally(() => this.dialling--);
    }
    this.busy.add(connection);
    try {
      // The link may have been lost while this was dialled, and nothing would then end the wait.
      if (!this.feed?.isOpen) throw new Error('the link was lost');
      return await connection.request(command, { signal });
    } finally {
      this.busy.delete(connection);
      if (this.feed?.isOpen && !signal?.aborted && this.idle.length < MOST_IDLE) this.idle.push(connection);
      else connection.close();
    }
  }

  private async open(): Promise<Connection> {
    const { address, user, secret, tls } = this.config;
    const dial = dialTcp(address, { tls, onSocket: (socket) => keepAlive(socket, this.log) });
    const attempt = new AbortController();
    const giveUp = (): void => attempt.abort(new Error('no answer to connecting'));
    const timer = setTimeout(giveUp, this.silence);
    this.ending.signal.addEventListener('abort', giveUp);
    try {
      return await Connection.open(dial, user && secret ? { user, secret } : undefined, attempt.signal);
    } finally {
      clearTimeout(timer);
      this.ending.signal.removeEventListener('abort', giveUp);
    }
  }

  private async run(): Promise<void> {
    const { signal } = this.ending;
    for (let delay = FIRST_RETRY_MS; !signal.aborted; delay = Math.min(delay * 2, LONGEST_RETRY_MS)) {
      const started = performance.now();
      const failure = await this.serve().catch((error: unknown) => error);
      if (signal.aborted) return;
      const reason = reasonOf(failure);
      this.drop(new Error(reason));
      this.events.lost(reason);
      if (performance.now() - started > STEADY_MS) delay = FIRST_RETRY_MS;
      const refused = failure instanceof CommandError && failure.code === 'login-failed';
      // The jitter keeps masters from dialling a restarted cmsd in step.
      await sleep((refused ? LOGIN_RETRY_MS : delay) * (1 - Math.random() / 4), undefined, { signal }).catch(
        () => undefined,
      );
    }
  }

  private async serve(): Promise<Error> {
    const feed = (this.feed = await this.open());
    if (this.ending.signal.aborted) feed.close();
    this.connects++;
    feed.onPush = (line) => this.events.line(line);
    watchSilence(feed, this.silence, () => this.paused);
    this.events.opened();
    const reason = await feed.closed;
    this.lastHeard = feed.lastHeard || this.lastHeard;
    return reason;
  }
}

function reasonOf(failure: unknown): string {
  if (failure instanceof CommandError && failure.code === 'login-failed') {
    return 'the login was refused; check the source\'s "user" and "secret"';
  }
  if (failure instanceof CommandError && failure.code === 'login-required') {
    return 'it asks for a login; give the source a "user" and "secret"';
  }
  const reason = systemReason(failure);
  return /wrong version number|packet length too long/.test(reason) ? 'that port does not speak TLS' : reason;
}
