import { formatDuration } from '../../protocol/time.js';

const DAY = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short' });
const TIME = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });
const WHOLE = new Intl.NumberFormat('en');
const PREFIXES = ['', 'k', 'M', 'G', 'T', 'P', 'E'];

/** The readings of the built-in profiles that are in percent. */
export const PERCENTAGES: readonly string[] = ['use', 'charge', 'load', 'level'];

export function count(amount: number): string {
  return WHOLE.format(amount);
}

export function counted(amount: number, noun: string): string {
  return `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}

export function lengthOfTime(milliseconds: number): string {
  return formatDuration(Math.floor(milliseconds / 1000) * 1000).replace(/(?<=[a-z])(?=\d)/, ' ');
}

/** In the browser's time zone, with the day unless it is today. */
export function timeOfDay(time: number, now: number): string {
  if (Number.isNaN(time)) return '';
  const today = new Date(time).toDateString() === new Date(now).toDateString();
  return today ? TIME.format(time) : `${DAY.format(time)} ${TIME.format(time)}`;
}

/** `1250000` with `bit/s` is `1.25 Mbit/s`. */
export function scaled(value: number, unit: string = ''): string {
  const rounded = Number(value.toPrecision(3));
  const power = Math.min(PREFIXES.length - 1, Math.max(0, Math.floor(Math.log10(Math.abs(rounded)) / 3)));
  return `${Number((rounded / 1000 ** power).toPrecision(3))} ${PREFIXES[power]}${unit}`.trimEnd();
}

/** `lastPoll` is `Last poll`. */
export function inWords(key: string): string {
  const words = key.replace(/(?<=[a-z])(?=[A-Z])|[._]/g, ' ').toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** A reading that people take in better with its unit; nothing for any other. */
export function withUnit(name: string, value: string): string | undefined {
  if (!/^\d+(\.\d+)?$/.test(value)) return undefined;
  if (name === 'uptime') return lengthOfTime(Number(value) * 10);
  if (['inBps', 'outBps', 'speed'].includes(name)) return scaled(Number(value), 'bit/s');
  return PERCENTAGES.includes(name) ? `${value}%` : undefined;
}
