import { readChange } from '../../protocol/events.js';
import { deviceOf } from '../../protocol/token.js';
import type { LoggedEvent } from './event-log.js';

const BURST_MS = 5000;
const UNSEEN = ['UNREACHABLE', 'UNKNOWN'];

/** An event, and how many others it stands for. */
export interface Burst {
  event: LoggedEvent;
  others: number;
}

/** When a device goes out of sight or comes back, all its parts change with it. That is one piece of news. */
export function burstsOf(newestFirst: readonly LoggedEvent[]): Burst[] {
  const bursts: Burst[] = [];
  const latest = new Map<string, Burst>();
  for (const event of newestFirst) {
    const change = event.prefix === 'CHANGE' ? readChange(event.text) : undefined;
    const follows = change && (UNSEEN.includes(change.from) || UNSEEN.includes(change.to));
    const key = `${deviceOf(event.token)} ${change?.to}`;
    const burst = follows ? latest.get(key) : undefined;
    if (burst && Math.abs(burst.event.time - event.time) <= BURST_MS && burst.event.token !== event.token) {
      burst.others++;
      if (event.token === deviceOf(event.token)) burst.event = event;
      continue;
    }
    const fresh = { event, others: 0 };
    bursts.push(fresh);
    if (follows) latest.set(key, fresh);
  }
  return bursts;
}
