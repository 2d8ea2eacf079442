import { type Field, formatField, formatFields, textLine } from '../../protocol/escape.js';
import type { Pattern } from '../../protocol/pattern.js';
import { flagsOf, isProblem, SEVERITY } from '../../protocol/state.js';
import { formatTime } from '../../protocol/time.js';
import type { Core } from '../core.js';
import { forEachPaced } from '../pace.js';
import { statusLine } from '../tokens/token-index.js';
import type { Token } from '../tokens/token.js';
import { readPattern } from './arguments.js';
import { type Call, type Handlers, linesOf, type Reply } from './call.js';

export function statusReply({ tokens }: Core, pattern: Pattern): Reply {
  return pattern.isGlob ? tokens.statusLines(pattern) : linesOf(tokens.matching(pattern), statusLine);
}

export function infoLines({ token, informationals }: Token): string[] {
  return informationals.map((name) => `${token}/${name}`);
}

/** The part of WHY that either daemon knows without asking the owner. */
export function stateFields(token: Token): Field[] {
  const { cause, ack, maintenance, lastSeen } = token;
  const fields: Field[] = [
    ['token', token.token],
    ['status', token.status],
    ['since', formatTime(token.since)],
    ['reason', token.reason],
    ['previous', lastSeen?.status ?? token.previous ?? 'none'],
    ['flags', flagsOf(token).join(',') || 'none'],
  ];
  if (cause !== undefined) fields.push(['cause', cause]);
  if (lastSeen) {
    fields.push(
      ['lastStatus', lastSeen.status],
      ['lastSeen', formatTime(lastSeen.at)],
      ['lastReason', lastSeen.reason],
    );
  }
  if (ack) fields.push(['ackBy', ack.user], ['ackAt', formatTime(ack.time)], ['ackNote', ack.note]);
  if (maintenance) {
    const { user, until, note } = maintenance;
    fields.push(['maintenanceBy', user], ['maintenanceUntil', formatTime(until)], ['maintenanceNote', note]);
  }
  return fields;
}

function problemLine(token: Token): string {
  const flags: Field[] = token.flapping ? [['flags', 'flapping']] : [];
  return `${statusLine(token)} ${formatFields([['since', formatTime(token.since)], ['reason', token.reason], ...flags])}`;
}

async function problems(call: Call): Promise<Reply> {
  const found: Token[] = [];
  await forEachPaced(call.core.tokens.matching(readPattern(call)), (token) => {
    if (isProblem(token)) found.push(token);
  });
  return found
    .filter(isProblem)
    .sort((a, b) => SEVERITY[b.status] - SEVERITY[a.status])
    .map(problemLine);
}

function tokenOf({ core, argument }: Call): Token {
  return core.tokens.require(argument);
}

export const STATE_COMMANDS: Handlers<'ACTION' | 'AVAIL' | 'DESCR' | 'INFO' | 'PROBLEMS' | 'STATUS' | 'WHY'> = {
  ACTION: (call) => [tokenOf(call).actions.join(' ')].filter(Boolean),
  AVAIL: (call) => linesOf(call.core.tokens.matching(readPattern(call)), ({ token }) => token),
  DESCR: (call) => [textLine(tokenOf(call).description)].filter(Boolean),
  INFO: (call) => infoLines(tokenOf(call)),
  PROBLEMS: problems,
  STATUS: (call) => statusReply(call.core, readPattern(call)),
  WHY: async (call) => {
    const token = tokenOf(call);
    const details = await call.core.feed.explain(token);
    return [...stateFields(token), ...details].map(formatField);
  },
};
