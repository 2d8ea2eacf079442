import { firstWord, usageOf } from '../../protocol/commands.js';
import { CommandError } from '../../protocol/errors.js';
import { readText } from '../../protocol/escape.js';
import { ALL, Pattern } from '../../protocol/pattern.js';
import { parseTime } from '../../protocol/time.js';
import type { Token } from '../tokens/token.js';
import type { Call } from './call.js';

export function badArgument(call: Call, problem: string): CommandError {
  return new CommandError('bad-argument', `${problem}; the form is ${usageOf(call.name)}`);
}

/** A pattern for reading. A glob may match nothing, but a plain name must be a token. */
export function readPattern(call: Call, typed: string = call.argument): Pattern {
  const pattern = typed === '' ? ALL : new Pattern(typed);
  if (!pattern.isGlob) call.core.tokens.require(typed);
  return pattern;
}

/** A pattern for acting on, which must match something. */
export function readMatchingPattern(call: Call, typed: string = call.argument): Pattern {
  const pattern = new Pattern(typed);
  if (call.core.tokens.matching(pattern).next().done) throw call.core.tokens.noSuchToken(typed);
  return pattern;
}

/** Free text at the end of a command: as typed, or a JSON string. */
export function readNote(typed: string): string {
  return typed.startsWith('"') ? readText(typed) : typed;
}

/** Splits `<token>/<name>`. Either side may hold slashes, so the longest start that is a token wins. */
export function readTokenPath(call: Call, typed: string = call.argument): [token: Token, name: string] {
  const { tokens } = call.core;
  const slashes = [...typed.matchAll(/\//g)].map((match) => match.index).slice(0, 32);
  for (const slash of slashes.toReversed()) {
    const token = tokens.find(typed.slice(0, slash));
    if (token) return [token, typed.slice(slash + 1)];
  }
  if (tokens.find(typed)) throw badArgument(call, `say what to read from ${typed}, which INFO lists`);
  throw tokens.noSuchToken(typed.slice(0, slashes.at(-1)));
}

export interface Range {
  /** What came before the first keyword. */
  subject: string;
  since?: number;
  until?: number;
  last?: number;
}

type Keyword = 'since' | 'until' | 'last';

/** Reads `[<subject>] [SINCE <time>] [UNTIL <time>] [LAST <n>]`, the clauses in any order. */
export function readRange(call: Call, allowed: readonly Keyword[] = ['since', 'until', 'last']): Range {
  const start = call.argument.search(/(?<=^|\s)(since|until|last)(\s|$)/i);
  const range: Range = { subject: (start < 0 ? call.argument : call.argument.slice(0, start)).trim() };
  for (let rest = start < 0 ? '' : call.argument.slice(start); rest !== '';) {
    const [word, tail] = firstWord(rest);
    const [value, more] = firstWord(tail);
    const keyword = allowed.find((name) => name === word.toLowerCase());
    if (keyword === undefined || keyword in range) throw badArgument(call, `${word} is not expected here`);
    const number =
      keyword === 'last' ? (/^\d{1,15}$/.test(value) ? Number(value) : undefined) : parseTime(value, Date.now());
    if (number === undefined) {
      const wanted = keyword === 'last' ? 'a whole number' : 'a time such as 2026-12-20T10:15Z, or an age such as 15m';
      throw badArgument(call, `${keyword.toUpperCase()} needs ${wanted}`);
    }
    range[keyword] = number;
    rest = more;
  }
  return range;
}
