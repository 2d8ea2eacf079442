import type { Duplex } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { User } from '../access/config.js';
import { plainAddress } from '../access/network.js';
import type { Core } from '../core.js';
import { counter, type Stat } from '../stats.js';
import { LIMITS } from './limits.js';
import { type CloseReason, Session } from './session.js';
import { Subscriptions } from './subscriptions.js';

const REVIEW_MS = 1000;
const CLOCK_EVERY = 5;
const GOODBYE_MS = 1000;

export interface Peer {
  address: string;
  /** A login that the transport has checked with `Access.logIn`. */
  login?: User | undefined;
  /** Called when the client asks for pushes, and so means to stay. */
  onLongLived?: () => void;
}

/** Every client of the line protocol, whatever its transport. */
export class Sessions {
  readonly subscriptions: Subscriptions = new Subscriptions();
  readonly followers: Set<Session> = new Set();
  commands: number = 0;
  private readonly sessions: Map<Session, Duplex> = new Map();
  private readonly dismissals: Map<CloseReason, number> = new Map();
  private readonly timer: NodeJS.Timeout = setInterval(() => this.review(), REVIEW_MS).unref();
  private reviews: number = 0;

  constructor(private readonly core: Core) {
    core.journal.onNews((news) => {
      for (const session of this.followers) session.follower?.take(news);
      this.subscriptions.deliver(news);
    });
    core.sites.onChange = (site) => {
      for (const session of this.followers) session.follower?.send(site);
    };
    core.stats.add(() => this.stats());
  }

  /** `stream` gives bytes, takes strings and bytes, and stays writable after its input ends. */
  accept(stream: Duplex, { address, login, onLongLived = () => undefined }: Peer): void {
    const session = new Session(this.core, stream, plainAddress(address), login, onLongLived);
    const refusal = this.refusalOf(session);
    this.sessions.set(session, stream);
    stream.once('close', () => this.sessions.delete(session));
    if (refusal === undefined) return;
    session.dismiss('limit', refusal);
    setTimeout(() => stream.destroy(), GOODBYE_MS).unref();
  }

  reviewAccess(): void {
    for (const session of this.sessions.keys()) session.reviewAccess();
  }

  /** For when the journal that their cursors belong to has changed. */
  restartFollowers(): void {
    for (const session of this.followers) session.startFollower(session.follower?.cursor);
  }

  countDismissal(reason: CloseReason, address: string, sentence: string): void {
    this.dismissals.set(reason, (this.dismissals.get(reason) ?? 0) + 1);
    this.core.log.warnRarely(`${reason} ${address}`, `closed a connection from ${address}: ${sentence}`);
  }

  async closeAll(): Promise<void> {
    clearInterval(this.timer);
    const signal = AbortSignal.timeout(GOODBYE_MS);
    const goodbyes = [...this.sessions].map(async ([session, stream]) => {
      session.close(session.askedToStop ? undefined : 'the daemon is stopping');
      await finished(stream, { readable: false, signal }).catch(() => undefined);
      stream.destroy();
    });
    await Promise.all(goodbyes);
  }

  private refusalOf({ caller }: Session): string | undefined {
    if (this.sessions.size >= LIMITS.connections)
      return `the daemon has its limit of ${LIMITS.connections} connections`;
    if (caller.role !== 'none') return undefined;
    let waiting = 0;
    for (const other of this.sessions.keys()) {
      if (other.caller.role === 'none' && other.caller.address === caller.address && !other.closed) waiting++;
    }
    return waiting < LIMITS.awaitingLogin ? undefined : `${waiting} connections from your address have yet to log in`;
  }

  private review(): void {
    const now = performance.now();
    const tellTime = ++this.reviews % CLOCK_EVERY === 0;
    for (const session of this.sessions.keys()) {
      if (session.caller.role === 'none' && now - session.anonymousSince > LIMITS.loginMs) {
        session.dismiss('login', `no login within ${LIMITS.loginMs / 1000} seconds`);
      }
      session.closeIfBehind();
      // Only when it goes out at once: a clock that has waited would read as a wrong one.
      if (tellTime && session.outbox.ready) session.follower?.send({ type: 'clock', now: Date.now() });
    }
  }

  private stats(): Stat[] {
    const { subscribers, trapTakers } = this.subscriptions.counts;
    return [
      { name: 'clients', value: this.sessions.size },
      { name: 'clients.subscribed', value: subscribers },
      { name: 'clients.trapsOn', value: trapTakers },
      { name: 'clients.following', value: this.followers.size },
      ...[...this.dismissals].map(([reason, count]) => counter('clients.closed', count, { reason })),
      counter('commands', this.commands),
    ];
  }
}
