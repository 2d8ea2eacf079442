import type { Status } from '../../protocol/state.js';

export type Span = readonly [from: number, to: number];

export type Share = 'up' | 'down' | 'unreachable' | 'stopped' | 'unknown' | 'maintenance';

const SHARE_OF: Readonly<Record<Status, Share>> = {
  UP: 'up',
  WARNING: 'up',
  CRITICAL: 'up',
  DOWN: 'down',
  UNREACHABLE: 'unreachable',
  STOPPED: 'stopped',
  UNKNOWN: 'unknown',
};

/** The same time, as spans in order that do not overlap. */
export function merged(spans: readonly Span[]): Span[] {
  const result: [number, number][] = [];
  for (const [from, to] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = result.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else if (to > from) result.push([from, to]);
  }
  return result;
}

function overlap(spans: readonly Span[], from: number, to: number): number {
  return spans.reduce((sum, span) => sum + Math.max(0, Math.min(to, span[1]) - Math.max(from, span[0])), 0);
}

/** Adds up one token's time in each state, from its changes in order. */
export class Availability {
  readonly time: Record<Share, number> = { up: 0, down: 0, unreachable: 0, stopped: 0, unknown: 0, maintenance: 0 };
  private readonly maintenance: Span[];
  private readonly setAside: Span[];

  /** `blind` is when nothing was watching. */
  constructor(
    private position: number,
    private readonly end: number,
    maintenance: readonly Span[],
    blind: readonly Span[],
  ) {
    this.maintenance = merged(maintenance);
    this.setAside = merged([...maintenance, ...blind]);
  }

  /** The token had `status` from the last call's time up to `time`. `witnessed`: someone saw that, blind or not. */
  had(status: Status, time: number, witnessed: boolean = false): void {
    const [from, to] = [this.position, Math.min(time, this.end)];
    if (to <= from) return;
    const maintenance = overlap(this.maintenance, from, to);
    const setAside = witnessed ? maintenance : overlap(this.setAside, from, to);
    this.time.maintenance += maintenance;
    this.time.unknown += setAside - maintenance;
    this.time[SHARE_OF[status]] += to - from - setAside;
    this.position = to;
  }

  /** Of the time that was known and outside maintenance. */
  get percent(): number | undefined {
    const { up, down, unreachable, stopped } = this.time;
    const known = up + down + unreachable + stopped;
    return known === 0 ? undefined : (100 * up) / known;
  }
}
