import { commandNamed, COMMANDS, type CommandSpec, splitRequest } from '../../protocol/commands.js';
import type { CommandError } from '../../protocol/errors.js';
import { readFields, safeJson } from '../../protocol/escape.js';
import { printable, printError } from '../mib/terminal.js';
import { isOneRecord, lineJson } from './line-json.js';

export interface ReplyPrinter {
  line(line: string): void;
  end(failure: CommandError | undefined): void;
}

/** How `send` writes what it gets. Nothing is gathered, so a reply may be of any length. */
export interface Printer {
  reply(command: string): ReplyPrinter;
  push(line: string): void;
}

type Write = (text: string) => void;

export function textPrinter(write: Write): Printer {
  const line = (text: string): void => write(`${printable(text)}\n`);
  return { reply: () => ({ line, end: (failure) => printError(failure ? [failure.line] : []) }), push: line };
}

/** One JSON object a line: one for each reply, and one for each push. */
export function jsonPrinter(write: Write): Printer {
  // The rest of the packet that ends a reply is delivered before the reply's end is.
  let held: string[] | undefined;
  const push = (line: string): void => (held ? void held.push(line) : write(`${safeJson(lineJson(line))}\n`));
  const reply = (command: string): ReplyPrinter => {
    const name = commandNamed(splitRequest(command)[0]);
    const spec: CommandSpec | undefined = name && COMMANDS[name];
    const opening = `{"command":${safeJson(name ?? splitRequest(command)[0])},"results":[`;
    const record: [string, string][] = [];
    const add = (result: object): void => {
      write((held ? ',' : opening) + safeJson(result));
      held ??= [];
    };
    const end = (failure: CommandError | undefined): void => {
      if (spec?.streams && !failure) return;
      if (record.length > 0) add(Object.fromEntries(record));
      const error = failure ? `,"error":${safeJson({ code: failure.code, message: failure.message })}` : '';
      write(`${held ? '' : opening}],"ok":${!failure}${error}}\n`);
      const pushes = held ?? [];
      held = undefined;
      pushes.forEach(push);
    };
    return {
      line: (line) => (isOneRecord(name) ? void record.push(...readFields(line)) : add(lineJson(line, name))),
      end,
    };
  };
  return { reply, push };
}
