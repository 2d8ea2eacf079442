import { formatFields } from '../../protocol/escape.js';
import { readChange } from '../../protocol/events.js';
import type { Journal, NewEvent } from '../journal/journal.js';

/** The `data` of a change that has its trap already, so that no master further on makes another. */
const REPORTED = 'reported';

/** Journals a state change and, for `statusAsTraps`, the trap that reports it. False when there was no room. */
export function recordChange(journal: Journal, change: NewEvent, asTrap: boolean): boolean {
  if (!asTrap || change.data === REPORTED) return journal.append(change);
  if (!journal.append({ ...change, data: REPORTED })) return false;
  const { from, to, reason } = readChange(change.text);
  const fields = formatFields([
    ['from', '127.0.0.1'],
    ['status', to],
    ['previous', from],
    ['reason', reason],
  ]);
  // An origin of its own makes the trap as unique as the change, however many ways that arrives.
  const origin = change.origin === undefined ? undefined : `${change.origin}-traps`;
  journal.append({ ...change, kind: 'trap', text: `statusChange ${fields}`, data: undefined, origin });
  return true;
}
