export const ROLES = ['none', 'read', 'control', 'admin'] as const;

export type Role = (typeof ROLES)[number];

export function roleCovers(held: Role, needed: Role): boolean {
  return ROLES.indexOf(held) >= ROLES.indexOf(needed);
}

export interface CommandSpec {
  /** What follows the command's name. Empty when it takes nothing; starts with `<` when something must follow. */
  syntax: string;
  /** The least role that may run it. */
  role: Role;
  summary: string;
  /** Changes something, so each use, allowed or refused, gets an AUDIT line. */
  audited?: true;
  /** Pushes follow its `OK.` */
  streams?: true;
  masterOnly?: true;
}

const RANGE = '[SINCE <time>] [UNTIL <time>]';

function command(role: Role, syntax: string, summary: string, traits: Partial<CommandSpec> = {}): CommandSpec {
  return { role, syntax, summary, ...traits };
}

const audited = { audited: true } as const;
const streams = { streams: true } as const;

/** Every command. Access, HELP, the audit and the shell's completion all come from here. */
export const COMMANDS = {
  ACK: command('control', '<pattern> [<note>]', 'Acknowledges problems until they end or worsen.', audited),
  ACTION: command('read', '<token>', 'Shows which of STOP and START the token takes.'),
  AS: command(
    'read',
    '<user> <role>[@<trail>] <command>',
    "Runs a command for a master's user, with no more than that role.",
  ),
  AUTH: command('none', '<user> <secret>', 'Logs in.'),
  AVAIL: command('read', '[<pattern>]', 'Lists tokens.'),
  CHANGES: command('read', `[<pattern>] ${RANGE} [LAST <n>]`, 'Lists state changes and actions, oldest first.'),
  CHECK: command('control', '<pattern>', 'Polls now, then shows the status.', audited),
  CLEAR: command('admin', '', 'Runs the garbage collector.', audited),
  CLOSE: command('none', '', 'Closes the connection.'),
  CONNECT: command('read', '', 'Shows STATUS, DESCR, INFO and ACTION of each token, then HISTORY.', {
    masterOnly: true,
  }),
  DESCR: command('read', '<token>', 'Shows the description.'),
  FOLLOW: command('read', '[<cursor>]', 'Streams all tokens, then every event, as JSON.', streams),
  GET: command('control', '<device>/<oid>', 'Reads one object from a device.'),
  GETNEXT: command('control', '<device>/<oid>', 'Reads the object after this one from a device.'),
  HELLO: command('none', '', 'Answers "Hi.", to show that the daemon is alive.'),
  HELP: command('none', '[<command>]', 'Lists the commands, or explains one.'),
  HISTORY: command('read', `[<pattern>] ${RANGE} [LAST <n>]`, 'Lists traps, oldest first.'),
  INFO: command('read', '<token>', 'Lists what PROBE can read from the token.'),
  MAINT: command('control', '<pattern> <duration>|OFF [<note>]', 'Starts or ends maintenance.', audited),
  MIB: command('read', '<device>/[<oid>]', "Describes a MIB node and its children, as the device's cmsd knows them."),
  PROBE: command('read', '<token>/<informational>', 'Reads an informational from the device now.'),
  PROBLEMS: command('read', '[<pattern>]', 'Lists what needs attention: causes only, worst first.'),
  RELOAD: command('admin', '', 'Reads the config again, all or nothing, and shows what changed.', audited),
  SERIES: command('read', '<token>/<informational> [SINCE <time>]', 'Lists recent readings.'),
  SET: command('admin', '<device>/<oid> [<type>] <value>', 'Writes one object on a device with "control".', audited),
  SHUTDOWN: command('admin', '', 'Stops this daemon.', audited),
  START: command('control', '<token>', 'Starts a service or port, and waits until a poll shows it.', audited),
  STATS: command('read', '', "Shows the daemon's own counters."),
  STATUS: command('read', '<pattern>', 'Shows the status of each matching token. ALL matches every token.'),
  STOP: command('control', '<token>', 'Stops a service or port, and waits until a poll shows it.', audited),
  SUB: command('read', '<pattern>', 'Pushes the status of matching tokens at each change.', streams),
  TABLE: command('control', '<device>/<oid>', 'Reads a table from a device, one row a line.'),
  TRAPOFF: command('read', '', 'Ends TRAPON.'),
  TRAPON: command('read', '', 'Pushes each trap as it arrives.', streams),
  UNACK: command('control', '<pattern>', 'Takes acknowledgements back.', audited),
  UNSUB: command('read', '<pattern>', 'Ends a subscription; ALL ends every one.'),
  UPTIME: command('read', `<pattern> ${RANGE}`, 'Shows availability in percent, with the time in each state.'),
  WALK: command('control', '<device>/<oid>', 'Reads a subtree from a device.'),
  WHOAMI: command('none', '', 'Shows your user and role, and which daemon this is.'),
  WHY: command('read', '<token>', 'Explains the status.'),
} as const;

export type CommandName = keyof typeof COMMANDS;

export const COMMAND_NAMES = Object.keys(COMMANDS) as readonly CommandName[];

export function commandNamed(word: string): CommandName | undefined {
  const name = word.toUpperCase();
  return Object.hasOwn(COMMANDS, name) ? (name as CommandName) : undefined;
}

export function usageOf(name: CommandName): string {
  return `${name} ${COMMANDS[name].syntax}`.trimEnd();
}

/** The first word, and the rest without the spaces around it. */
export function firstWord(text: string): [word: string, rest: string] {
  const trimmed = text.trim();
  const space = trimmed.search(/\s/);
  return space < 0 ? [trimmed, ''] : [trimmed.slice(0, space), trimmed.slice(space).trimStart()];
}

/** A request's command word and argument, without the comma that the original interface puts at the end. */
export function splitRequest(line: string): [word: string, argument: string] {
  const trimmed = line.trimEnd();
  return firstWord(trimmed.endsWith(',') ? trimmed.slice(0, -1) : trimmed);
}

/** Such a character would end or edit the line that it is sent in. A tab is only a space. */
export function hasControlCharacter(text: string): boolean {
  return /[\x00-\x08\x0a-\x1f\x7f]/.test(text);
}
