export type Point = readonly [time: number, value: number];

const FIRST_POINTS = 8;

/**
 * The latest readings of several lines, in a ring that grows to a fixed size: four bytes a reading. A poll's readings lie side by
 * side, so that recording them touches one stretch of memory.
 */
export class SeriesWindow {
  private times: Float64Array = new Float64Array(0);
  private readings: Float32Array = new Float32Array(0);
  private recorded: number = 0;

  constructor(
    private readonly points: number,
    readonly lines: number,
  ) {}

  get bytes(): number {
    return this.times.byteLength + this.readings.byteLength;
  }

  /** Starts a point in place of the oldest, and gives its readings to fill in. */
  add(time: number): Float32Array {
    if (this.points === 0) return this.readings;
    const at = this.recorded++ % this.points;
    if (at === this.times.length) this.reserve(Math.min(this.points, Math.max(FIRST_POINTS, at * 4)));
    this.times[at] = time;
    return this.readings.subarray(at * this.lines, (at + 1) * this.lines);
  }

  /** Oldest first. A reading that was unknown is left out. */
  read(line: number, since: number): Point[] {
    const found: Point[] = [];
    for (let point = Math.max(0, this.recorded - this.points); point < this.recorded; point++) {
      const at = point % this.points;
      const [time = 0, value = NaN] = [this.times[at], this.readings[at * this.lines + line]];
      if (time >= since && !Number.isNaN(value)) found.push([time, value]);
    }
    return found;
  }

  /** A window whose lines are these of this one; -1 is a new line. */
  rearranged(origins: readonly number[]): SeriesWindow {
    if (origins.length === this.lines && origins.every((origin, line) => origin === line)) return this;
    const next = new SeriesWindow(this.points, origins.length);
    next.reserve(this.times.length);
    next.times.set(this.times);
    next.recorded = this.recorded;
    for (let at = 0; at < Math.min(this.recorded, this.points); at++) {
      origins.forEach((origin, line) => {
        next.readings[at * next.lines + line] = origin < 0 ? NaN : (this.readings[at * this.lines + origin] ?? NaN);
      });
    }
    return next;
  }

  private reserve(points: number): void {
    const { times, readings } = this;
    this.times = new Float64Array(points);
    this.readings = new Float32Array(points * this.lines);
    this.times.set(times);
    this.readings.set(readings);
  }
}
