import type { Log } from '../../daemon/log.js';
import { counter, type Stat } from '../../daemon/stats.js';

/** For each reason; the sources after these are counted together. */
const MOST_SOURCES = 200;
const LOG_EVERY_MS = 60_000;

interface Tally {
  count: number;
  detail: string;
  loggedAt: number;
}

/** Counts what was dropped, by reason and source. A flood costs two look-ups a datagram, and a log line a minute. */
export class Drops {
  private total: number = 0;
  private readonly reasons: Map<string, Map<string, Tally>> = new Map();

  constructor(private readonly log: Log) {}

  /** `detail` says why in plain words. */
  count(reason: string, source: string, detail: string, datagrams: number = 1): void {
    let sources = this.reasons.get(reason);
    if (!sources) this.reasons.set(reason, (sources = new Map<string, Tally>()));
    const name = sources.size < MOST_SOURCES || sources.has(source) ? source : 'other';
    let tally = sources.get(name);
    if (!tally) sources.set(name, (tally = { count: 0, detail, loggedAt: -Infinity }));
    this.total += datagrams;
    tally.count += datagrams;
    tally.detail = detail;
    const now = performance.now();
    if (now - tally.loggedAt < LOG_EVERY_MS) return;
    tally.loggedAt = now;
    this.log.warn(`dropping traps from ${source === 'unknown' ? 'unknown senders' : source}: ${detail}`);
  }

  *stats(): Generator<Stat> {
    yield counter('traps.dropped', this.total);
    for (const [reason, sources] of this.reasons) {
      for (const [source, { count, detail }] of sources) {
        yield counter('traps.dropped', count, { reason, source });
        yield { name: 'traps.whyDropped', value: detail, labels: { reason, source } };
      }
    }
  }
}
