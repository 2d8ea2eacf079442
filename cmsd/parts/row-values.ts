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

/**
 * The numbers of every row of one part on one device. NaN is "unknown". A poll finds them in no cache, so all that a
 * row needs lies side by side: a slot for each value, then two for each counter.
 */
export class RowValues {
  /** Rows with a counter that fell or leapt in this poll. */
  readonly doubtful: Set<number> = new Set();
  /** When the values now being stored were read, on the monotonic clock. */
  now: number = 0;
  /** Agents cache their counters, so a span shorter than this leaves the rate and its baseline as they are. */
  leastSpanMs: number = 0;
  private readonly numbers: Float64Array;
  /**
   * The same memory. A counter's first slot says when its baseline was read: NaN for never, and below zero if the
   * counter is too narrow for its speed. Its second holds the baseline's two halves.
   */
  private readonly halves: Uint32Array;
  private readonly width: number;
  private readonly stride: number;

  constructor(
    private readonly part: Part,
    readonly rows: number,
  ) {
    this.width = part.values.length;
    this.stride = this.width + 2 * part.counters;
    this.numbers = new Float64Array(new ArrayBuffer(8 * rows * this.stride)).fill(NaN);
    this.halves = new Uint32Array(this.numbers.buffer);
  }

  get(row: number, slot: number): number {
    return this.numbers[row * this.stride + slot] ?? NaN;
  }

  /** Stores what `inputNumber` gave. */
  set(row: number, input: Input, number: number, isWide: boolean = false): void {
    if (input.counter < 0) this.numbers[row * this.stride + input.slot] = number * input.scale;
    else if (number >= 0) this.count(row, input, { hi: Math.floor(number / TWO_32), lo: number % TWO_32 }, isWide);
    else this.clear(row, input);
  }

  /** Stores a counter's rate. It comes in halves, which keeps the rise exact past 2^53. */
  count(row: number, input: Input, reading: { hi: number; lo: number }, isWide: boolean): void {
    const { halves, numbers, now } = this;
    const { hi, lo } = reading;
    const at = row * this.stride + input.slot;
    const baseline = row * this.stride + this.width + 2 * input.counter;
    const spanMs = now - Math.abs(numbers[baseline] ?? NaN);
    if (spanMs < this.leastSpanMs) return;
    const lastHi = halves[2 * baseline + 2] ?? 0;
    const rise = (hi - lastHi) * TWO_32 + (lo - (halves[2 * baseline + 3] ?? 0));
    halves[2 * baseline + 2] = hi;
    halves[2 * baseline + 3] = lo;
    numbers[baseline] = now;
    if (Number.isNaN(spanMs)) return;
    const seconds = spanMs / 1000;
    const rate = (rise / seconds) * input.scale;
    const wide = isWide || hi > 0 || lastHi > 0;
    if (!wide && input.most >= 0 && mayHideWrap(seconds, this.ceiling(row, input))) numbers[baseline] = -now;
    // Nearly every step is an ordinary one, and fractions that cross a call are allocated.
    if (rise >= 0 && (rise < QUIET_RISE || rate < 2 * (numbers[at] ?? 0))) numbers[at] = rate;
    else this.countOddStep(row, input, rise, seconds, wide);
  }

  clear(row: number, input: Input): void {
    this.numbers[row * this.stride + input.slot] = NaN;
    if (input.counter >= 0) this.numbers[row * this.stride + this.width + 2 * input.counter] = NaN;
  }

  /** Takes back the row's latest rates. The next poll measures from this one. */
  voidRates(row: number): void {
    for (const { slot } of this.rates()) this.numbers[row * this.stride + slot] = NaN;
  }

  /** Whether a rate of the row has had only its first reading. */
  awaitsRate(row: number): boolean {
    return this.rates().some((input) => this.stamp(row, input) && Number.isNaN(this.get(row, input.slot)));
  }

  /** When a reading will be far enough from the row's baselines to give its rates, on the monotonic clock. */
  ratesDueAt(row: number): number {
    return Math.max(0, ...this.rates().map((input) => Math.abs(this.stamp(row, input)) || 0)) + this.leastSpanMs;
  }

  mayHideWrap(row: number): boolean {
    return this.rates().some((input) => this.stamp(row, input) < 0);
  }

  /** Carries a row's rates and baselines over from an earlier discovery. */
  inheritRates(row: number, old: RowValues, oldRow: number): void {
    const { width, stride } = this;
    const baselines = old.halves.subarray(2 * (oldRow * stride + width), 2 * (oldRow + 1) * stride);
    this.halves.set(baselines, 2 * (row * stride + width));
    for (const { slot } of this.rates()) this.numbers[row * stride + slot] = old.get(oldRow, slot);
  }

  /** Works out the row's formulas. Its values are then in the part's registers, until the next row. */
  compute(row: number, program: Program): void {
    const { numbers, width } = this;
    const { registers } = this.part;
    const start = row * this.stride;
    for (let slot = 0; slot < width; slot++) registers[slot] = numbers[start + slot] ?? NaN;
    run(program, registers);
    for (let slot = this.part.inputs.length; slot < width; slot++) numbers[start + slot] = registers[slot] ?? NaN;
  }

  private rates(): Input[] {
    return this.part.inputs.filter(({ counter }) => counter >= 0);
  }

  private stamp(row: number, { counter }: Input): number {
    return this.get(row, this.width + 2 * counter);
  }

  /** The most that the counter can plausibly rise in a second. */
  private ceiling(row: number, input: Input): number {
    return input.most < 0 ? NaN : (this.get(row, input.most) || NaN) / input.scale;
  }

  private countOddStep(row: number, input: Input, rise: number, seconds: number, wide: boolean): void {
    const before = this.get(row, input.slot) / input.scale;
    const ceiling = this.ceiling(row, input);
    this.numbers[row * this.stride + input.slot] = counterRate(rise, wide, seconds, before, ceiling) * input.scale;
    if (isDoubtful(rise, seconds, before, ceiling)) this.doubtful.add(row);
  }
}
