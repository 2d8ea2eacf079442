import { messageOf } from '../../protocol/errors.js';
import { safeJson } from '../../protocol/escape.js';
import { EVENT_KINDS, type JournalEvent } from '../../protocol/events.js';
import { type Cursor, FEED_PREFIX, feedLine, type FeedMessage } from '../../protocol/feed.js';
import { ALL } from '../../protocol/pattern.js';
import type { Core } from '../core.js';
import type { News, TokenNotice } from '../journal/news.js';
import { searchEvents } from '../journal/search.js';
import type { Store } from '../journal/store.js';
import { Pace } from '../pace.js';
import type { Sites } from '../sites.js';
import type { Outbox } from './outbox.js';

const LINES_PER_WRITE = 200;
/** Changes that may wait one by one. Past this, only each token's latest state is sent. */
const MOST_WAITING = 10_000;
const RETRY_MS = 2000;

function stateLine(json: string): string {
  return `${FEED_PREFIX}{"type":"token",${json.slice(1)}\r\n`;
}

function noticeLine({ token, json, left }: TokenNotice, sites: Sites): string {
  if (!left) return stateLine(json ?? safeJson(token));
  const gone = `${feedLine({ type: 'gone', token: token.token, moved: left === 'moved' || undefined })}\r\n`;
  // `site` messages wait for no commit, so that of a site which is back already has overtaken this.
  const returned = sites.get(token.token);
  return returned ? `${gone}${feedLine(returned)}\r\n` : gone;
}

function eventFeedLine(event: JournalEvent): string {
  return `${FEED_PREFIX}{"type":"event",${safeJson(event).slice(1)}\r\n`;
}

/** One commit's lines are made once, for all the followers that are up to date. */
const rendered = new WeakMap<News, string>();

/**
 * Serves FOLLOW to one client. A follower that keeps up is written to as things happen. One that lags costs bounded
 * memory and misses nothing: state goes first, and events are read back from the journal as the client takes them.
 */
export class Follower {
  /** The last event sent. */
  private seq: number = 0;
  private store: Store | undefined;
  private waiting: TokenNotice[] = [];
  private readonly latest: Map<string, TokenNotice> = new Map();
  private busy: boolean = true;
  private ended: boolean = false;
  private wake: () => void = () => undefined;

  constructor(
    private readonly core: Core,
    private readonly outbox: Outbox,
    private readonly from: Cursor | undefined,
  ) {
    this.seq = from?.seq ?? core.journal.store?.head ?? 0;
    this.store = core.journal.store;
  }

  /** Where a new follower would carry on. */
  get cursor(): Cursor | undefined {
    return this.store ? { journal: this.store.id, seq: this.seq } : this.from;
  }

  start(): void {
    this.outbox.onReady = () => this.wake();
    this.work(async () => {
      await this.greet();
      await this.sendSnapshot();
    });
  }

  end(): void {
    this.ended = true;
    this.wake();
  }

  send(message: FeedMessage): void {
    if (!this.ended) this.outbox.push(`${feedLine(message)}\r\n`);
  }

  take(news: News): void {
    if (!this.busy && this.outbox.ready && news.after === this.seq && news.items.length <= MOST_WAITING) {
      const text =
        rendered.get(news) ??
        news.items
          .map((item) => (item.kind === 'token' ? noticeLine(item, this.core.sites) : eventFeedLine(item)))
          .join('');
      rendered.set(news, text);
      for (const item of news.items) if (item.kind !== 'token') this.seq = item.seq;
      if (text !== '') this.outbox.push(text);
      return;
    }
    for (const item of news.items) {
      if (item.kind !== 'token') continue;
      if (this.latest.size === 0 && this.waiting.length < MOST_WAITING) this.waiting.push(item);
      else this.latest.set(item.token.token.toLowerCase(), { ...item, json: undefined });
    }
    if (!this.busy) this.work(() => Promise.resolve());
  }

  private work(first: () => Promise<void>): void {
    this.busy = true;
    first()
      .then(() => this.catchUp())
      .catch((error: unknown) => this.core.log.bug('FOLLOW', error));
  }

  private async greet(): Promise<void> {
    const { node, identity, sites } = this.core;
    const { store, from } = this;
    const replaced = store !== undefined && from?.journal !== undefined && from.journal !== store.id;
    if (replaced) this.seq = 0;
    const hello = { node, journal: store?.id, after: this.seq, head: store?.head ?? 0, member: identity.member };
    this.send({ type: 'hello', ...hello, now: Date.now() });
    for (const site of sites.all()) this.send(site);
    if (replaced) {
      const reason = `journal ${from.journal} was replaced by ${store.id}; what it held after event ${from.seq} is lost`;
      this.send({ type: 'gap', cause: 'replaced', reason });
    } else if (store && from && !(await this.holds(store, from.seq).catch(() => true))) {
      const reason = `the journal has lost event ${from.seq}, perhaps to a restored backup; later ones may be lost too`;
      this.send({ type: 'gap', cause: 'replaced', reason });
      this.seq = Math.min(this.seq, store.head);
    }
  }

  private async holds(store: Store, seq: number): Promise<boolean> {
    if (seq <= (await store.prunedThrough())) return true;
    return !(await searchEvents(this.core.journal, { kinds: EVENT_KINDS, after: seq - 1, through: seq }).next()).done;
  }

  private async sendSnapshot(): Promise<void> {
    const pace = new Pace();
    const tokens = this.core.tokens.matching(ALL);
    for (let more = true; more && (await this.turn(pace));) {
      // Changes so far go first, so that an older state never follows a newer one.
      await this.core.journal.settled();
      await this.sendStates(pace);
      let text = '';
      for (let count = 0; more && count < LINES_PER_WRITE * 10; count++) {
        const next = tokens.next();
        if (next.done) more = false;
        else if (this.core.tokens.has(next.value)) text += stateLine(safeJson(next.value));
      }
      if (!this.ended) this.outbox.push(text);
    }
    this.send({ type: 'synced' });
  }

  private async sendStates(pace: Pace): Promise<void> {
    while (this.waiting.length + this.latest.size > 0 && (await this.turn(pace))) {
      const notices = this.waiting.splice(0, LINES_PER_WRITE);
      for (const [key, notice] of this.latest) {
        if (notices.length >= LINES_PER_WRITE) break;
        notices.push(notice);
        this.latest.delete(key);
      }
      this.outbox.push(notices.map((notice) => noticeLine(notice, this.core.sites)).join(''));
    }
  }

  private async catchUp(): Promise<void> {
    const pace = new Pace();
    while (!this.ended && (this.waiting.length + this.latest.size > 0 || this.seq < this.head)) {
      await this.sendStates(pace);
      if (this.seq < this.head && (await this.turn(pace))) await this.sendBacklog();
    }
    this.busy = false;
  }

  private get head(): number {
    const { store } = this.core.journal;
    return store && store.id === this.store?.id ? store.head : 0;
  }

  private async sendBacklog(): Promise<void> {
    const { journal, log } = this.core;
    const { seq, head } = this;
    try {
      const page = await searchEvents(journal, { kinds: EVENT_KINDS, after: seq, through: head }).next();
      const events = page.done ? [] : page.value;
      // Asked after the read, so that pruning in between cannot go unseen.
      const pruned = (await journal.store?.prunedThrough()) ?? 0;
      if (this.ended) return;
      if (pruned > seq && (events[0]?.seq ?? Infinity) > pruned) {
        const reason = `events after ${seq}, up to ${pruned}, were pruned by retention before they were read`;
        this.send({ type: 'gap', cause: 'pruned', reason });
      }
      this.seq = events.at(-1)?.seq ?? head;
      this.outbox.push(events.map(eventFeedLine).join(''));
    } catch (error) {
      log.warnRarely('follow', `a follower has to wait: ${messageOf(error)}`);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS).unref());
    }
  }

  /** Waits until the client can take more. False when it never will. */
  private async turn(pace: Pace): Promise<boolean> {
    if (pace.due) await pace.rest();
    while (!this.ended && !this.outbox.ready) await new Promise<void>((resolve) => (this.wake = resolve));
    return !this.ended;
  }
}
