import type { Range } from '../definition.js';
import type { Token } from './lexer.js';
import type { TypeText } from './module.js';
import type { TokenStream } from './token-stream.js';

const SECOND_WORDS = new Map([
  ['OCTET', 'STRING'],
  ['OBJECT', 'IDENTIFIER'],
  ['BIT', 'STRING'],
  ['SEQUENCE', 'OF'],
]);

/** For modules that spell out the SMI's types under names of their own. */
const APPLICATION_TYPES = ['IpAddress', 'Counter32', 'Gauge32', 'TimeTicks', 'Opaque', undefined, 'Counter64'];

const OPEN_BOUNDS = new Map([
  ['MIN', -(2n ** 31n)],
  ['MAX', 2n ** 32n - 1n],
]);

/** Takes every `label(number)`, whatever commas are missing or extra. Words side by side on a line are one label. */
function readLabels(stream: TokenStream): Map<number, string> | undefined {
  const labels = new Map<number, string>();
  const tokens = stream.bracketed('{');
  let words: Token[] = [];
  for (const [position, token] of tokens.entries()) {
    const number = tokens[position + 1];
    if (token.text === '(' && number?.kind === 'number' && words.length > 0) {
      const label = words.map(({ text }) => text).join('-');
      if (words.length > 1) stream.report('warning', token.line, `a label in several words was read as ${label}`);
      if (!labels.has(Number(number.value))) labels.set(Number(number.value), label);
    }
    if (token.kind !== 'word' && token.kind !== 'number') {
      if (',()'.includes(token.text)) words = [];
    } else if (words[0]?.line === token.line) words.push(token);
    else words = [token];
  }
  return labels.size > 0 ? labels : undefined;
}

function readRanges(tokens: readonly Token[]): Range[] | undefined {
  const ranges: Range[] = [];
  for (const [position, token] of tokens.entries()) {
    const bound = token.kind === 'number' ? BigInt(token.value) : OPEN_BOUNDS.get(token.text);
    const open = tokens[position - 1]?.text === '..' ? ranges.at(-1) : undefined;
    if (bound === undefined) continue;
    if (open) open[bound < open.min ? 'min' : 'max'] = bound;
    else ranges.push({ min: bound, max: bound });
  }
  return ranges.length > 0 ? ranges : undefined;
}

function readTypeName(stream: TokenStream): string {
  // `SNMPv2-TC.DisplayString`
  if (stream.sees('.', 1)) stream.skip(2);
  const { text } = stream.take();
  const second = SECOND_WORDS.get(text.toUpperCase());
  if (stream.peek().text.toUpperCase() !== second) return text;
  stream.take();
  return `${text.toUpperCase()} ${second}`;
}

/** Reads a type with its labels, range or size; undefined when no type stands here. */
export function readType(stream: TokenStream): TypeText | undefined {
  const [tagClass, tag] = stream.bracketed('[');
  stream.accept('IMPLICIT');
  if (stream.peek().kind !== 'word' || stream.atBoundary()) return undefined;
  const written = readTypeName(stream);
  const type: TypeText = {
    name: (tagClass?.text === 'APPLICATION' && APPLICATION_TYPES[Number(tag?.value)]) || written,
  };

  if (written === 'SEQUENCE OF') {
    if (!stream.atBoundary()) stream.take();
  } else if (written === 'SEQUENCE' || written === 'CHOICE') stream.bracketed('{');
  else if (stream.sees('{')) type.labels = readLabels(stream);

  const bareSize = stream.accept('SIZE');
  const constraint = stream.bracketed('(');
  type[bareSize || constraint[0]?.text.toUpperCase() === 'SIZE' ? 'sizes' : 'ranges'] = readRanges(constraint);
  return type;
}
