import { formatAddress } from '../protocol/address.js';
import { messageOf } from '../protocol/errors.js';
import type { JournalEvent } from '../protocol/events.js';
import type { FeedHello, FeedMessage } from '../protocol/feed.js';
import { formatDuration } from '../protocol/time.js';
import { siteOf, toSegment } from '../protocol/token.js';
import type { Core } from '../daemon/core.js';
import type { Claims } from './claims.js';
import type { SourceConfig } from './config.js';
import { readCheckedFeedLine } from './feed-check.js';
import { HistoryCopy } from './history-copy.js';
import { Link } from './link.js';
import { SourceClock } from './source-clock.js';

/** With this many events waiting for a commit, the feed is not read until they have had it. */
const PAUSE_AT = 20_000;

/** One cmsd or master that this one follows. It reads the feed, and hands state to `Claims` and events to the journal. */
export class Source {
  readonly address: string;
  readonly clock: SourceClock = new SourceClock();
  readonly history: HistoryCopy;
  link: Link;
  /** `syncing`: the snapshot is still coming. */
  state: 'connecting' | 'syncing' | 'live' | 'lost' = 'connecting';
  /** Why it is lost. */
  failure: string = '';
  /** Its name in a pool, as it last said. */
  member: string | undefined;
  /** It is this very daemon. */
  isSelf: boolean = false;
  /** When FOLLOW was sent; what comes before its `hello` is of an earlier feed. */
  private askedAt: number | undefined;

  constructor(
    private readonly core: Core,
    private readonly claims: Claims,
    config: SourceConfig,
    silence: number,
  ) {
    this.address = formatAddress(config.address);
    this.history = new HistoryCopy(core, this.address);
    this.link = this.linkFor(config, silence);
  }

  /** Of the token that shows trouble with the source itself. */
  get name(): string {
    return toSegment(`source ${this.link.config.name ?? this.address}`);
  }

  get isHeard(): boolean {
    return this.state === 'syncing' || this.state === 'live';
  }

  /** Dials again with other settings; what is known stays until that fails. */
  redial(config: SourceConfig, silence: number): void {
    this.link.stop();
    this.link = this.linkFor(config, silence);
    this.link.start();
  }

  /** Asks for the feed, or for all of it again. */
  follow(): void {
    if (this.askedAt !== undefined) return;
    const { link } = this;
    this.askedAt = performance.now();
    void this.history.resumeFrom().then((cursor) => link.follow(cursor));
  }

  /** Goes back for the events that had to be passed over, once they can be taken. */
  resumeHistory(): void {
    const possible = this.core.journal.trouble === undefined && !this.claims.refusesAllOf(this);
    if (this.state === 'live' && this.history.holding && possible) this.follow();
  }

  private linkFor(config: SourceConfig, silence: number): Link {
    return new Link(config, silence, this.core.log, {
      opened: () => {
        this.askedAt = undefined;
        this.follow();
      },
      line: (line) => this.read(line),
      lost: (reason) => this.lose(reason),
    });
  }

  private read(line: string): void {
    try {
      const message = readCheckedFeedLine(line);
      if (message && (message.type === 'hello' || this.askedAt === undefined)) this.take(message);
    } catch (error) {
      this.link.drop(new Error(`its feed cannot be read: ${messageOf(error)}`));
    }
  }

  private take(message: FeedMessage): void {
    const { claims } = this;
    switch (message.type) {
      case 'event':
        return this.copy(message);
      case 'token':
        this.clock.correctState(message);
        return claims.siteOf(message.token)?.take(this, message);
      case 'hello':
        return this.begin(message);
      case 'site':
        return claims.claim(this, message);
      case 'gone':
        if (siteOf(message.token) === message.token) return claims.withdraw(this, message.token);
        return claims.siteOf(message.token)?.drop(this, message.token, message.moved === true);
      case 'synced':
        this.state = 'live';
        return claims.endSnapshot(this);
      case 'gap':
        this.history.holding ||= claims.refusesAllOf(this);
        return this.history.recordGap(message.cause, message.reason, claims.tokensFor(this));
      case 'clock':
        if (this.state === 'live' && !this.history.hasBacklog && this.clock.hasJumped(message.now)) this.follow();
    }
  }

  private begin(hello: FeedHello): void {
    const { log, node } = this.core;
    if (!this.isHeard) log.info(`following ${this.address}`);
    this.clock.measure(hello.now, performance.now() - (this.askedAt ?? performance.now()));
    if (this.clock.skew !== 0) log.warn(`the clock of ${this.address} is ${this.skewInWords}; its times are corrected`);
    this.askedAt = undefined;
    this.state = 'syncing';
    this.member = hello.member;
    this.isSelf = hello.node === node;
    this.history.begin(hello);
    this.claims.beginSnapshot(this);
  }

  get skewInWords(): string {
    return `${formatDuration(Math.abs(this.clock.skew))} ${this.clock.skew > 0 ? 'ahead' : 'behind'}`;
  }

  private copy(event: JournalEvent): void {
    const { claims, history } = this;
    const { journal } = this.core;
    if (claims.refusesAny(this)) {
      history.holding ||= claims.refusesAllOf(this);
      if (claims.refuses(this, event.token)) return history.skip(event);
    }
    this.clock.correctEvent(event);
    history.take(event);
    if (journal.pending >= PAUSE_AT && journal.trouble === undefined) this.link.pause(journal.settled());
  }

  private lose(reason: string): void {
    if (this.state === 'lost' && this.failure === reason) return;
    this.core.log.warnRarely(`${this.address} ${reason} ${this.link.connects}`, `lost ${this.address}: ${reason}`);
    this.state = 'lost';
    this.failure = reason;
    this.claims.lose(this);
  }
}
