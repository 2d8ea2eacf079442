import { constants } from 'node:os';
import type { Log } from '../daemon/log.js';
import { tuneCollector } from './collector.js';

export interface Running {
  readonly core: { log: Log };
  readonly stopped: Promise<void>;
  reload(): Promise<unknown>;
  stop(): Promise<void>;
}

/** A connection that hangs while closing must not keep a stopped daemon's process alive. */
const EXIT_MS = 2000;
/** npm and `timeout` pass on a signal that the whole process group got too. Only a later one means "at once". */
const ECHO_MS = 1000;

/**
 * Runs what `start` starts until it stops or a signal says so. The signals are heard from the first moment, so one
 * that comes during the start is obeyed once that is done.
 */
export async function runInForeground(start: () => Promise<Running>): Promise<void> {
  tuneCollector();
  const starting = start();
  const once = (work: (running: Running) => Promise<unknown>) => (): void => {
    // A failed start is reported below, and a failed reload by the daemon's log.
    starting.then(work).catch(() => undefined);
  };
  const stop = once((running) => running.stop());
  let askedAt: number | undefined;
  for (const signal of ['SIGTERM', 'SIGINT'] as const) {
    process.on(signal, () => {
      askedAt ??= performance.now();
      if (performance.now() - askedAt > ECHO_MS) process.exit(128 + constants.signals[signal]);
      stop();
    });
  }
  process.on(
    'SIGHUP',
    once((running) => running.reload()),
  );
  // A log on a full disk or a closed pipe is no reason to stop monitoring.
  process.stderr.on('error', () => undefined);
  const running = await starting;
  process.on('uncaughtException', (error) => running.core.log.bug('the daemon', error));
  await running.stopped;
  setTimeout(() => process.exit(), EXIT_MS).unref();
}
