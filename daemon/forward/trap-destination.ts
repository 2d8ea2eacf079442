import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../protocol/errors.js';
import type { JournalEvent } from '../../protocol/events.js';
import { Pace } from '../pace.js';
import { Destination } from './destination.js';

const MOST_QUEUED = 100_000;
const MOST_QUEUED_BYTES = 64 * 1024 * 1024;
const LAST_WORDS_MS = 500;

function sizeOf({ text, data = '' }: JournalEvent): number {
  return text.length + data.length;
}

/** Sends each event once, as it happens, whether or not the journal can be written. */
export class TrapDestination extends Destination {
  private queue: JournalEvent[] = [];
  private queued: number = 0;
  private queuedBytes: number = 0;
  private draining: Promise<void> | undefined;

  protected get waiting(): number {
    return this.queued;
  }

  take(event: JournalEvent, foreign: boolean): void {
    if (foreign || !this.wants(event)) return;
    if (this.queued >= MOST_QUEUED || this.queuedBytes >= MOST_QUEUED_BYTES) {
      return this.lose('queue-full', 'events come faster than "rate"; raise it, or use "inform"');
    }
    this.queue.push(event);
    this.queued++;
    this.queuedBytes += sizeOf(event);
  }

  wake(): void {
    if (this.queue.length > 0) this.draining ??= this.drain();
  }

  override async stop(): Promise<void> {
    await Promise.race([this.draining, sleep(LAST_WORDS_MS, undefined, { ref: false })]);
    await super.stop();
  }

  private async drain(): Promise<void> {
    const pace = new Pace();
    do {
      for (const event of this.queue.splice(0)) {
        if (this.stopping.signal.aborted) return;
        await this.send(event);
        this.queued--;
        this.queuedBytes -= sizeOf(event);
        await this.pace(1);
        if (pace.due) await pace.rest();
      }
    } while (this.queue.length > 0);
    this.draining = undefined;
  }

  private async send(event: JournalEvent): Promise<void> {
    try {
      const content = this.contentOf(event);
      if (!content) return;
      await this.notifier.trap(content);
      this.sent++;
      this.trouble = undefined;
    } catch (error) {
      this.trouble = messageOf(error);
      this.lose('send-failed', this.trouble);
    }
  }
}
