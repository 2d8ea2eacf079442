import { SEVERITY, type Status, type TokenState } from '../../protocol/state.js';
import { compareTokens } from '../../protocol/token.js';

export interface RollUp {
  status: Status;
  reason: string;
  cause?: string | undefined;
}

type Member = Pick<TokenState, 'token' | 'status' | 'cause' | 'idle' | 'pending'>;

function worstOf(members: readonly Member[]): Member | undefined {
  const isWorse = (a: Member, b: Member): boolean =>
    (SEVERITY[a.status] - SEVERITY[b.status] || compareTokens(b.token, a.token)) > 0;
  return members.reduce<Member | undefined>(
    (worst, member) => (!worst || isWorse(member, worst) ? member : worst),
    undefined,
  );
}

function worstRollUp(members: readonly Member[]): RollUp | undefined {
  const worst = worstOf(members.filter(({ idle, pending }) => !idle && !pending));
  // The member is in PROBLEMS already, so the group is only its symptom.
  if (worst && SEVERITY[worst.status] > 0) {
    return { status: worst.status, reason: `${worst.token} is ${worst.status}`, cause: worst.cause ?? worst.token };
  }
  if (members.some(({ pending }) => pending)) return undefined;
  if (members.some(({ status }) => status === 'UP')) return { status: 'UP', reason: 'no member has a problem' };
  return { status: 'STOPPED', reason: 'every member is stopped or idle' };
}

function quorumRollUp(members: readonly Member[], atLeast: number): RollUp | undefined {
  const working = members.filter(({ status }) => status === 'UP' || status === 'WARNING').length;
  const reason = `${working} of ${members.length} members work; it needs ${atLeast}`;
  if (working >= atLeast) return { status: 'UP', reason };
  const unseen = members.filter(({ status }) => status === 'UNKNOWN' || status === 'UNREACHABLE');
  const worst = worstOf(unseen);
  if (!worst || working + unseen.length < atLeast) return { status: 'DOWN', reason };
  return unseen.some(({ pending }) => pending)
    ? undefined
    : { status: worst.status, reason, cause: worst.cause ?? worst.token };
}

/** A group's state. Undefined while it hangs on members that have yet to be polled. */
export function rollUp(members: readonly Member[], atLeast: number | undefined): RollUp | undefined {
  if (members.length === 0) return { status: 'UNKNOWN', reason: 'no token matches its members' };
  return atLeast === undefined ? worstRollUp(members) : quorumRollUp(members, atLeast);
}
