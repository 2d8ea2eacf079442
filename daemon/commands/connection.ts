import { COMMAND_NAMES, type CommandName, commandNamed, COMMANDS, type CommandSpec } from '../../protocol/commands.js';
import { firstWord, usageOf } from '../../protocol/commands.js';
import { CommandError } from '../../protocol/errors.js';
import { formatField } from '../../protocol/escape.js';
import { parseCursor } from '../../protocol/feed.js';
import { Pattern } from '../../protocol/pattern.js';
import { suggest } from '../../protocol/suggest.js';
import type { Core } from '../core.js';
import type { Session } from '../session/session.js';
import { badArgument, readNote, readPattern } from './arguments.js';
import type { Call, Handler, Handlers, Reply } from './call.js';

export function supports({ identity }: Core, name: CommandName): boolean {
  const spec: CommandSpec = COMMANDS[name];
  return identity.kind === 'masterd' || !spec.masterOnly;
}

export function requireCommand(word: string): CommandName {
  const name = commandNamed(word);
  if (name) return name;
  const cure = /^(quit|exit|bye|logout)$/i.test(word)
    ? 'did you mean CLOSE?'
    : suggest(word, COMMAND_NAMES, 'HELP lists the commands');
  throw new CommandError('unknown-command', `${word.slice(0, 40)} is not a command; ${cure}`);
}

function help({ core, argument }: Call): Reply {
  if (argument === '')
    return [`Supported commands: ${COMMAND_NAMES.filter((name) => supports(core, name)).join(', ')}`];
  const name = requireCommand(argument);
  const { summary, role, masterOnly }: CommandSpec = COMMANDS[name];
  return [usageOf(name), `${summary}${masterOnly ? ' On masterd only.' : ''}`, `Role needed: ${role}`];
}

/** A command that changes the connection and has no result lines. */
function onSession(work: (session: Session, call: Call) => unknown): Handler {
  return async (call) => {
    if (!call.session) throw new CommandError('not-supported', `${call.name} needs a connection`);
    await work(call.session, call);
    return [];
  };
}

async function authenticate(session: Session, call: Call): Promise<void> {
  const [name, secret] = firstWord(call.argument);
  // A comma at the end of the line may be the original interface's, or the secret's own.
  const [, withComma] = firstWord(firstWord(call.line)[1]);
  if (withComma === '') throw badArgument(call, 'the secret is missing');
  await session.logIn(name, [readNote(secret), secret, withComma]);
}

function follow(session: Session, call: Call): void {
  const cursor = call.argument === '' ? undefined : parseCursor(call.argument);
  if (call.argument !== '' && !cursor)
    throw badArgument(call, 'a cursor is <journal>:<seq>, or 0 for all that is kept');
  session.follow(cursor);
}

type Name = 'AUTH' | 'CLOSE' | 'FOLLOW' | 'HELLO' | 'HELP' | 'SUB' | 'TRAPOFF' | 'TRAPON' | 'UNSUB' | 'WHOAMI';

export const CONNECTION_COMMANDS: Handlers<Name> = {
  AUTH: onSession(authenticate),
  CLOSE: onSession((session) => session.afterReply(() => session.close())),
  FOLLOW: onSession(follow),
  HELLO: () => ['Hi.'],
  HELP: help,
  SUB: onSession((session, call) => session.subscribe(readPattern(call))),
  TRAPOFF: onSession((session) => session.takeTraps(false)),
  TRAPON: onSession((session) => session.takeTraps(true)),
  UNSUB: onSession((session, call) => session.unsubscribe(new Pattern(call.argument))),
  WHOAMI: ({ caller, core }) => {
    const fields = {
      user: caller.user,
      role: caller.role,
      daemon: core.identity.kind,
      logins: core.config.users.length > 0,
    };
    return Object.entries(fields).map(formatField);
  },
};
