import { COMMAND_NAMES, commandNamed, COMMANDS, firstWord } from './commands.js';

/** Where completion finds names: a connection for the shell, the feed for the applet. */
export interface Vocabulary {
  /** At least the tokens that start with `prefix`, in natural order. */
  tokens(prefix: string): Iterable<string> | Promise<Iterable<string>>;
  informationals(token: string): readonly string[] | Promise<readonly string[]>;
}

function startingWith(word: string, candidates: Iterable<string>): string[] {
  const lower = word.toLowerCase();
  return [...candidates].filter((candidate) => candidate.toLowerCase().startsWith(lower));
}

/** One segment further, as a shell completes a path: `ams.s` gives `ams.sw1` and `ams.sw1.`, not every port. */
async function nextSegments(word: string, vocabulary: Vocabulary): Promise<string[]> {
  const tokens = startingWith(word, await vocabulary.tokens(word));
  const found = new Set(tokens.map((token) => token.slice(0, token.indexOf('.', word.length) + 1 || undefined)));
  if (found.size === 2 && found.has(`${tokens[0]}.`) && tokens[0]?.length === word.length) return [`${tokens[0]}.`];
  return [...found].filter((candidate) => !(candidate.endsWith('.') && found.has(candidate.slice(0, -1))));
}

/** What the last word of `line` may become. */
export async function completions(line: string, vocabulary: Vocabulary): Promise<[found: string[], word: string]> {
  const words = line.trimStart().split(/\s+/);
  const word = words.at(-1) ?? '';
  const name = commandNamed(words[0] ?? '');
  if (words.length === 1 || (name === 'HELP' && words.length === 2)) return [startingWith(word, COMMAND_NAMES), word];
  const syntax: string = name ? COMMANDS[name].syntax : '';
  const keywords = startingWith(word, syntax.match(/[A-Z]+/g) ?? []);
  if (words.length > 2 || !/^\[?<(token|pattern|device)>/.test(syntax)) return [keywords, word];
  const slash = word.lastIndexOf('/');
  if (slash >= 0) {
    const token = word.slice(0, slash);
    const names = syntax.includes('<informational>') ? await vocabulary.informationals(token) : [];
    const paths = names.map((informational) => `${token}/${informational}`);
    return [startingWith(word, paths), word];
  }
  const others = syntax.includes('<pattern>') && word !== '' ? [...startingWith(word, ['ALL']), ...keywords] : [];
  const tokens = await nextSegments(word, vocabulary);
  return [tokens.length > 0 ? tokens : others, word];
}

/** The start that all the candidates share, in the spelling of the first. */
export function commonStart([first = '', ...others]: readonly string[]): string {
  let length = first.length;
  for (const other of others) while (!other.toLowerCase().startsWith(first.slice(0, length).toLowerCase())) length--;
  return first.slice(0, length);
}

/** Whether a typed line must stay out of any history: a login, the value of a SET, or a typing slip that may be either. */
export function holdsSecret(line: string): boolean {
  const [word, rest] = firstWord(line);
  const name = commandNamed(word);
  return name === undefined || name === 'AUTH' || name === 'SET' || (name === 'AS' && /\b(SET|AUTH)\b/i.test(rest));
}
