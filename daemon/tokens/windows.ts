import { parse } from 'node-cron';
import type { z } from 'zod';
import type { Pattern } from '../../protocol/pattern.js';
import { cronExpression, duration, oneOrMany, pattern, section, text, timeZone } from '../config/fields.js';
import type { CronJob } from '../cron.js';

const MINUTE = 60_000;
const QUARTER = 15 * MINUTE;

/** Maintenance that recurs. */
export interface WindowConfig {
  tokens: Pattern[];
  schedule: string;
  duration: number;
  timezone?: string | undefined;
  note: string;
}

export const windowSection: z.ZodType<WindowConfig> = section({
  tokens: oneOrMany(pattern),
  schedule: cronExpression,
  duration: duration(1000, 31 * 86_400_000),
  timezone: timeZone.optional(),
  note: text.default('recurring window'),
});

/** When the window that is open at `now` began, if one is. */
export function openedAt(window: WindowConfig, job: CronJob, now: number): number | undefined {
  const fields = parse(window.schedule);
  const seconds = fields.second.toSorted((a, b) => b - a);
  // Every time zone is a whole number of quarters from UTC, which rules most minutes out without asking the calendar.
  const minutes = new Set(fields.minute.map((minute) => (minute * MINUTE) % QUARTER));
  for (let minute = now - (now % MINUTE); minute + MINUTE + window.duration > now; minute -= MINUTE) {
    const second = seconds.find((candidate) => minute + candidate * 1000 <= now);
    if (second === undefined || !minutes.has(minute % QUARTER)) continue;
    const start = minute + second * 1000;
    if (job.matches(start)) return start + window.duration > now ? start : undefined;
  }
  return undefined;
}
