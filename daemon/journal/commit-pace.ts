const WINDOW_MS = 100;
/** Up to this many events a second, each turn's are committed at once. */
const PROMPT_RATE = 1500;
const LONGEST_DELAY_MS = 50;
/** The rate at which the delay is longest. */
const STORM_RATE = 20_000;

/** A commit costs as much as dozens of rows, so the faster events come, the longer they are gathered. */
export class CommitPace {
  private windowStart: number = 0;
  private events: number = 0;
  private rateBefore: number = 0;

  note(events: number): void {
    this.events += events;
  }

  delayMs(now: number): number {
    const elapsed = now - this.windowStart;
    if (elapsed >= WINDOW_MS) {
      this.rateBefore = (this.events * 1000) / elapsed;
      [this.windowStart, this.events] = [now, 0];
    }
    const rate = Math.max(this.rateBefore, (this.events * 1000) / WINDOW_MS);
    return rate <= PROMPT_RATE ? 0 : LONGEST_DELAY_MS * Math.min(1, rate / STORM_RATE);
  }
}
