import { textLine } from '../../protocol/escape.js';
import { type EventKind, eventLine, type JournalEvent } from '../../protocol/events.js';
import { ALL, Pattern } from '../../protocol/pattern.js';
import { type Search, searchEvents } from '../journal/search.js';
import { statusLine } from '../tokens/token-index.js';
import { readRange } from './arguments.js';
import type { Call, Handlers, Reply } from './call.js';
import { infoLines } from './state.js';

function pastLine(event: JournalEvent): string {
  if (event.kind === 'gap') return eventLine('AUDIT', { ...event, text: `icms GAP ${event.text}` });
  return eventLine(event.kind === 'trap' ? 'HIST' : event.kind.toUpperCase(), event);
}

async function* pastLines(call: Call, search: Search): AsyncGenerator<string> {
  for await (const events of searchEvents(call.core.journal, search)) yield events.map(pastLine).join('\r\n');
}

/** A token that is no longer monitored still has its history. */
async function list(call: Call, kinds: readonly EventKind[]): Promise<Reply> {
  const { subject, ...range } = readRange(call);
  const { tokens, journal } = call.core;
  const pattern = subject === '' ? ALL : new Pattern(subject);
  if (!pattern.isGlob && !tokens.get(pattern.key)) {
    const { done } = await searchEvents(journal, { kinds: ['change', ...kinds], pattern, last: 1 }).next();
    if (done) throw tokens.noSuchToken(subject);
  }
  return pastLines(call, { kinds, pattern, ...range });
}

async function* connect(call: Call): AsyncGenerator<string> {
  for (const token of call.core.tokens.matching(ALL)) {
    const lines = [statusLine(token)];
    if (token.description !== '') lines.push(textLine(token.description, `DESCR: ${token.token} `));
    lines.push(...infoLines(token).map((line) => `INFO: ${line}`));
    if (token.actions.length > 0) lines.push(`ACTION: ${token.token} ${token.actions.join(' ')}`);
    yield lines.join('\r\n');
  }
  yield* pastLines(call, { kinds: ['trap'] });
}

export const HISTORY_COMMANDS: Handlers<'CHANGES' | 'CONNECT' | 'HISTORY'> = {
  CHANGES: (call) => list(call, ['change', 'audit', 'gap']),
  CONNECT: connect,
  HISTORY: (call) => list(call, ['trap']),
};
