export type Point = readonly [seconds: number, value: number];

/** Times, then each series' values at those times. `null` is a gap, which a graph leaves open. */
export type Columns = [times: number[], ...values: (number | null)[][]];

/** A step this many times the usual one means that a poll gave no reading. */
const GAP = 1.8;

/** The reply of SERIES. */
export function readPoints(lines: readonly string[]): Point[] {
  const points = lines.map((line): Point => [Date.parse(line.split(' ')[0] ?? '') / 1000, Number(line.split(' ')[1])]);
  return points.filter((point) => point.every(Number.isFinite));
}

/** `interval` is the poll's, in seconds: extra polls after a trap must not make the regular steps look like gaps. */
export function columnsOf(series: readonly (readonly Point[])[], interval: number): Columns {
  const polls = [...new Set(series.flat().map(([time]) => time))].sort((a, b) => a - b);
  const steps = polls.slice(1).map((time, index) => time - (polls[index] ?? time));
  const usual = Math.max(interval, steps.toSorted((a, b) => a - b)[Math.floor((steps.length - 1) / 2)] ?? 0);
  const times = polls.flatMap((time, index) => ((steps[index] ?? 0) > usual * GAP ? [time, time + usual] : [time]));
  const values = series.map((points) => new Map(points)).map((at) => times.map((time) => at.get(time) ?? null));
  return [times, ...values];
}
