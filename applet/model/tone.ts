import { SEVERITY, type Status, STATUSES, type TokenState } from '../../protocol/state.js';

/** How a token is drawn. A port that was never up is DOWN, but must not look or count like an outage. */
export type Tone = Status | 'IDLE';

export const TONES: readonly Tone[] = [
  'DOWN',
  'CRITICAL',
  'WARNING',
  'UNREACHABLE',
  'UNKNOWN',
  'STOPPED',
  'IDLE',
  'UP',
];

export const WORST_FIRST: readonly Status[] = STATUSES.toSorted((a, b) => SEVERITY[b] - SEVERITY[a]);

export type Tally = Record<Tone, number>;

export function emptyTally(): Tally {
  return { DOWN: 0, CRITICAL: 0, WARNING: 0, UNREACHABLE: 0, UNKNOWN: 0, STOPPED: 0, IDLE: 0, UP: 0 };
}

export function totalOf(tally: Tally): number {
  return TONES.reduce((sum, tone) => sum + tally[tone], 0);
}

export function toneOf({ status, idle }: TokenState): Tone {
  return idle && status === 'DOWN' ? 'IDLE' : status;
}

export function toneName(tone: Tone): string {
  return tone.charAt(0) + tone.slice(1).toLowerCase();
}

export function toneClass(tone: Tone): string {
  return `is-${tone.toLowerCase()}`;
}
