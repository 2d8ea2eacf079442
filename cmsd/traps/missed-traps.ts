import type { Listing } from '../fleet.js';
import type { Match } from './alarm-rules.js';

const KEEP_MS = 600_000;
const MOST_DEVICES = 10_000;
const MOST_PER_DEVICE = 100;

export interface Missed {
  match: Match;
  time: number;
}

/**
 * In a pool, the alarm traps of devices that are not ours. Between a member's death and the end of its lease nobody
 * acts on them, so the next owner must. Only the latest for each alarm is kept: acting on it twice changes nothing.
 */
export class MissedTraps {
  private readonly byDevice: Map<Listing, Missed[]> = new Map();

  has(listing: Listing): boolean {
    return this.byDevice.has(listing);
  }

  note(listing: Listing, match: Match, time: number): void {
    const earlier = this.byDevice.get(listing);
    if (!earlier && this.byDevice.size >= MOST_DEVICES) return;
    const clearsAll = match.status === 'UP' && match.key === undefined;
    const stands = ({ match: old }: Missed): boolean =>
      old.rule.name !== match.rule.name || (!clearsAll && old.key !== match.key);
    this.byDevice.set(listing, [...(earlier ?? []).filter(stands).slice(1 - MOST_PER_DEVICE), { match, time }]);
  }

  /** Hands over the traps of the devices that are `ready`, oldest first, and forgets those that are long past. */
  *release(ready: (listing: Listing) => boolean, now: number): Generator<[Listing, Missed]> {
    for (const [listing, missed] of this.byDevice) {
      const isReady = ready(listing);
      if (isReady || now - (missed.at(-1)?.time ?? 0) > KEEP_MS) this.byDevice.delete(listing);
      if (isReady) for (const each of missed) yield [listing, each];
    }
  }
}
