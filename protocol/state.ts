export const STATUSES = ['UP', 'WARNING', 'CRITICAL', 'DOWN', 'STOPPED', 'UNREACHABLE', 'UNKNOWN'] as const;

export type Status = (typeof STATUSES)[number];

export type Action = 'STOP' | 'START';

export type Flag = 'acknowledged' | 'maintenance' | 'flapping' | 'idle';

/** Higher is worse; zero is no trouble at all. */
export const SEVERITY: Readonly<Record<Status, number>> = {
  UP: 0,
  STOPPED: 0,
  UNKNOWN: 1,
  UNREACHABLE: 2,
  WARNING: 3,
  CRITICAL: 4,
  DOWN: 5,
};

export interface Ack {
  user: string;
  time: number;
  note: string;
  /** The ack ends when the token gets worse than this. */
  status: Status;
}

export interface Maintenance {
  user: string;
  until: number;
  note: string;
}

/** What was known of a token before its poller stopped or was cut off. */
export interface LastSeen {
  status: Status;
  since: number;
  reason: string;
  at: number;
}

/** All that is known of a token. Times are milliseconds since 1970. */
export interface TokenState {
  token: string;
  status: Status;
  since: number;
  reason: string;
  description: string;
  informationals: readonly string[];
  actions: readonly Action[];
  previous?: Status | undefined;
  /** The token at fault, when this one's status is only a symptom. */
  cause?: string | undefined;
  /** UNKNOWN only because the first poll is still to come. */
  pending?: true | undefined;
  lastSeen?: LastSeen | undefined;
  idle?: true | undefined;
  flapping?: true | undefined;
  ack?: Ack | undefined;
  maintenance?: Maintenance | undefined;
}

export function isStatus(text: unknown): text is Status {
  return STATUSES.includes(text as Status);
}

/** Something is wrong with this token itself, whether or not an operator has silenced it. */
export function isAtFault(state: TokenState): boolean {
  if (SEVERITY[state.status] === 0 || state.status === 'UNREACHABLE') return false;
  return state.cause === undefined && !state.pending && !state.idle;
}

/** Whether PROBLEMS lists the token. */
export function isProblem(state: TokenState): boolean {
  return isAtFault(state) && !state.ack && !state.maintenance;
}

export function flagsOf(state: TokenState): Flag[] {
  const flags: Flag[] = [];
  if (state.ack) flags.push('acknowledged');
  if (state.maintenance) flags.push('maintenance');
  if (state.flapping) flags.push('flapping');
  if (state.idle) flags.push('idle');
  return flags;
}
