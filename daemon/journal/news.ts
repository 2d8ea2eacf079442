import type { JournalEvent } from '../../protocol/events.js';
import type { Status, TokenState } from '../../protocol/state.js';

/** Something about a token changed. `token` is the live object; the rest is as it was at that moment. */
export interface TokenNotice {
  kind: 'token';
  token: TokenState;
  status: Status;
  statusChanged: boolean;
  /** The token's state as JSON, where that was made anyway. */
  json?: string | undefined;
  /** It no longer exists, or another pool member has it now. */
  left?: 'gone' | 'moved' | undefined;
}

/** What one commit makes public, in the order in which it happened. Each item is told once. */
export interface News {
  /** While the journal cannot be written, events are told all the same, with `seq` 0. */
  items: readonly (JournalEvent | TokenNotice)[];
  /** The items hold every event after this number. Absent when some were told before they could be numbered. */
  after: number | undefined;
}

const foreign = new WeakSet<JournalEvent>();
const told = new WeakSet<JournalEvent>();

/** Whether another daemon wrote the event to a shared journal. That one forwards it and sends its notifications. */
export function isForeign(event: JournalEvent): boolean {
  return foreign.has(event);
}

export function markForeign(event: JournalEvent): JournalEvent {
  foreign.add(event);
  return event;
}

/** Whether listeners had the event before it was numbered. */
export function wasTold(event: JournalEvent): boolean {
  return told.has(event);
}

export function markTold(event: JournalEvent): JournalEvent {
  told.add(event);
  return event;
}

/** Each notice comes with the count of the batch's events that went before it. */
export function inOrder(
  events: readonly JournalEvent[],
  notices: readonly (readonly [before: number, notice: TokenNotice])[],
): News['items'] {
  if (notices.length === 0) return events;
  const items: (JournalEvent | TokenNotice)[] = [];
  let told = 0;
  const tellUpTo = (count: number): void => {
    for (let event = events[told]; event && told < count; event = events[++told]) items.push(event);
  };
  for (const [before, notice] of notices) {
    tellUpTo(before);
    items.push(notice);
  }
  tellUpTo(Infinity);
  return items;
}
