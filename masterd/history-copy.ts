import { formatFields } from '../protocol/escape.js';
import type { JournalEvent } from '../protocol/events.js';
import { type Cursor, type FeedHello, formatCursor, parseCursor } from '../protocol/feed.js';
import type { Core } from '../daemon/core.js';
import { readRecord } from '../daemon/journal/search.js';
import { recordChange } from '../daemon/tokens/change-event.js';

export const SOURCE_SPACE = 'source';

/** Well under the journal's own bound, which is left for what cannot be asked for again. */
const MOST_QUEUED = 100_000;

/**
 * Copies one source's events into this journal. The cursor is committed with the events, and the store drops what it
 * has from their origin already, so each is recorded once. What cannot be taken now is left at the source, and the
 * cursor stays before it.
 */
export class HistoryCopy {
  cursor: Cursor | undefined;
  /** Events are being passed over, until the feed is asked for again from the cursor. */
  holding: boolean = false;
  copied: number = 0;
  gaps: number = 0;
  lastGap: string | undefined;
  private journal: string | undefined;
  private head: number = 0;
  /** What a source pruned before we first asked was never ours to lose. */
  private isFirst: boolean = true;
  private saving: boolean = false;

  constructor(
    private readonly core: Core,
    private readonly address: string,
  ) {}

  get hasRoom(): boolean {
    const { journal } = this.core;
    return journal.store !== undefined && (journal.trouble === undefined || journal.pending < MOST_QUEUED);
  }

  get hasBacklog(): boolean {
    return (this.cursor?.seq ?? 0) < this.head;
  }

  /** The argument of FOLLOW. */
  async resumeFrom(): Promise<string> {
    this.cursor ??= parseCursor((await readRecord(this.core.journal, SOURCE_SPACE, this.key)) ?? '');
    return formatCursor(this.cursor ?? { seq: 0 });
  }

  begin({ journal, after, head }: FeedHello): void {
    this.journal = journal;
    this.head = head;
    this.isFirst = this.cursor === undefined;
    // A source that starts the feed anew by itself goes on from what it sent, which may be more than was taken.
    this.holding = !this.hasRoom || after > (this.cursor?.seq ?? 0);
  }

  take(event: JournalEvent): void {
    const { journal, config } = this.core;
    this.holding ||= !this.hasRoom;
    if (this.holding) return;
    event.originSeq ??= event.seq;
    event.origin ??= this.journal;
    // Round a loop, our own events come back.
    if (event.origin !== journal.store?.id) {
      const taken =
        event.kind === 'change' ? recordChange(journal, event, config.statusAsTraps) : journal.append(event);
      if (!taken) return void (this.holding = true);
      this.copied++;
    }
    this.moveTo(event.seq);
  }

  /** For an event that does not belong in this history. */
  skip(event: JournalEvent): void {
    if (!this.holding) this.moveTo(event.seq);
  }

  recordGap(cause: 'pruned' | 'replaced', reason: string, tokens: readonly string[]): void {
    if (this.holding || (this.isFirst && cause === 'pruned')) return;
    const time = Date.now();
    this.gaps++;
    this.lastGap = `${new Date(time).toISOString()} ${reason}`;
    this.core.log.warn(`a gap in the history from ${this.address}: ${reason}`);
    const text = formatFields([
      ['source', this.address],
      ['reason', reason],
    ]);
    for (const token of tokens) this.core.journal.append({ time, kind: 'gap', token, text });
    if (this.cursor?.journal !== this.journal) this.moveTo(0);
  }

  private get key(): string {
    return `${this.address} cursor`;
  }

  private moveTo(seq: number): void {
    this.cursor = { journal: this.journal, seq };
    if (this.saving) return;
    this.saving = true;
    // Once for all the events of a packet, and still before their commit.
    queueMicrotask(() => {
      this.saving = false;
      this.core.journal.put(SOURCE_SPACE, this.key, this.cursor && formatCursor(this.cursor));
    });
  }
}
