import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../../protocol/errors.js';
import type { Component, Prepared } from '../component.js';
import type { DaemonConfig } from '../config/common.js';
import { type CronJob, cronJob } from '../cron.js';
import type { Log } from '../log.js';
import type { Journal } from './journal.js';

const HOUR = 3_600_000;

/** Prunes the oldest events, in small steps, past `retention` or `journalLimit`. */
export class Retention implements Component<DaemonConfig> {
  /** The journal's size at the last pruning. */
  bytes: number = 0;
  private job: CronJob | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly log: Log,
  ) {}

  prepare(config: DaemonConfig): Prepared {
    const commit = (): string[] => {
      this.stop();
      // A short retention is kept to the second.
      this.job = cronJob(this.log, config.retention < HOUR ? '* * * * * *' : '* * * * *', () => this.prune(config));
      void this.prune(config);
      return [];
    };
    return { commit };
  }

  stop(): void {
    this.job?.stop();
    this.job = undefined;
  }

  private async prune({ retention, journalLimit }: DaemonConfig): Promise<void> {
    const { job, journal } = this;
    const { store } = journal;
    // Trouble is never answered by deleting.
    if (!store || journal.trouble !== undefined || store.warning !== undefined) return;
    try {
      this.bytes = await store.bytes();
      if (this.bytes > journalLimit) {
        this.log.warnRarely(
          'journalLimit',
          'the journal has reached "journalLimit"; its oldest events are pruned early',
        );
      }
      const limits = { storedBefore: Date.now() - retention, maxBytes: journalLimit };
      while (this.job === job && (await store.prune(limits))) await nextTurn();
    } catch (error) {
      if (this.job === job) this.log.warnRarely('prune', `the journal could not be pruned: ${messageOf(error)}`);
    }
  }
}
