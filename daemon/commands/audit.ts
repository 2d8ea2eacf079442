import { COMMANDS, firstWord } from '../../protocol/commands.js';
import type { CommandError } from '../../protocol/errors.js';
import { escapeText, type Field, formatFields } from '../../protocol/escape.js';
import { normalizeToken } from '../../protocol/token.js';
import type { Call } from './call.js';

const LONGEST_SUBJECT = 300;
const LONGEST_DETAIL = 600;

/** What the action was aimed at, and the rest of its argument. */
function subjectOf({ core, name, argument }: Call): [subject: string, detail: string] {
  if (COMMANDS[name].syntax === '' || argument === '') return [core.identity.name, ''];
  const [word, rest] = firstWord(argument);
  // The value of a SET may be a secret, so only the object is recorded.
  const [typed = '', detail = ''] = name === 'SET' ? word.split(/\/(.*)/) : [word, rest];
  const whole = core.tokens.find(argument);
  if (whole) return [whole.token, ''];
  return [core.tokens.find(typed)?.token ?? (normalizeToken(typed).slice(0, LONGEST_SUBJECT) || '_'), detail];
}

/** Records an action and how it ended. */
export function audit(call: Call, failure: CommandError | undefined): void {
  const { core, caller } = call;
  const [token, detail] = subjectOf(call);
  const refused = failure?.code === 'forbidden' || failure?.code === 'login-required';
  const fields: Field[] = [
    ['result', failure ? (refused ? 'refused' : 'failed') : 'ok'],
    ['from', caller.address],
  ];
  if (caller.via !== undefined) fields.push(['via', caller.via]);
  if (detail !== '') fields.push(['detail', detail.slice(0, LONGEST_DETAIL)]);
  if (failure) fields.push(['error', call.name === 'SET' ? failure.code : failure.message.slice(0, LONGEST_DETAIL)]);
  const text = `${escapeText(caller.user)} ${call.name} ${formatFields(fields)}`;
  core.journal.append({ time: Date.now(), kind: 'audit', token, text });
  core.log.info(`audit: ${token} ${text}`);
}
