import type { JournalEvent } from '../../protocol/events.js';
import type { Core } from '../core.js';
import { readRecords } from '../journal/search.js';
import type { Store } from '../journal/store.js';

const SPACE = 'forward';
/** Passing over events that are not for the manager is not worth a write each time. */
const UNSAVED_SKIPS = 1000;
const MOST_FOREIGN = 1_000_000;
/** More than the time between a daemon's signs of life. */
const ALIVE_MARGIN_MS = 15_000;

/** The members of a pool share their records. */
function prefixOf({ identity }: Core): string {
  return `${identity.member ?? ''} `;
}

/** A destination that is added again later starts afresh, and does not get all that happened meanwhile. */
export async function forgetBookmarks(core: Core, isKept: (name: string) => boolean): Promise<void> {
  const prefix = prefixOf(core);
  for await (const [key] of readRecords(core.journal, SPACE, prefix)) {
    if (!isKept(key.slice(prefix.length))) core.journal.put(SPACE, key, undefined);
  }
}

/** How far one manager has acknowledged the journal, and which later events are other daemons' to send. */
export class Bookmark {
  /** Undefined until it has been read. */
  seq: number | undefined;
  private journal: string | undefined;
  private saved: number = 0;
  private readonly key: string;
  private readonly foreign: Set<number> = new Set();
  private readonly createdAt: number = Date.now();
  /** The journal's newest event when the destination was set up; undefined if it could not be opened then. */
  private readonly startHead: number | undefined;
  private notBefore: number = -Infinity;

  constructor(
    private readonly core: Core,
    name: string,
  ) {
    this.key = prefixOf(core) + name;
    this.startHead = core.journal.store?.head;
  }

  /** Throws while the journal cannot be read. */
  async placeIn(store: Store): Promise<number> {
    if (this.seq !== undefined && this.journal === store.id && this.seq <= store.head) return this.seq;
    // Asked of the store itself, since a read that fails must not pass for a new destination.
    const records = await store.records(SPACE, this.key, '');
    const [id, seq] = records.find(([key]) => key === this.key)?.[1].split(' ') ?? [];
    // A journal that replaces the one we followed is all news.
    const fresh = this.journal === undefined ? this.startHead : undefined;
    if (id !== store.id && this.journal === undefined && fresh === undefined) this.notBefore = this.createdAt;
    this.seq = Math.min(id === store.id ? Number(seq) : (fresh ?? 0), store.head);
    this.journal = store.id;
    this.save();
    return this.seq;
  }

  noteForeign(seq: number): void {
    if (this.foreign.size < MOST_FOREIGN) this.foreign.add(seq);
  }

  /** When in doubt an event is ours: twice is better than never. */
  isOurs({ seq, time }: JournalEvent): boolean {
    const { identity, config, lastAlive } = this.core;
    const isShared = config.store !== undefined && (identity.member !== undefined || identity.kind === 'masterd');
    const cameWhileDown = isShared && seq <= (this.startHead ?? 0) && time > lastAlive + ALIVE_MARGIN_MS;
    return !this.foreign.has(seq) && !cameWhileDown && time >= this.notBefore;
  }

  moveTo(seq: number): void {
    this.skipTo(seq);
    this.save();
  }

  skipTo(seq: number): void {
    this.seq = Math.max(seq, this.seq ?? 0);
    for (const known of this.foreign) {
      if (known > seq) break;
      this.foreign.delete(known);
    }
    if (this.seq - this.saved >= UNSAVED_SKIPS) this.save();
  }

  save(): void {
    if (this.seq === undefined) return;
    this.saved = this.seq;
    this.core.journal.put(SPACE, this.key, `${this.journal} ${this.seq}`);
  }
}
