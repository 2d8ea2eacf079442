import { safeJson } from './escape.js';
import type { JournalEvent } from './events.js';
import type { TokenState } from './state.js';

export const FEED_PREFIX = 'FEED: ';

/** Opens a feed. A snapshot of `token` messages follows, ended by `synced`. */
export interface FeedHello {
  type: 'hello';
  /** This run of this daemon. */
  node: string;
  /** The journal that the events' numbers belong to; absent while the daemon cannot open its own. */
  journal?: string | undefined;
  /** Events will follow from after this number. */
  after: number;
  /** The newest event so far. */
  head: number;
  now: number;
  /** A pool member's name. It sends only the devices that it holds. */
  member?: string | undefined;
}

/** Where a site comes from. Sent before the site's tokens. */
export interface FeedSite {
  type: 'site';
  site: string;
  /** The journal of its cmsd, when that is known. */
  journal?: string | undefined;
  /** The nodes that it came through, from its cmsd to the sender. */
  path: string[];
}

export type FeedMessage =
  | FeedHello
  | FeedSite
  | ({ type: 'token' } & TokenState)
  /** `moved`: another pool member has the token now. */
  | { type: 'gone'; token: string; moved?: true | undefined }
  | { type: 'synced' }
  | ({ type: 'event' } & JournalEvent)
  /** Events after the cursor cannot be given: they were pruned, or the cursor is of another journal. */
  | { type: 'gap'; cause: 'pruned' | 'replaced'; reason: string }
  /** The daemon's clock, every few seconds. */
  | { type: 'clock'; now: number };

export function feedLine(message: FeedMessage): string {
  return FEED_PREFIX + safeJson(message);
}

/** Trusts the sender to have written a message; a master checks each one besides. */
export function readFeedLine(line: string): FeedMessage {
  return JSON.parse(line.slice(FEED_PREFIX.length)) as FeedMessage;
}

export interface Cursor {
  /** Absent in a bare number, which means the journal of the daemon spoken to. */
  journal?: string | undefined;
  seq: number;
}

export function formatCursor({ journal, seq }: Cursor): string {
  return journal === undefined ? String(seq) : `${journal}:${seq}`;
}

export function parseCursor(text: string): Cursor | undefined {
  const [, journal, seq] = /^(?:([\w-]+):)?(\d{1,15})$/.exec(text) ?? [];
  return seq === undefined ? undefined : { journal, seq: Number(seq) };
}
