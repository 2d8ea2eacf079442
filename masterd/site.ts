import type { FeedSite } from '../protocol/feed.js';
import { SEVERITY, type Status, type TokenState } from '../protocol/state.js';
import type { Core } from '../daemon/core.js';
import { SCHEDULE } from '../daemon/tokens/flags.js';
import type { Token } from '../daemon/tokens/token.js';
import { PoolShares } from './pool-shares.js';
import type { Source } from './source.js';

/** One site as this master sees it: its tokens, and the source (or the members of a pool) that they come from. */
export class Site {
  /** With what each last said of the site's own token. */
  readonly holders: Map<Source, TokenState | undefined> = new Map();
  /** The site's token shows this master's verdict on the link, not what a source says. */
  overruled: boolean = false;
  /** When it was last heard, while it is lost. This is saved once, in place of each token that turned UNKNOWN. */
  lostAt: number | undefined;
  /** No status is older than the return of the link. */
  private heardSince: number = 0;
  private readonly pool: PoolShares | undefined;
  /** The tokens that a running snapshot has brought. */
  private seen: Set<Token> | undefined;

  constructor(
    private readonly core: Core,
    public origin: FeedSite,
    readonly isPool: boolean,
    private readonly onVerdict: () => void,
  ) {
    this.pool = isPool ? new PoolShares(core, origin.site) : undefined;
  }

  get name(): string {
    return this.origin.site;
  }

  /** Those to ask about a token. Every member of a pool has the site's own. */
  ownersOf(token: Token): Source[] {
    const holders = [...this.holders.keys()];
    if (!this.pool) return holders;
    if (token.key === this.name.toLowerCase()) return holders.filter((source) => source.isHeard);
    const owner = this.pool.ownerOf(token.key);
    return owner ? [owner] : [];
  }

  take(source: Source, state: TokenState): void {
    if (!this.holders.has(source)) return;
    if (state.token === this.name) {
      this.holders.set(source, state);
      this.lostAt = undefined;
      this.judge();
    } else if (this.pool) {
      this.pool.take(source, state);
    } else {
      const token = this.core.tokens.mirror(state);
      this.seen?.add(token);
    }
  }

  drop(source: Source, name: string, moved: boolean): void {
    if (!this.holders.has(source)) return;
    const token = this.core.tokens.get(name);
    if (this.pool) this.pool.drop(source, name.toLowerCase(), moved);
    else if (token) this.core.tokens.remove(token);
  }

  beginSnapshot(source: Source): void {
    if (this.pool) this.pool.release(source, undefined);
    else this.seen = new Set();
  }

  /** What the snapshot left out no longer exists. */
  endSnapshot(): void {
    const { seen, core } = this;
    this.seen = undefined;
    if (!seen) return;
    for (const token of core.tokens.descendants(this.name)) if (!seen.has(token)) core.tokens.remove(token);
  }

  /** The site's token changes first, so that a subscriber reads the cause before its effects. */
  lose(source: Source): void {
    const seenAt = source.link.lastHeard;
    this.holders.set(source, undefined);
    this.seen = undefined;
    const isCutOff = [...this.holders.keys()].every((holder) => !holder.isHeard);
    if (isCutOff) this.lostAt ??= seenAt || this.core.lastAlive;
    this.judge();
    this.pool?.release(source, seenAt);
    // With no member left, tokens that were changing hands have no one to go to.
    if (!isCutOff) return;
    const reason = `the poller of ${this.name} cannot be heard`;
    for (const token of this.core.tokens.descendants(this.name))
      this.core.tokens.markStale(token, seenAt, reason, this.name);
  }

  /** Restored tokens count as seen until this master stopped, which is too late if the site was lost by then. */
  restoreLoss(lostAt: number): void {
    this.lostAt = lostAt;
    for (const { lastSeen } of this.core.tokens.descendants(this.name)) {
      if (lastSeen) lastSeen.at = Math.min(lastSeen.at, Math.max(lostAt, lastSeen.since));
    }
  }

  /** The source no longer has the site. Its tokens go when no other has. */
  leave(source: Source): void {
    const { tokens, sites } = this.core;
    this.holders.delete(source);
    if (this.holders.size > 0) {
      this.pool?.release(source, Date.now());
      return this.judge();
    }
    for (const token of [...tokens.descendants(this.name), tokens.get(this.name)]) if (token) tokens.remove(token);
    sites.delete(this.name);
  }

  tick(): void {
    this.pool?.tick([...this.holders.keys()].every((source) => source.state === 'live'));
  }

  private judge(): void {
    const { tokens } = this.core;
    const lost = [...this.holders.keys()].filter((source) => source.state === 'lost');
    const [worst] = [...this.holders.values()]
      .filter((state) => state !== undefined)
      .sort((a, b) => SEVERITY[b.status] - SEVERITY[a.status] || a.since - b.since);
    const token = tokens.get(this.name) ?? tokens.declare(this.name, { description: worst?.description });
    const missing = lost.map(({ member, address, failure }) => {
      return `${member === undefined ? 'the daemon' : `pool member ${member}`} at ${address} cannot be heard: ${failure}`;
    });
    if (lost.length === this.holders.size) return this.overrule(token, 'DOWN', missing);
    if (!worst) return;
    if (lost.length > 0) {
      const status = SEVERITY[worst.status] > SEVERITY.WARNING ? worst.status : 'WARNING';
      tokens.amend(token, { maintenance: worst.maintenance });
      return this.overrule(token, status, worst.status === 'UP' ? missing : [worst.reason, ...missing]);
    }
    // A restarted master in between has yet to hear the site, and will journal no change when it does.
    if (this.overruled && worst.pending) return;
    if (this.overruled) {
      tokens.judge(token, worst.status, worst.reason);
      this.heardSince = token.since;
      this.overruled = false;
      this.onVerdict();
    }
    const returned = this.heardSince > worst.since;
    tokens.mirror(returned ? { ...worst, since: this.heardSince, previous: token.previous } : worst);
  }

  private overrule(token: Token, status: Status, reasons: string[]): void {
    // A window of this master's that opened while the site was heard has had nothing to cover so far.
    const window = this.overruled ? undefined : this.core.flags.standingFor(token);
    if (window?.user === SCHEDULE) this.core.tokens.amend(token, { maintenance: token.maintenance ?? window });
    this.core.tokens.judge(token, status, reasons.join('; '));
    if (this.overruled) return;
    this.overruled = true;
    this.onVerdict();
  }
}
