import { TRAP_QUEUE_LIMIT } from '../../daemon/journal/journal.js';

/** A source may hold this many times the queue's free room. One alone gets four fifths; the rest is for the quiet. */
const GREED = 4;
/** A trap larger than this takes more than one place in the queue, which so is bounded in bytes too. */
const PLACE_BYTES = 1024;
const MOST_SOURCES = 50_000;
/** Each source gets this many datagrams a period through, however bad the storm. */
const LEAST_ALLOWANCE = 5;
const CUT = 0.75;
/** Shedding costs a read too, so cutting below this share of the arrivals would gain little. */
const LEAST_SHARE = 0.2;
const GROWTH = 1.1;

export interface QueueState {
  readonly pending: number;
  readonly committed: number;
}

export type Shedding = 'overload' | 'queue-full';

/** The highest allowance at which these sources together stay within the budget. */
export function fairAllowance(counts: readonly number[], budget: number): number {
  let left = budget;
  for (const [position, count] of counts.toSorted((a, b) => a - b).entries()) {
    const share = left / (counts.length - position);
    if (count > share) return Math.max(share, LEAST_ALLOWANCE);
    left -= count;
  }
  return Infinity;
}

function add(counts: Map<string, number>, source: string, amount: number): number {
  const key = counts.size < MOST_SOURCES || counts.has(source) ? source : '';
  const sum = (counts.get(key) ?? 0) + amount;
  if (amount > 0) counts.set(key, sum);
  return sum;
}

/**
 * Decides who loses when traps come faster than they can be read or written: always the noisiest source first, and
 * nobody while there is capacity.
 */
export class StormGuard {
  /** Datagrams in this period. */
  arrived: number = 0;
  private admitted: number = 0;
  private allowance: number = Infinity;
  private overloadedBefore: boolean = false;
  private readonly arrivals: Map<string, number> = new Map();
  /** Places taken in the journal's queue since its last commit. */
  private readonly places: Map<string, number> = new Map();
  private placesTaken: number = 0;
  private committed: number = 0;

  constructor(
    private readonly queue: QueueState,
    private readonly capacity: number = TRAP_QUEUE_LIMIT,
  ) {}

  /** Asked before a datagram is decoded: why it must be dropped, if it must. */
  refusal(source: string): Shedding | undefined {
    this.arrived++;
    if (add(this.arrivals, source, 1) > this.allowance) return 'overload';
    if (this.queue.committed !== this.committed) {
      this.committed = this.queue.committed;
      this.placesTaken = 0;
      this.places.clear();
    }
    const free = this.capacity - Math.max(this.queue.pending, this.placesTaken);
    if (this.placesTaken >= free * GREED && add(this.places, source, 0) >= free * GREED) return 'queue-full';
    this.admitted++;
    return undefined;
  }

  noteQueued(source: string, bytes: number): void {
    const places = Math.ceil(bytes / PLACE_BYTES);
    this.placesTaken += places;
    add(this.places, source, places);
  }

  /** `overloaded`: the socket is filling, and the process has no idle time. One such period may be a mere pause. */
  endPeriod(overloaded: boolean): void {
    if (!overloaded) {
      this.allowance = this.admitted === this.arrived ? Infinity : this.allowance * GROWTH;
    } else if (this.overloadedBefore) {
      const budget = Math.max(this.admitted * CUT, this.arrived * LEAST_SHARE);
      this.allowance = fairAllowance([...this.arrivals.values()], budget);
    }
    this.overloadedBefore = overloaded;
    this.arrived = this.admitted = 0;
    this.arrivals.clear();
  }
}
