import { readChange } from '../../protocol/events.js';
import type { Status, TokenState } from '../../protocol/state.js';
import type { LoggedEvent } from './event-log.js';

export interface Stretch {
  status: Status;
  from: number;
  to: number;
}

/** A token's states between two times, from its changes. Time that they do not account for has no stretch. */
export function stretchesOf(
  state: TokenState,
  newestFirst: readonly LoggedEvent[],
  from: number,
  to: number,
): Stretch[] {
  const found: Stretch[] = [];
  let end = to;
  const add = (status: Status, start: number): void => {
    if (Math.max(from, start) < end) found.unshift({ status, from: Math.max(from, start), to: end });
    end = Math.min(end, start);
  };
  add(state.status, state.since);
  if (state.lastSeen) {
    add('UNKNOWN', state.lastSeen.at);
    add(state.lastSeen.status, state.lastSeen.since);
  }
  for (const { prefix, time, text } of newestFirst) if (prefix === 'CHANGE') add(readChange(text).to, time);
  return found;
}
