import type { FeedSite } from '../protocol/feed.js';
import { siteOf } from '../protocol/token.js';
import type { Core } from '../daemon/core.js';
import { SOURCE_SPACE } from './history-copy.js';
import { Site } from './site.js';
import type { Source } from './source.js';
import { SourceTokens } from './source-tokens.js';

/** `standby`: the same site by another way, used when the first is lost. */
type Standing = 'held' | 'standby' | 'rival' | 'loop';

interface Claim {
  origin: FeedSite;
  standing: Standing;
  /** The running snapshot has not named it yet. */
  doubted: boolean;
}

/** What a restarted master knows of a source before it answers. */
export interface SavedSource {
  member?: string | undefined;
  sites: (FeedSite & { overruled: boolean; lostAt?: number | undefined })[];
}

export function savedSourceKey(address: string): string {
  return `${address} sites`;
}

/** Decides which source each site is taken from. The first to claim a site keeps it while it is in the config. */
export class Claims {
  readonly sourceTokens: SourceTokens;
  private readonly sites: Map<string, Site> = new Map();
  private readonly claims: Map<Source, Map<string, Claim>> = new Map();
  /** Sources with a site that another has; kept apart because each event asks. */
  private readonly rivals: Set<Source> = new Set();

  constructor(private readonly core: Core) {
    this.sourceTokens = new SourceTokens(core);
  }

  siteOf(token: string): Site | undefined {
    return this.sites.get(siteOf(token).toLowerCase());
  }

  /** Its sites, or else its own token. */
  tokensFor(source: Source): string[] {
    const held = this.heldBy(source).map((site) => site.name);
    return held.length > 0 ? held : [source.name];
  }

  standingsOf(source: Source): string[] {
    return [...this.claimsOf(source).values()].map(({ origin, standing }) => {
      return standing === 'held' ? origin.site : `${origin.site}(${standing})`;
    });
  }

  refusesAny(source: Source): boolean {
    return this.rivals.has(source);
  }

  refusesAllOf(source: Source): boolean {
    return this.refusesAny(source) && [...this.claimsOf(source).values()].every(({ standing }) => standing === 'rival');
  }

  refuses(source: Source, token: string): boolean {
    return this.claimsOf(source).get(siteOf(token).toLowerCase())?.standing === 'rival';
  }

  restore(source: Source, saved: SavedSource): void {
    source.member = saved.member;
    for (const { overruled, lostAt, ...origin } of saved.sites) {
      this.decide(source, origin);
      const site = this.siteOf(origin.site);
      if (site) site.overruled ||= overruled;
      if (lostAt !== undefined && site?.holders.has(source)) site.restoreLoss(lostAt);
    }
  }

  claim(source: Source, origin: FeedSite): void {
    const before = this.claimsOf(source).get(origin.site.toLowerCase())?.standing;
    const standing = this.decide(source, origin);
    if (standing === 'held' && source.state === 'syncing') this.siteOf(origin.site)?.beginSnapshot(source);
    // Its tokens were passed over so far.
    else if (standing === 'held' && before !== undefined && before !== 'held') source.follow();
    this.review(source);
  }

  withdraw(source: Source, name: string): void {
    this.claimsOf(source).delete(name.toLowerCase());
    this.release(source, name);
    this.review(source);
  }

  beginSnapshot(source: Source): void {
    for (const claim of this.claimsOf(source).values()) claim.doubted = true;
  }

  endSnapshot(source: Source): void {
    for (const [key, { doubted }] of this.claimsOf(source)) if (doubted) this.withdraw(source, key);
    for (const site of this.heldBy(source)) site.endSnapshot();
    this.review(source);
  }

  lose(source: Source): void {
    for (const site of this.heldBy(source)) {
      site.lose(source);
      this.offer(site.name, ['standby']);
    }
    this.review(source);
  }

  /** The source has left the config. */
  forget(source: Source): void {
    for (const key of this.claimsOf(source).keys()) this.release(source, key);
    this.claims.delete(source);
    this.rivals.delete(source);
    this.sourceTokens.show(source, undefined);
    this.core.journal.put(SOURCE_SPACE, savedSourceKey(source.address), undefined);
  }

  tick(): void {
    for (const site of this.sites.values()) site.tick();
  }

  private claimsOf(source: Source): Map<string, Claim> {
    const claims = this.claims.get(source) ?? new Map<string, Claim>();
    this.claims.set(source, claims);
    return claims;
  }

  private heldBy(source: Source): Site[] {
    return [...this.claimsOf(source).keys()].flatMap((key) => {
      const site = this.sites.get(key);
      return site?.holders.has(source) ? [site] : [];
    });
  }

  private decide(source: Source, origin: FeedSite): Standing {
    const standing = this.standingOf(source, origin);
    this.claimsOf(source).set(origin.site.toLowerCase(), { origin, standing, doubted: false });
    if (standing === 'held') this.grant(source, origin);
    else this.release(source, origin.site);
    return standing;
  }

  private standingOf(source: Source, origin: FeedSite): Standing {
    if (origin.path.includes(this.core.node)) return 'loop';
    // Masters name their own tokens alike, and those have no journal.
    if (this.sourceTokens.has(origin.site)) return 'standby';
    const site = this.siteOf(origin.site);
    const others = [...(site?.holders.keys() ?? [])].filter((holder) => holder !== source);
    if (!site || others.length === 0) return 'held';
    const known = site.origin;
    if (site.isPool && source.member !== undefined) {
      const unsure = known.journal === undefined || origin.journal === undefined;
      return unsure || known.journal === origin.journal ? 'held' : 'rival';
    }
    if (known.journal !== origin.journal) return 'rival';
    if (others.every((holder) => holder.state === 'lost')) return 'held';
    // Two cmsds started from copies of one data folder.
    const direct = known.path.length === 1 && origin.path.length === 1 && known.journal !== undefined;
    return direct && others.some((holder) => holder.isHeard) && known.path[0] !== origin.path[0] ? 'rival' : 'standby';
  }

  private grant(source: Source, origin: FeedSite): void {
    const isPool = source.member !== undefined;
    const known = this.siteOf(origin.site);
    const fits = known?.isPool === isPool && known.name === origin.site;
    const site: Site = fits ? known : new Site(this.core, origin, isPool, () => this.saveHoldersOf(site));
    site.overruled = known?.overruled ?? false;
    for (const holder of known?.holders.keys() ?? []) {
      if (holder === source || (fits && isPool)) continue;
      known?.holders.delete(holder);
      const claim = this.claimsOf(holder).get(origin.site.toLowerCase());
      if (claim) claim.standing = 'standby';
      this.review(holder);
    }
    if (!site.holders.has(source)) site.holders.set(source, undefined);
    site.origin = { ...origin, journal: origin.journal ?? site.origin.journal };
    this.sites.set(origin.site.toLowerCase(), site);
    this.core.sites.set({ ...site.origin, path: [...origin.path, this.core.node] });
  }

  private release(source: Source, name: string): void {
    const site = this.siteOf(name);
    if (!site?.holders.has(source)) return;
    site.leave(source);
    if (site.holders.size > 0) return;
    this.sites.delete(name.toLowerCase());
    this.offer(name, ['standby', 'rival']);
  }

  /** Has the other claimants of a site ask again, now that they may get it. */
  private offer(name: string, to: readonly Standing[]): void {
    for (const [source, claims] of this.claims) {
      const claim = claims.get(name.toLowerCase());
      if (claim && source.isHeard && to.includes(claim.standing)) source.follow();
    }
  }

  private saveHoldersOf(site: Site): void {
    for (const holder of site.holders.keys()) this.save(holder);
  }

  private save(source: Source): void {
    const sites = this.heldBy(source).map(({ origin, overruled, lostAt }) => ({ ...origin, overruled, lostAt }));
    const saved: SavedSource = { member: source.member, sites };
    this.core.journal.put(SOURCE_SPACE, savedSourceKey(source.address), JSON.stringify(saved));
  }

  /** Saves what the source holds, and shows what is wrong with it that no site's token shows. */
  private review(source: Source): void {
    const named = (standing: Standing): string[] =>
      [...this.claimsOf(source).values()].flatMap((claim) => (claim.standing === standing ? [claim.origin.site] : []));
    const [rivalled, looped] = [named('rival'), named('loop')];
    if (rivalled.length > 0) this.rivals.add(source);
    else this.rivals.delete(source);
    this.save(source);
    const { address, failure } = source;
    if (source.state === 'lost') {
      const unseen = this.heldBy(source).length === 0;
      this.sourceTokens.show(
        source,
        unseen ? ['DOWN', `the source ${address} cannot be reached: ${failure}`] : undefined,
      );
    } else if (rivalled.length > 0) {
      const holders = rivalled.flatMap((name) => [...(this.siteOf(name)?.holders.keys() ?? [])]);
      const conflict = `${address} claims site ${rivalled.join(', ')}, which ${holders[0]?.address} has already`;
      this.sourceTokens.show(source, ['CRITICAL', `a conflict: ${conflict}; rename one site, or remove one source`]);
    } else if (source.isSelf || looped.length > 0) {
      const how = source.isSelf ? 'is this masterd itself' : 'follows this masterd in turn';
      this.sourceTokens.show(source, ['WARNING', `a loop: the source ${address} ${how}; remove one of the links`]);
    } else if (source.state === 'live') {
      this.sourceTokens.show(source, undefined);
    }
  }
}
