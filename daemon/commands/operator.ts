import { firstWord } from '../../protocol/commands.js';
import { parseDuration } from '../../protocol/time.js';
import { badArgument, readMatchingPattern, readNote } from './arguments.js';
import type { Call, Handlers } from './call.js';

const LONGEST_NOTE = 500;

function noteOf(call: Call, typed: string): string {
  const note = readNote(typed);
  if (note.length > LONGEST_NOTE) throw badArgument(call, `a note may have at most ${LONGEST_NOTE} characters`);
  return note;
}

/** ACK, UNACK and MAINT on the tokens that this daemon judges itself. */
export const OPERATOR_COMMANDS: Handlers<'ACK' | 'MAINT' | 'UNACK'> = {
  ACK: async (call) => {
    const [typed, note] = firstWord(call.argument);
    await call.core.flags.acknowledge(readMatchingPattern(call, typed), call.caller.user, noteOf(call, note));
    return [];
  },
  UNACK: async (call) => {
    await call.core.flags.unacknowledge(readMatchingPattern(call));
    return [];
  },
  MAINT: async (call) => {
    const [typed, rest] = firstWord(call.argument);
    const [length, note] = firstWord(rest);
    const pattern = readMatchingPattern(call, typed);
    const duration = parseDuration(length);
    if (!duration && length.toUpperCase() !== 'OFF')
      throw badArgument(call, 'give a duration such as 30m or 2h, or OFF');
    const maintenance = { user: call.caller.user, until: Date.now() + (duration ?? 0), note: noteOf(call, note) };
    await call.core.flags.maintain(pattern, duration ? maintenance : undefined);
    return [];
  },
};
