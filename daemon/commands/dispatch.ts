import { type CommandName, COMMANDS, type CommandSpec, firstWord, roleCovers, ROLES } from '../../protocol/commands.js';
import { splitRequest } from '../../protocol/commands.js';
import { CommandError } from '../../protocol/errors.js';
import type { Caller } from '../access/access.js';
import type { Core } from '../core.js';
import type { OwnerCommand } from '../feed.js';
import type { Session } from '../session/session.js';
import { ADMIN_COMMANDS } from './admin.js';
import { badArgument } from './arguments.js';
import { audit } from './audit.js';
import type { Call, Handler, Handlers, Reply } from './call.js';
import { CONNECTION_COMMANDS, requireCommand, supports } from './connection.js';
import { HISTORY_COMMANDS } from './history.js';
import { STATE_COMMANDS } from './state.js';
import { uptime } from './uptime.js';

export interface Request {
  line: string;
  caller: Caller;
  session?: Session | undefined;
  signal?: AbortSignal | undefined;
}

/**
 * A master passes on who asks. The role is the lower of that user's and the link's own, so nothing is lent. The trail
 * is the user's address and then the masters passed through, with commas between.
 */
function runAs(call: Call): Reply | Promise<Reply> {
  const [user, rest] = firstWord(call.argument);
  const [standing, line] = firstWord(rest);
  const [typedRole = '', trail] = standing.split('@');
  const claimed = ROLES.find((role) => role === typedRole.toLowerCase());
  if (!claimed || line === '' || user.length > 64) throw badArgument(call, 'give a user, a role and a command');
  if (/^AS\b/i.test(line)) throw badArgument(call, 'AS cannot be nested');
  const { core, caller: link, signal } = call;
  const [address = link.address, ...passed] = trail?.slice(0, 300).split(',') ?? [];
  // Round a loop of masters, the first visit has done the work.
  if (passed.includes(core.node)) return [];
  const role = roleCovers(link.role, claimed) ? claimed : link.role;
  return dispatch(core, { line, signal, caller: { user, role, address, passed, via: `${link.user}@${link.address}` } });
}

const CORE_COMMANDS: Handlers<Exclude<CommandName, OwnerCommand>> = {
  ...ADMIN_COMMANDS,
  ...CONNECTION_COMMANDS,
  ...HISTORY_COMMANDS,
  ...STATE_COMMANDS,
  AS: runAs,
  UPTIME: uptime,
};

function handlerOf(core: Core, name: CommandName): Handler {
  return name in CORE_COMMANDS
    ? CORE_COMMANDS[name as keyof typeof CORE_COMMANDS]
    : core.feed.commands[name as OwnerCommand];
}

export function asCommandError(core: Core, error: unknown): CommandError {
  if (error instanceof CommandError) return error;
  core.log.bug('a command', error);
  return new CommandError('internal', "the command failed by a fault in iCMS; the daemon's log has the details");
}

/** Runs one request from any transport: checks the role, calls the handler and writes the audit line. */
export async function dispatch(core: Core, request: Request): Promise<Reply> {
  const [word, argument] = splitRequest(request.line);
  const name = requireCommand(word);
  const spec: CommandSpec = COMMANDS[name];
  const call: Call = { ...request, core, name, argument, signal: request.signal ?? new AbortController().signal };
  let failure: CommandError | undefined;
  try {
    core.access.require(call.caller, spec.role, name);
    if (!supports(core, name)) throw new CommandError('not-supported', `${name} is for masterd only; this is a cmsd`);
    if (spec.syntax === '' && argument !== '') throw badArgument(call, `${name} takes no argument`);
    if (spec.syntax.startsWith('<') && argument === '') throw badArgument(call, `${name} needs an argument`);
    // No reply shows what has yet to be committed. HELLO shows nothing, and must not wait for a slow store.
    if (spec.role !== 'none') await core.journal.settled();
    return await handlerOf(core, name)(call);
  } catch (error) {
    failure =
      call.signal.aborted && !spec.audited
        ? new CommandError('closing', 'the client left')
        : asCommandError(core, error);
    throw failure;
  } finally {
    if (spec.audited && !call.auditedByOwner) audit(call, failure);
    if (spec.audited) await core.journal.settled();
  }
}
