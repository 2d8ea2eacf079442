import { lex, type LexRules } from './lexer.js';
import { parseModules } from './module-parser.js';
import type { ParsedText } from './module.js';

interface Reading extends ParsedText {
  commentRuleMatters: boolean;
  /** Whether quotes may have gone out of step. */
  garbled: boolean;
  score: number;
}

const SIGNS_OF_GARBLING = /left out|stray|quote|no END/;

function* read(source: string, rules: LexRules): Generator<void, Reading> {
  const { tokens, commentRuleMatters, unclosedQuotes } = yield* lex(source, rules);
  const { modules, problems } = yield* parseModules(tokens);
  for (const line of unclosedQuotes.slice(0, 10)) {
    problems.push({ severity: 'warning', line, message: 'the quote that opens here is never closed' });
  }
  const definitions = modules.reduce((sum, { values, types }) => sum + values.length + types.size, 0);
  const garbled = modules.length === 0 || problems.some(({ message }) => SIGNS_OF_GARBLING.test(message));
  return {
    modules,
    problems,
    commentRuleMatters,
    garbled,
    score: (modules.length + definitions) * 2 - problems.length,
  };
}

/** One file can need both comment rules, so the best reading takes the definitions that only another found. */
function* adopt(best: ParsedText, other: ParsedText): Generator<void, void> {
  for (const [position, module] of best.modules.entries()) {
    const twin = other.modules[position];
    if (twin?.name !== module.name) continue;
    const known = new Set(module.values.map(({ name }) => name));
    for (const value of twin.values) if (!known.has(value.name)) module.values.push(value);
    for (const [name, type] of twin.types) if (!module.types.has(name)) module.types.set(name, type);
    yield;
  }
}

/**
 * Parses the modules in a file's text. It never throws, and reads the text at most four times: by each comment rule
 * where they differ, and then again with quotes repaired if the result looks garbled.
 */
export function* parseMibText(source: string): Generator<void, ParsedText> {
  let best: Reading | undefined;
  for (const repairQuotes of [false, true]) {
    let reading = yield* read(source, { pairedComments: false, repairQuotes });
    if (reading.commentRuleMatters) {
      const paired = yield* read(source, { pairedComments: true, repairQuotes });
      const [better, worse] = paired.score >= reading.score ? [paired, reading] : [reading, paired];
      yield* adopt(better, worse);
      reading = better;
    }
    if (!best || reading.score > best.score) best = reading;
    if (!best.garbled) break;
  }
  return { modules: best?.modules ?? [], problems: best?.problems ?? [] };
}
