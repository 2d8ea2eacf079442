import { isDeepStrictEqual } from 'node:util';
import { formatAddress } from '../protocol/address.js';
import { siteOf } from '../protocol/token.js';
import type { Component, Prepared } from '../daemon/component.js';
import type { Core } from '../daemon/core.js';
import { readRecord } from '../daemon/journal/search.js';
import { counter, type Stat } from '../daemon/stats.js';
import { type Claims, type SavedSource, savedSourceKey } from './claims.js';
import type { MasterdConfig, SourceConfig } from './config.js';
import { SOURCE_SPACE } from './history-copy.js';
import { Source } from './source.js';

const TICK_MS = 500;

/** Keeps one `Source` for each entry of `sources`. A reload leaves the links that it does not change alone. */
export class Sources implements Component<MasterdConfig> {
  private readonly sources: Map<string, Source> = new Map();
  private silence: number = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    private readonly claims: Claims,
  ) {
    core.stats.add(() => this.stats());
  }

  async prepare(config: MasterdConfig): Promise<Prepared> {
    const wanted = new Map(config.sources.map((source) => [formatAddress(source.address), source]));
    const saved = new Map<string, SavedSource>();
    for (const address of wanted.keys()) {
      const json = await readRecord(this.core.journal, SOURCE_SPACE, savedSourceKey(address));
      if (json !== undefined) saved.set(address, JSON.parse(json) as SavedSource);
    }
    const commit = (): string[] => {
      this.silence = config.silence;
      const changes = [...this.removeAllBut(wanted), ...this.add(wanted, saved)];
      if (!this.timer) this.dropUnclaimed();
      this.timer ??= setInterval(() => this.tick(), TICK_MS);
      return changes;
    };
    return { commit };
  }

  stop(): void {
    clearInterval(this.timer);
    for (const source of this.sources.values()) source.link.stop();
  }

  private *removeAllBut(wanted: ReadonlyMap<string, SourceConfig>): Generator<string> {
    for (const [address, source] of this.sources) {
      if (wanted.has(address)) continue;
      source.link.stop();
      source.state = 'lost';
      this.claims.forget(source);
      this.sources.delete(address);
      yield `removed source ${address}`;
    }
  }

  private *add(wanted: ReadonlyMap<string, SourceConfig>, saved: ReadonlyMap<string, SavedSource>): Generator<string> {
    for (const [address, config] of wanted) {
      const known = this.sources.get(address);
      if (known && isDeepStrictEqual(known.link.config, config) && known.link.silence === this.silence) continue;
      if (known) {
        known.redial(config, this.silence);
        yield `changed source ${address}`;
        continue;
      }
      const source = new Source(this.core, this.claims, config, this.silence);
      this.sources.set(address, source);
      this.claims.restore(source, saved.get(address) ?? { sites: [] });
      source.link.start();
      yield `added source ${address}`;
    }
  }

  /** Saved tokens of sources that are no longer in the config. */
  private dropUnclaimed(): void {
    const { tokens, identity } = this.core;
    const { claims } = this;
    for (const source of this.sources.values()) {
      if (tokens.get(source.name) && !claims.siteOf(source.name)) claims.sourceTokens.adopt(source);
    }
    for (const token of tokens.all()) {
      const kept =
        claims.siteOf(token.key) ?? (token.token === identity.name || claims.sourceTokens.has(siteOf(token.key)));
      if (!kept) tokens.remove(token);
    }
  }

  private tick(): void {
    this.claims.tick();
    for (const source of this.sources.values()) source.resumeHistory();
  }

  private *stats(): Generator<Stat> {
    const sources = [...this.sources.values()];
    yield { name: 'links', value: sources.length };
    yield { name: 'links.up', value: sources.filter((source) => source.isHeard).length };
    yield counter(
      'gaps',
      sources.reduce((sum, { history }) => sum + history.gaps, 0),
    );
    for (const source of sources) {
      const { history, link } = source;
      const labels = { source: source.address };
      const flow = history.holding ? 'held at the source' : history.hasBacklog ? 'catching up' : 'current';
      yield { name: 'link.up', labels, value: Number(source.isHeard) };
      yield { name: 'link.state', labels, value: source.state === 'lost' ? `lost: ${source.failure}` : source.state };
      yield { name: 'link.sites', labels, value: this.claims.standingsOf(source).join(',') };
      if (source.isHeard) yield { name: 'link.history', labels, value: flow };
      yield { name: 'link.clockSkewSeconds', labels, value: source.clock.skew / 1000 };
      yield counter('link.connects', link.connects, labels);
      yield counter('link.events', history.copied, labels);
      if (history.lastGap !== undefined) yield { name: 'link.lastGap', labels, value: history.lastGap };
    }
  }
}
