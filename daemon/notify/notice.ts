import { randomBytes } from 'node:crypto';
import { isAtFault, isProblem, SEVERITY, type Status, type TokenState } from '../../protocol/state.js';
import type { RouteConfig } from './config.js';

/** One thing to tell about one token. */
export interface Notice {
  /** The same on every try, so that a receiver can drop a repeat. */
  id: string;
  event: 'problem' | 'reminder' | 'recovery';
  token: string;
  status: Status;
  /** The status that this route was told last. */
  previous?: Status | undefined;
  time: number;
  /** When the problem began. */
  since: number;
  reason: string;
  description: string;
  flapping?: true | undefined;
}

/** A problem that a route has been told of, or is about to be, and whose recovery it is therefore owed. */
export interface OpenProblem {
  notice: Notice;
  /** The status to get worse than. It follows the problem as it eases. */
  level: Status;
}

/** `ease` tells nobody, and `hidden` withdraws a problem only if it has not gone out yet. */
export type Step = 'problem' | 'recovery' | 'ease' | 'hidden' | 'none';

function isRouted(route: RouteConfig, { token, status }: TokenState): boolean {
  if (SEVERITY[status] < SEVERITY[route.severity]) return false;
  return route.tokens.some((each) => each.matches(token)) && !route.except.some((each) => each.matches(token));
}

/** What a route must do about a token's present state. */
export function nextStep(route: RouteConfig, open: OpenProblem | undefined, state: TokenState): Step {
  if (!open) return isProblem(state) && isRouted(route, state) ? 'problem' : 'none';
  // A flapping token is one problem until it calms down.
  if (SEVERITY[state.status] === 0) return state.flapping ? 'none' : 'recovery';
  if (!isAtFault(state) || state.maintenance) return 'hidden';
  const change = SEVERITY[state.status] - SEVERITY[open.level];
  if (change > 0) return isProblem(state) && isRouted(route, state) ? 'problem' : 'none';
  if (change === 0 || state.status === 'UNKNOWN' || state.flapping) return 'none';
  // Alertmanager shows what it was told last as the present state.
  return route.format === 'alertmanager' ? 'problem' : 'ease';
}

export function noticeOf(
  event: Notice['event'],
  state: TokenState,
  open: OpenProblem | undefined,
  now: number,
): Notice {
  const { token, status, reason, description, flapping } = state;
  const id = randomBytes(8).toString('hex');
  const since = open?.notice.since ?? state.since;
  return { id, event, token, status, previous: open?.notice.status, time: now, since, reason, description, flapping };
}

/** The recovery of a token that is gone. */
export function removalNotice(open: OpenProblem, now: number): Notice {
  const { notice } = open;
  const id = randomBytes(8).toString('hex');
  const ending = { status: 'UNKNOWN', reason: 'no longer monitored', flapping: undefined } as const;
  return { ...notice, ...ending, id, event: 'recovery', previous: notice.status, time: now };
}
