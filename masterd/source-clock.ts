import type { JournalEvent } from '../protocol/events.js';
import type { TokenState } from '../protocol/state.js';
import { formatTime } from '../protocol/time.js';

/** Clocks this close count as equal, so that two masters show the same times. */
const TOLERANCE_MS = 3000;

/** Turns a source's times into ours, so that its wrong clock harms no search, age or maintenance. */
export class SourceClock {
  /** How far the source's clock is ahead. */
  skew: number = 0;
  private oddReadings: number = 0;

  /** The source read `theirs` at some moment in the last `roundTrip` ms. */
  measure(theirs: number, roundTrip: number): void {
    const skew = theirs - (Date.now() - roundTrip / 2);
    this.skew = Math.abs(skew) > TOLERANCE_MS + roundTrip / 2 ? Math.round(skew / 1000) * 1000 : 0;
    this.oddReadings = 0;
  }

  /** Whether one of the clocks has been set since `measure`. One odd reading may only have been slow to arrive. */
  hasJumped(theirs: number): boolean {
    this.oddReadings = Math.abs(theirs - this.skew - Date.now()) > 2 * TOLERANCE_MS ? this.oddReadings + 1 : 0;
    return this.oddReadings === 2;
  }

  correctState(state: TokenState): void {
    const { lastSeen, ack, maintenance } = state;
    state.since = this.past(state.since);
    if (lastSeen) [lastSeen.since, lastSeen.at] = [this.past(lastSeen.since), this.past(lastSeen.at)];
    if (ack) ack.time = this.past(ack.time);
    if (maintenance) maintenance.until -= this.skew;
  }

  correctEvent(event: JournalEvent): void {
    const time = this.past(event.time);
    const hasTimeAsData = event.kind === 'blind' || event.kind === 'maint';
    if (hasTimeAsData) event.data = String(Number(event.data) + time - event.time);
    event.time = time;
  }

  /** Corrects a value of a reply if it is a time. */
  correctText(value: string): string {
    const isTime = this.skew !== 0 && /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value) && !Number.isNaN(Date.parse(value));
    return isTime ? formatTime(Date.parse(value) - this.skew) : value;
  }

  /** What has happened cannot lie in the future, whatever the clock said then. */
  private past(theirs: number): number {
    const [time, now] = [Math.round(theirs - this.skew), Date.now()];
    return time > now + TOLERANCE_MS ? now : time;
  }
}
