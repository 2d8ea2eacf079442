import type { Varbind } from '../../snmp/index.js';
import { isPresent, numberIn, type Wording } from '../objects.js';
import { type Program, run } from '../profiles/machine.js';
import type { Input, Part } from '../profiles/part.js';
import { counterRate, isDoubtful, mayHideWrap, QUIET_RISE } from './counter.js';

const TWO_32 = 2 ** 32;

/** A value as its input wants it read, before scaling. */
export function inputNumber(input: Input, varbind: Varbind | undefined, wording: Wording): number {
  if (!isPresent(varbind) || varbind.type === 'Invalid') return NaN;
  if (input.matches) return input.matches.test(wording.text(varbind)) ? 1 : 0;
  const number = numberIn(varbind, input.labels);
  return number < 0 && (input.unsigned || input.counter >= 0) ? number + TWO_32 : number;
}

/** The numbers of every row of one part on one device, in a few flat arrays. NaN is "unknown". */
export class RowValues {
  /** Row after row, a slot for each of the part's values. */
  readonly numbers: Float64Array;
  readonly width: number;
  /** Rows with a counter that fell or leapt in this poll. */
  readonly doubtful: Set<number> = new Set();
  /** When the values now being stored were read, on the monotonic clock. */
  now: number = 0;
  /** Agents cache their counters, so a span shorter than this leaves the rate and its baseline as they are. */
  leastSpanMs: number = 0;
  // For each counter: the two halves of its baseline, when that was read (0 for never), and whether it is too narrow.
  private readonly halves: Uint32Array;
  private readonly readAt: Float64Array;
  private readonly narrow: Uint8Array;

  constructor(
    private readonly part: Part,
    readonly rows: number,
  ) {
    this.width = part.values.length;
    this.numbers = new Float64Array(rows * this.width).fill(NaN);
    this.halves = new Uint32Array(rows * part.counters * 2);
    this.readAt = new Float64Array(rows * part.counters);
    this.narrow = new Uint8Array(rows * part.counters);
  }

  get(row: number, slot: number): number {
    return this.numbers[row * this.width + slot] ?? NaN;
  }

  /** Stores what `inputNumber` gave. */
  set(row: number, input: Input, number: number, isWide: boolean = false): void {
    if (input.counter < 0) this.numbers[row * this.width + input.slot] = number * input.scale;
    else if (number >= 0) this.count(row, input, { hi: Math.floor(number / TWO_32), lo: number % TWO_32 }, isWide);
    else this.clear(row, input);
  }

  /** Stores a counter's rate. It comes in halves, which keeps the rise exact past 2^53. */
  count(row: number, input: Input, { hi, lo }: { hi: number; lo: number }, isWide: boolean): void {
    const { halves, readAt, numbers, now } = this;
    const counter = row * this.part.counters + input.counter;
    const since = readAt[counter] ?? 0;
    if (since > 0) {
      if (now - since < this.leastSpanMs) return;
      const at = row * this.width + input.slot;
      const seconds = (now - since) / 1000;
      const lastHi = halves[2 * counter] ?? 0;
      const rise = (hi - lastHi) * TWO_32 + (lo - (halves[2 * counter + 1] ?? 0));
      const before = (numbers[at] ?? NaN) / input.scale;
      const ceiling = input.most < 0 ? NaN : (numbers[row * this.width + input.most] || NaN) / input.scale;
      const wide = isWide || hi > 0 || lastHi > 0;
      this.narrow[counter] = !wide && mayHideWrap(seconds, ceiling) ? 1 : 0;
      // Nearly every step is an ordinary one, and fractions that cross a call are allocated.
      if (rise >= 0 && (rise < QUIET_RISE || rise < 2 * before * seconds)) numbers[at] = (rise / seconds) * input.scale;
      else {
        numbers[at] = counterRate(rise, wide, seconds, before, ceiling) * input.scale;
        if (isDoubtful(rise, seconds, before, ceiling)) this.doubtful.add(row);
      }
    }
    halves[2 * counter] = hi;
    halves[2 * counter + 1] = lo;
    readAt[counter] = now;
  }

  clear(row: number, input: Input): void {
    this.numbers[row * this.width + input.slot] = NaN;
    if (input.counter >= 0) this.readAt[row * this.part.counters + input.counter] = 0;
  }

  /** Takes back the row's latest rates. The next poll measures from this one. */
  voidRates(row: number): void {
    for (const { counter, slot } of this.part.inputs) if (counter >= 0) this.numbers[row * this.width + slot] = NaN;
  }

  /** Whether a rate of the row has had only its first reading. */
  awaitsRate(row: number): boolean {
    const { inputs, counters } = this.part;
    return inputs.some(
      ({ counter, slot }) => counter >= 0 && this.readAt[row * counters + counter] && Number.isNaN(this.get(row, slot)),
    );
  }

  /** When a reading will be far enough from the row's baselines to give its rates, on the monotonic clock. */
  ratesDueAt(row: number): number {
    const { counters } = this.part;
    return Math.max(0, ...this.readAt.subarray(row * counters, (row + 1) * counters)) + this.leastSpanMs;
  }

  mayHideWrap(row: number): boolean {
    const { counters } = this.part;
    return this.narrow.subarray(row * counters, (row + 1) * counters).includes(1);
  }

  /** Carries a row's rates and baselines over from an earlier discovery. */
  inheritRates(row: number, old: RowValues, oldRow: number): void {
    const { counters, inputs } = this.part;
    this.halves.set(old.halves.subarray(2 * oldRow * counters, 2 * (oldRow + 1) * counters), 2 * row * counters);
    this.readAt.set(old.readAt.subarray(oldRow * counters, (oldRow + 1) * counters), row * counters);
    this.narrow.set(old.narrow.subarray(oldRow * counters, (oldRow + 1) * counters), row * counters);
    for (const { counter, slot } of inputs)
      if (counter >= 0) this.numbers[row * this.width + slot] = old.get(oldRow, slot);
  }

  /** Works out the row's formulas. Its conditions are then in the part's registers, until the next row. */
  compute(row: number, program: Program): void {
    const { numbers, width } = this;
    const { registers } = this.part;
    const start = row * width;
    for (let slot = 0; slot < width; slot++) registers[slot] = numbers[start + slot] ?? NaN;
    run(program, registers);
    for (let slot = this.part.inputs.length; slot < width; slot++) numbers[start + slot] = registers[slot] ?? NaN;
  }
}
