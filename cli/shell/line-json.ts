import type { CommandName } from '../../protocol/commands.js';
import { readFields, readText, STATUS_LINE } from '../../protocol/escape.js';
import { readChange, readTrap } from '../../protocol/events.js';
import { FEED_PREFIX, readFeedLine } from '../../protocol/feed.js';

// Values from a device stay strings: a 64-bit counter does not survive as a JSON number.

function fieldsOf(line: string): Record<string, string> {
  return Object.fromEntries(readFields(line));
}

function splitAt(line: string, separator: string): [string, string] {
  const at = line.indexOf(separator);
  return at < 0 ? [line, ''] : [line.slice(0, at), line.slice(at + separator.length)];
}

function status(line: string): object {
  const [token, , state] = line.split(' ', 3);
  return { token, status: state, ...fieldsOf(line) };
}

function varbind(line: string): object {
  const [name, value] = splitAt(line, ' = ');
  return { name: readText(name), value: readText(value) };
}

function numberOrNull(text: string | undefined): number | null {
  return Number.isFinite(Number(text)) ? Number(text) : null;
}

const READERS: Partial<Record<CommandName, (line: string) => object>> = {
  ACTION: (line) => ({ actions: line.split(' ') }),
  AVAIL: (token) => ({ token }),
  CHECK: status,
  GET: varbind,
  GETNEXT: varbind,
  INFO: (line) => ({ token: splitAt(line, '/')[0], informational: splitAt(line, '/')[1] }),
  MIB: fieldsOf,
  PROBE: (line) => ({ informational: splitAt(line, ' ')[0], value: readText(splitAt(line, ' ')[1]) }),
  PROBLEMS: status,
  SERIES: (line) => ({ time: splitAt(line, ' ')[0], value: numberOrNull(splitAt(line, ' ')[1]) }),
  SET: varbind,
  STATUS: status,
  TABLE: fieldsOf,
  UPTIME: (line) => ({ token: line.split(' ')[0], percent: numberOrNull(line.split(' ')[1]), ...fieldsOf(line) }),
  WALK: varbind,
};

/** Replies whose `key=value` lines together describe one thing. */
export function isOneRecord(command: CommandName | undefined): boolean {
  return command === 'WHY' || command === 'STATS' || command === 'WHOAMI';
}

function event(line: string): object | undefined {
  const [, prefix, time, token, text = ''] = /^(TRAP|HIST|CHANGE|AUDIT): (\S+) (\S+) (.*)$/.exec(line) ?? [];
  const [user, command] = text.split(' ', 2);
  if (prefix === undefined) return undefined;
  if (prefix === 'CHANGE') return { type: 'change', time, token, ...readChange(text) };
  if (prefix === 'AUDIT' && command === 'GAP') return { type: 'gap', time, token, ...fieldsOf(text) };
  if (prefix === 'AUDIT') return { type: 'audit', time, token, user, command, ...fieldsOf(text) };

  const trap = readTrap(line);
  return { type: 'trap', ...trap, fields: Object.fromEntries(trap.fields) };
}

/** A push, or a result line of `command`, as data. */
export function lineJson(line: string, command?: CommandName): object {
  if (line.startsWith(FEED_PREFIX)) return readFeedLine(line);
  const read = command && READERS[command];
  if (read) return read(line);
  return STATUS_LINE.test(line) ? { type: 'status', ...status(line) } : (event(line) ?? { text: readText(line) });
}
