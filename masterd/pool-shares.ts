import type { TokenState } from '../protocol/state.js';
import type { Core } from '../daemon/core.js';
import type { Source } from './source.js';

/** How long a token that changes hands keeps its state, so that a handover shows no false change. */
const HANDOVER_MS = 5000;
/** With every member heard for this long, a token that none has is no longer monitored. */
const ORPHAN_MS = 120_000;

/** Which member of a pool each token comes from. */
export class PoolShares {
  private readonly owners: Map<string, Source> = new Map();
  /** What other members say of a token while two claim it, as a paused former owner briefly does. */
  private readonly rivals: Map<string, Map<Source, TokenState>> = new Map();
  private readonly handovers: Map<string, { started: number; state?: TokenState }> = new Map();
  private wholeSince: number | undefined;

  constructor(
    private readonly core: Core,
    private readonly site: string,
  ) {}

  ownerOf(key: string): Source | undefined {
    return this.owners.get(key);
  }

  /** A new claim wins, unless it comes in a snapshot, which may be older than what the owner has said. */
  take(source: Source, state: TokenState): void {
    const key = state.token.toLowerCase();
    const owner = this.owners.get(key);
    if (owner && owner !== source) {
      const rivals = this.rivals.get(key) ?? new Map<Source, TokenState>();
      const token = this.core.tokens.get(key);
      this.rivals.set(key, rivals);
      if (rivals.has(source) || source.state === 'syncing') return void rivals.set(source, state);
      if (token) rivals.set(owner, { ...token });
      this.beginHandover(key);
    }
    this.owners.set(key, source);
    this.forgetRival(source, key);
    const handover = this.handovers.get(key);
    if (handover && state.pending) return void (handover.state = state);
    this.handovers.delete(key);
    this.core.tokens.mirror(state);
  }

  drop(source: Source, key: string, moved: boolean): void {
    if (!this.giveUp(source, key)) return;
    const token = this.core.tokens.get(key);
    if (moved) this.beginHandover(key);
    else if (token) this.core.tokens.remove(token);
  }

  /** The member has nothing any more: it is lost since `seenAt`, or without that is about to say anew what it has. */
  release(source: Source, seenAt: number | undefined): void {
    for (const key of this.rivals.keys()) this.forgetRival(source, key);
    for (const [key, owner] of this.owners) {
      if (owner !== source || !this.giveUp(source, key)) continue;
      if (seenAt === undefined) this.beginHandover(key);
      else this.markStale(key, seenAt, `pool member ${source.member} cannot be heard`);
    }
  }

  /** `whole`: every member is heard. */
  tick(whole: boolean): void {
    const { tokens } = this.core;
    const now = performance.now();
    for (const key of this.rivals.keys()) if (!this.owners.has(key)) this.passToRival(key);
    for (const [key, { started, state }] of this.handovers) {
      if (now - started < HANDOVER_MS) continue;
      this.handovers.delete(key);
      if (state && this.owners.has(key)) tokens.mirror(state);
      else this.markStale(key, Date.now() - HANDOVER_MS, 'no member of the pool polls it');
    }
    this.wholeSince = whole ? (this.wholeSince ?? now) : undefined;
    if (now - (this.wholeSince ?? now) < ORPHAN_MS) return;
    this.wholeSince = now;
    for (const token of tokens.descendants(this.site)) {
      if (token.status === 'UNKNOWN' && !this.owners.has(token.key) && Date.now() - token.since > ORPHAN_MS)
        tokens.remove(token);
    }
  }

  /** True when the token is left with no owner. */
  private giveUp(source: Source, key: string): boolean {
    this.forgetRival(source, key);
    if (this.owners.get(key) !== source) return false;
    this.owners.delete(key);
    return !this.passToRival(key);
  }

  /** Never to one that has frozen, whose word may be older than what the token shows. */
  private passToRival(key: string): boolean {
    const heir = [...(this.rivals.get(key) ?? [])].find(([source]) => source.link.isLively);
    if (!heir) return false;
    this.forgetRival(heir[0], key);
    this.take(...heir);
    return true;
  }

  private forgetRival(source: Source, key: string): void {
    const rivals = this.rivals.get(key);
    rivals?.delete(source);
    if (rivals?.size === 0) this.rivals.delete(key);
  }

  private beginHandover(key: string): void {
    if (!this.handovers.has(key)) this.handovers.set(key, { started: performance.now() });
  }

  private markStale(key: string, seenAt: number, reason: string): void {
    const token = this.core.tokens.get(key);
    if (token) this.core.tokens.markStale(token, seenAt, reason, this.site);
  }
}
