import { hash } from 'node:crypto';
import type { Journal } from '../../daemon/journal/journal.js';
import { readRecords } from '../../daemon/journal/search.js';
import { counter, type Stat } from '../../daemon/stats.js';
import type { Notification } from '../../snmp/manager/notification.js';

/** 72 bits, in base64. */
const FINGERPRINT_LENGTH = 12;
const PAGE_SIZE = 64;
const PAGE_MS = 10_000;
const MOST_WAITING = 50_000;

export interface InformLimits {
  rememberMs: number;
  most: number;
}

const LIMITS: InformLimits = { rememberMs: 3_600_000, most: 500_000 };

/** Fingerprints are saved many to a record, so that an inform costs no row of its own. */
interface Page {
  /** It starts with `time`, so pages are read back oldest first. */
  key: string;
  time: number;
  fingerprints: string;
}

function* fingerprintsOf({ fingerprints }: Page): Generator<string> {
  for (let at = 0; at < fingerprints.length; at += FINGERPRINT_LENGTH)
    yield fingerprints.slice(at, at + FINGERPRINT_LENGTH);
}

/** The source port is left out: senders retransmit from a new one. */
export function fingerprintOf({ source, requestId, raw }: Pick<Notification, 'source' | 'requestId' | 'raw'>): string {
  return hash('sha256', `${source} ${requestId} ${raw.toString('latin1')}`, 'base64').slice(0, FINGERPRINT_LENGTH);
}

/** Acknowledges informs once they are on disk, and knows a retransmission, even of what an earlier run recorded. */
export class Informs {
  private repeats: number = 0;
  private acknowledged: number = 0;
  private unacknowledged: number = 0;
  private readonly seen: Set<string> = new Set();
  private pages: Page[] = [];
  private open: Page | undefined;
  private pagesMade: number = 0;
  private waiting: Notification[] = [];
  private answering: Promise<void> | undefined;
  private loaded: boolean = false;

  /** `node` names this run, and `space` holds its records. */
  constructor(
    private readonly journal: Journal,
    private readonly space: string,
    private readonly node: string,
    private readonly limits: InformLimits = LIMITS,
  ) {}

  /** Reads what earlier runs recorded. It does so once, as soon as the journal is open. */
  async load(): Promise<void> {
    if (this.loaded || !this.journal.store) return;
    this.loaded = true;
    const earlier: Page[] = [];
    for await (const [key, fingerprints] of readRecords(this.journal, this.space)) {
      if (key.includes(` ${this.node} `)) continue;
      const page = { key, time: Math.min(Number.parseInt(key), Date.now()), fingerprints };
      for (const fingerprint of fingerprintsOf(page)) this.seen.add(fingerprint);
      earlier.push(page);
    }
    this.pages = [...earlier, ...this.pages];
  }

  isRepeat(fingerprint: string): boolean {
    if (!this.seen.has(fingerprint)) return false;
    this.repeats++;
    return true;
  }

  /** Call it in the turn that appends the inform's event: the two are then committed together or not at all. */
  remember(fingerprint: string, now: number): void {
    let page = this.open;
    if (!page || page.fingerprints.length >= PAGE_SIZE * FINGERPRINT_LENGTH || now - page.time > PAGE_MS) {
      this.expire(now);
      page = this.open = { key: `${now} ${this.node} ${this.pagesMade++}`, time: now, fingerprints: '' };
      this.pages.push(page);
    }
    page.fingerprints += fingerprint;
    this.seen.add(fingerprint);
    this.journal.put(this.space, page.key, page.fingerprints);
  }

  expire(now: number): void {
    const { rememberMs, most } = this.limits;
    for (
      let page = this.pages[0];
      page && (now - page.time > rememberMs || this.seen.size > most);
      page = this.pages[0]
    ) {
      this.pages.shift();
      if (page === this.open) this.open = undefined;
      for (const fingerprint of fingerprintsOf(page)) this.seen.delete(fingerprint);
      this.journal.put(this.space, page.key, undefined);
    }
  }

  /** A retransmission waits too, since its original may not be on disk yet. */
  acknowledgeWhenSafe(inform: Notification): void {
    if (this.waiting.length >= MOST_WAITING) this.unacknowledged++;
    else this.waiting.push(inform);
    this.answering ??= this.answer();
  }

  /** Resolves once all that waits has been answered, or given up. */
  async drain(): Promise<void> {
    await this.answering;
  }

  stats(): Stat[] {
    return [
      counter('informs.acknowledged', this.acknowledged),
      counter('informs.unacknowledged', this.unacknowledged),
      counter('informs.repeated', this.repeats),
    ];
  }

  /** One flush to disk serves all that came before it. Those that fail are left to their senders' retries. */
  private async answer(): Promise<void> {
    while (this.waiting.length > 0) {
      await this.journal.settled();
      const informs = this.waiting;
      this.waiting = [];
      if (await this.journal.durable()) {
        for (const inform of informs) inform.acknowledge();
        this.acknowledged += informs.length;
      } else this.unacknowledged += informs.length;
    }
    this.answering = undefined;
  }
}
