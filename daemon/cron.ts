import { schedule, type ScheduledTask } from 'node-cron';
import type { Log } from './log.js';

export interface CronJob {
  stop(): void;
  /** Whether the expression names this second. */
  matches(time: number): boolean;
}

// A busy or suspended process runs the job late rather than not at all.
const LATE_TOLERANCE_MS = 10 * 60_000;

/** Runs `work` on a cron expression, in the machine's time zone unless one is given. Runs never overlap. */
export function cronJob(log: Log, expression: string, work: () => unknown, timezone?: string): CronJob {
  const quiet = (message: string | Error): void => log.debug(`cron "${expression}": ${String(message)}`);
  const task: ScheduledTask = schedule(expression, work, {
    timezone,
    noOverlap: true,
    missedExecutionTolerance: LATE_TOLERANCE_MS,
    logger: { debug: quiet, info: quiet, warn: quiet, error: (what, error) => log.bug('a cron job', error ?? what) },
  });
  return { stop: () => void task.destroy(), matches: (time) => task.match(new Date(time)) };
}
