import type { FeedSite } from '../protocol/feed.js';

/** Where each top-level token comes from. Masters further on find loops and rival claims from this. */
export class Sites {
  onChange: (site: FeedSite) => void = () => undefined;
  private readonly sites: Map<string, FeedSite> = new Map();

  all(): IterableIterator<FeedSite> {
    return this.sites.values();
  }

  get(site: string): FeedSite | undefined {
    return this.sites.get(site.toLowerCase());
  }

  /** Call it before the site's first token is made. */
  set(origin: Omit<FeedSite, 'type'>): void {
    const site: FeedSite = { type: 'site', ...origin };
    const key = site.site.toLowerCase();
    if (JSON.stringify(this.sites.get(key)) === JSON.stringify(site)) return;
    this.sites.set(key, site);
    this.onChange(site);
  }

  delete(site: string): void {
    this.sites.delete(site.toLowerCase());
  }
}
