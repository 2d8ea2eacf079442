import type { EventKind, JournalEvent } from '../../protocol/events.js';

/** Sets a record, or deletes it when `value` is undefined. */
export interface RecordWrite {
  space: string;
  key: string;
  value: string | undefined;
}

export interface Batch {
  /** Not yet numbered: their `seq` is 0. */
  events: readonly JournalEvent[];
  records: readonly RecordWrite[];
}

export interface EventQuery {
  kinds: readonly EventKind[];
  /** Only this token, in any letter case. It is found through an index. */
  token?: string | undefined;
  since: number;
  until: number;
  /** Only numbers above `after` and below `before`. */
  after: number;
  before: number;
  descending: boolean;
}

export interface EventPage {
  events: JournalEvent[];
  /** The `after` (descending: the `before`) of the next page; absent on the last. A page on the way may be empty. */
  next?: number | undefined;
}

export interface PruneLimits {
  /** By this store's own clock, never by an event's time, which another machine may have set. */
  storedBefore: number;
  maxBytes: number;
}

/** Thrown by opening a store when waiting cannot help, so that the daemon refuses to start. */
export class UnusableStore extends Error {}

/** Where a journal is kept: numbered events, and records of current state. Each call does a bounded amount of work. */
export interface Store {
  /** Made with the store, and never changed. */
  readonly id: string;
  /** The newest event that `write` has returned, or that was there at opening. */
  readonly head: number;
  /** Set by the journal. A store that others write to calls it when they have, and gets a `write` in answer. */
  onNews?: (() => void) | undefined;
  /** Something is wrong that the store works around; the daemon's own token shows it. */
  readonly warning?: string | undefined;
  /** Events that wait on local disk for a database. */
  readonly spooled?: number | undefined;

  /**
   * Commits the batch whole or not at all; after a failure the same events come again. An event with an `origin` is
   * left out unless its `originSeq` is above every one committed from that origin. Returns, numbered and in order, the
   * events committed since the last call, whoever wrote them; then, with `seq` 0, those that it has only spooled.
   */
  write(batch: Batch): Promise<JournalEvent[]>;
  /** Resolves once all that was written would outlast a power cut. */
  sync(): Promise<void>;
  read(query: EventQuery): Promise<EventPage>;
  /** A page of the records whose key starts with `prefix` and sorts after `after`; empty at the end. */
  records(space: string, prefix: string, after: string): Promise<[key: string, value: string][]>;
  /** The highest number that pruning has removed. */
  prunedThrough(): Promise<number>;
  /** Removes some of the oldest events past the limits. True when there may be more to remove. */
  prune(limits: PruneLimits): Promise<boolean>;
  bytes(): Promise<number>;
  /** After a failure: whether only opening the store anew can help. */
  needsReopening(): boolean;
  close(): Promise<void>;
}
