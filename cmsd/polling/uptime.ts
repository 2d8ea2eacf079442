export const SYS_UP_TIME = '1.3.6.1.2.1.1.3.0';

const TICK_MS = 10;
const WRAP = 2 ** 32;

export interface UptimeReading {
  ticks: number;
  /** On the monotonic clock. */
  at: number;
}

/** Whether the agent started anew between two readings. The count wraps after 497 days, which is no restart. */
export function hasRestarted(before: UptimeReading, ticks: number, now: number): boolean {
  const elapsed = (now - before.at) / TICK_MS;
  // For slow replies, and clocks that run at different speeds.
  const slack = 3000 + elapsed / 20;
  if (ticks >= before.ticks) return ticks !== before.ticks && ticks < elapsed - slack;
  return Math.abs(before.ticks + elapsed - WRAP - ticks) > slack;
}
