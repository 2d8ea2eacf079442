import type { Status } from '../../protocol/state.js';
import { run } from '../profiles/machine.js';
import type { Rule, Value } from '../profiles/part.js';
import type { Limit, Threshold } from './policy.js';

/** What `ruleFor` gives when no rule applies, and when that cannot be told. */
export const NO_RULE = -1;
export const UNDECIDED = -2;

export const LEVEL_STATUS: readonly Status[] = ['UP', 'WARNING', 'CRITICAL'];

/** The position of the first rule that holds. The last resort is not taken while an earlier rule cannot be told. */
export function ruleFor(rules: readonly Rule[], registers: Float64Array): number {
  let undecided = false;
  for (let position = 0; position < rules.length; position++) {
    const when = rules[position]?.when;
    if (!when) return undecided ? UNDECIDED : position;
    run(when.program, registers);
    const truth = registers[when.register] ?? NaN;
    if (Number.isNaN(truth)) undecided = true;
    else if (truth !== 0) return position;
  }
  return undecided ? UNDECIDED : NO_RULE;
}

function isPast(limit: Limit | undefined, value: number, wasPast: boolean): boolean {
  if (!limit) return false;
  const excess = limit.sign * (value - limit.limit) + (wasPast ? limit.hysteresis : 0);
  return excess > 0 || (excess === 0 && limit.inclusive);
}

/** 0, 1 for a warning, or 2 for critical. A value leaves the `level` that it is at only past the hysteresis. */
export function levelFor(threshold: Threshold, value: number, level: number): number {
  if (isPast(threshold.critical, value, level === 2)) return 2;
  return isPast(threshold.warning, value, level >= 1) ? 1 : 0;
}

/** To four figures, and never past the decimal point from 1000 up. */
export function rounded(number: number): number {
  return Math.abs(number) >= 1000 ? Math.round(number) : Number(number.toPrecision(4));
}

export function valueText({ labels }: Value, number: number): string {
  return Number.isNaN(number) ? 'unknown' : (labels?.get(number) ?? String(rounded(number)));
}

export function breachReason(value: Value, threshold: Threshold, level: number, number: number): string {
  const limit = level === 2 ? threshold.critical : threshold.warning;
  const { name, unit } = value;
  const reading = `${name} is ${valueText(value, number)}${Number.isNaN(number) ? '' : unit}`;
  if (!limit) return reading;
  const rule = `${level === 2 ? 'critical' : 'warning'} ${limit.comparison} ${limit.limit}${unit}`;
  const clears = `, clears at ${rounded(limit.limit - limit.sign * limit.hysteresis)}${unit}`;
  return `${reading} (${rule}${isPast(limit, number, false) ? '' : clears})`;
}
