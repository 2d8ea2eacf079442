import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { splitRequest } from '../../protocol/commands.js';
import { CommandError, type ErrorCode } from '../../protocol/errors.js';
import type { Cursor } from '../../protocol/feed.js';
import { LineReader, MAX_LINE_BYTES } from '../../protocol/line-reader.js';
import { ALL, type Pattern } from '../../protocol/pattern.js';
import type { Caller } from '../access/access.js';
import type { User } from '../access/config.js';
import type { Reply } from '../commands/call.js';
import { asCommandError, dispatch } from '../commands/dispatch.js';
import type { Core } from '../core.js';
import { Pace } from '../pace.js';
import { Follower } from './follower.js';
import { LIMITS } from './limits.js';
import { Outbox } from './outbox.js';

/** The target is a path, a URL, `host:port` or `*`, so a note such as `ACK ams.web HTTP/1.1 503` is not taken for one. */
const HTTP_REQUEST = /^[A-Z-]+ (\/\S*|[^\s:]*:\S+|\*) HTTP\/\d(\.\d)?\s*$/i;
/** How long a closed client has to read the last lines. */
const LINGER_MS = 60_000;
/** Each refusal writes an audit line, so a client that keeps being refused is slowed. */
const FREE_REFUSALS = 50;
const REFUSAL_DELAY_MS = 200;

export type CloseReason = 'overlong' | 'http' | 'unknownCommands' | 'failedLogins' | 'behind' | 'login' | 'limit';

/** One client of the line protocol, on any transport. Its commands run one at a time, in order. */
export class Session {
  caller: Caller;
  follower: Follower | undefined;
  readonly outbox: Outbox;
  /** Since when it has had no role. */
  readonly anonymousSince: number = performance.now();
  /** It sent SHUTDOWN, so its `OK.` is the last word. */
  askedToStop: boolean = false;
  private readonly reader: LineReader = new LineReader();
  private readonly gone: AbortController = new AbortController();
  private queue: string[] = [];
  private running: boolean = false;
  private inputEnd: 'eof' | 'overlong' | undefined;
  private readonly inARow: Map<ErrorCode, number> = new Map();
  private refusals: number = 0;
  private next: (() => void) | undefined;

  constructor(
    private readonly core: Core,
    private readonly stream: Duplex,
    address: string,
    private login: User | undefined,
    private readonly onLongLived: () => void,
  ) {
    this.caller = core.access.callerAt(address, login);
    this.outbox = new Outbox(stream);
    stream.on('data', (chunk: Buffer) => this.receive(chunk));
    stream.on('end', () => {
      this.queue.push(this.reader.finish());
      this.inputEnd ??= 'eof';
      void this.run();
    });
    stream.on('error', () => stream.destroy());
    stream.on('close', () => this.leave());
  }

  get closed(): boolean {
    return this.gone.signal.aborted;
  }

  push(text: string): void {
    this.outbox.push(text);
    this.closeIfBehind();
  }

  closeIfBehind(): void {
    if (this.outbox.tooFarBehind)
      this.dismiss('behind', 'you are too far behind your pushes; read faster, or use FOLLOW');
  }

  /** Runs `step` once the current reply has been written. */
  afterReply(step: () => void): void {
    this.next = step;
  }

  async logIn(name: string, secrets: readonly string[]): Promise<void> {
    this.login = await this.core.access.logIn(this.caller.address, name, ...secrets);
    this.inARow.delete('login-failed');
    this.reviewAccess();
  }

  reviewAccess(): void {
    const had = this.caller.role;
    this.caller = this.core.access.callerAt(this.caller.address, this.login);
    if (had !== 'none' && this.caller.role === 'none') this.dismiss('login', 'the config no longer gives you access');
  }

  subscribe(pattern: Pattern): void {
    if (!this.closed) this.core.sessions.subscriptions.subscribe(this, pattern);
    this.onLongLived();
  }

  unsubscribe(pattern: Pattern): void {
    if (this.core.sessions.subscriptions.unsubscribe(this, pattern) > 0 || pattern.isGlob) return;
    this.core.tokens.require(pattern.text);
  }

  takeTraps(on: boolean): void {
    this.core.sessions.subscriptions.takeTraps(this, on && !this.closed);
    this.onLongLived();
  }

  /** A second FOLLOW starts the feed again. */
  follow(cursor: Cursor | undefined): void {
    const { followers } = this.core.sessions;
    if (!this.follower && followers.size >= LIMITS.followers) {
      throw new CommandError('limit', `${LIMITS.followers} clients follow this daemon already; add a masterd for more`);
    }
    this.follower?.end();
    this.afterReply(() => this.startFollower(cursor));
    this.onLongLived();
  }

  startFollower(cursor: Cursor | undefined): void {
    if (this.closed) return;
    this.follower?.end();
    this.follower = new Follower(this.core, this.outbox, cursor);
    this.core.sessions.followers.add(this);
    this.follower.start();
  }

  /** Closes the connection, saying why first. */
  dismiss(reason: CloseReason, sentence: string): void {
    if (this.closed) return;
    this.core.sessions.countDismissal(reason, this.caller.address, sentence);
    this.close(sentence);
  }

  close(sentence?: string): void {
    if (this.closed) return;
    this.outbox.release();
    this.leave();
    const farewell = sentence === undefined ? '' : `${new CommandError('closing', sentence).line}\r\nNOK.\r\n`;
    // Input is read and dropped meanwhile: closing with some unread would reset the connection and lose the last lines.
    this.stream.resume().end(farewell);
    const linger = setTimeout(() => this.stream.destroy(), LINGER_MS).unref();
    this.stream.once('close', () => clearTimeout(linger));
  }

  private leave(): void {
    const { sessions } = this.core;
    this.gone.abort();
    this.follower?.end();
    sessions.followers.delete(this);
    sessions.subscriptions.unsubscribe(this, ALL);
    sessions.subscriptions.takeTraps(this, false);
  }

  private receive(chunk: Buffer): void {
    if (this.closed || this.inputEnd) return;
    const { lines, refusals, overlong } = this.reader.read(chunk);
    if (refusals && this.stream.writableLength < LIMITS.stalledBacklog) this.stream.write(refusals);
    this.queue = this.queue.concat(lines);
    if (overlong) this.inputEnd = 'overlong';
    // A client that sends faster than it reads is held back by TCP, not by our memory.
    if (this.running && this.queue.length > 0) this.stream.pause();
    void this.run();
  }

  private async run(): Promise<void> {
    if (this.running) return;
    this.running = true;
    const pace = new Pace();
    while (this.queue.length > 0 && !this.closed) {
      for (const line of this.queue.splice(0)) {
        if (!this.closed && splitRequest(line)[0] !== '') await this.answer(line);
        if (pace.due) await pace.rest();
      }
      this.stream.resume();
    }
    this.running = false;
    if (this.inputEnd === 'overlong') this.dismiss('overlong', `a line is longer than ${MAX_LINE_BYTES} bytes`);
    else if (this.inputEnd) this.close();
  }

  private async answer(line: string): Promise<void> {
    const { core } = this;
    if (HTTP_REQUEST.test(line)) return this.dismiss('http', 'this port speaks the iCMS line protocol, not HTTP');
    let reply: Reply;
    let failure: CommandError | undefined;
    try {
      reply = await dispatch(core, { line, caller: this.caller, session: this, signal: this.gone.signal });
    } catch (error) {
      failure = asCommandError(core, error);
      reply = failure.lines;
    }
    core.sessions.commands++;
    await this.outbox.block(reply, (error) => {
      if (error !== undefined) failure = asCommandError(core, error);
      return failure ? `${failure.line}\r\nNOK.\r\n` : 'OK.\r\n';
    });
    const { next } = this;
    this.next = undefined;
    next?.();
    await this.tally(failure?.code);
  }

  private async tally(code: ErrorCode | undefined): Promise<void> {
    if (code !== 'unknown-command') this.inARow.delete('unknown-command');
    if (code === undefined) return;
    const count = (this.inARow.get(code) ?? 0) + 1;
    this.inARow.set(code, count);
    if (code === 'unknown-command' && count >= LIMITS.unknownCommands) {
      this.dismiss('unknownCommands', `${count} unknown commands in a row`);
    } else if (code === 'login-failed' && count >= LIMITS.failedLogins) {
      this.dismiss('failedLogins', `${count} failed logins in a row`);
    } else if ((code === 'forbidden' || code === 'login-required') && ++this.refusals > FREE_REFUSALS) {
      await sleep(REFUSAL_DELAY_MS);
    }
  }
}
