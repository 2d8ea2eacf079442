import { counter, type Stat } from '../../daemon/stats.js';

const LATE_MS = 1000;
const WINDOW_MS = 60_000;

/** How polling goes, for STATS. */
export class Tally {
  polls: number = 0;
  failed: number = 0;
  skipped: number = 0;
  private late: number = 0;
  private scheduled: number = 0;
  private latenessMs: number = 0;
  /** The worst lateness in this minute and in the one before. */
  private worstMs: [number, number] = [0, 0];
  private minute: number = 0;

  noteLateness(lateMs: number): void {
    this.turnMinute();
    this.scheduled++;
    this.latenessMs += lateMs;
    this.worstMs[0] = Math.max(this.worstMs[0], lateMs);
    if (lateMs > LATE_MS) this.late++;
  }

  stats(): Stat[] {
    this.turnMinute();
    return [
      counter('polls', this.polls),
      counter('polls.failed', this.failed),
      counter('polls.skipped', this.skipped),
      counter('polls.late', this.late),
      { name: 'polls.lateness.meanMs', value: Math.round(this.latenessMs / (this.scheduled || 1)) },
      { name: 'polls.lateness.maxMs', value: Math.round(Math.max(...this.worstMs)) },
    ];
  }

  private turnMinute(): void {
    const minute = Math.floor(performance.now() / WINDOW_MS);
    if (minute === this.minute) return;
    this.worstMs = [0, minute === this.minute + 1 ? this.worstMs[0] : 0];
    this.minute = minute;
  }
}
