import type { Token } from './lexer.js';
import type { Clauses } from './module.js';
import { readPlacement } from './placement-parser.js';
import type { TokenStream } from './token-stream.js';
import { readType } from './type-parser.js';

type ClauseReader = (stream: TokenStream) => Clauses;

function quoted(stream: TokenStream): string | undefined {
  return stream.peek().kind === 'string' ? stream.take().value : undefined;
}

function word(stream: TokenStream): string | undefined {
  return stream.peek().kind === 'word' && !stream.atBoundary() ? stream.take().text : undefined;
}

function names(stream: TokenStream): string[] {
  return stream.bracketed('{').flatMap(({ kind, text }) => (kind === 'word' ? [text] : []));
}

/** SMIv1 lets an index name a type in place of an object. */
function index(stream: TokenStream): Clauses['index'] {
  const words = names(stream);
  return words.flatMap((name, position) => {
    if (name === 'IMPLIED' || name === 'OCTET' || name === 'OBJECT' || name === 'SIZE') return [];
    const before = words[position - 1];
    const isType = before === 'OCTET' || before === 'OBJECT';
    return [{ name: isType ? `${before} ${name}` : name, implied: before === 'IMPLIED' }];
  });
}

function asWritten(tokens: readonly Token[]): string {
  const parts = tokens.map(({ kind, text, value }) => (kind === 'string' ? `"${value}"` : text));
  return parts.join(' ').replaceAll(' ,', ',');
}

function enterprise(stream: TokenStream): Clauses['enterprise'] {
  if (stream.sees('{')) return readPlacement(stream.bracketed('{'))?.placement;
  const parent = word(stream);
  return parent === undefined ? undefined : { parent, arcs: [] };
}

/** Every macro takes every clause, in any order, because files mix the two versions of the SMI freely. */
const CLAUSES = new Map<string, ClauseReader>([
  ['SYNTAX', (stream) => ({ type: readType(stream) })],
  ['DISPLAY-HINT', (stream) => ({ hint: quoted(stream) })],
  ['UNITS', (stream) => ({ units: quoted(stream) })],
  ['ACCESS', (stream) => ({ access: word(stream) })],
  ['MAX-ACCESS', (stream) => ({ access: word(stream) })],
  ['STATUS', (stream) => ({ status: word(stream) })],
  ['DESCRIPTION', (stream) => ({ description: quoted(stream) })],
  ['LAST-UPDATED', (stream) => ({ lastUpdated: quoted(stream) })],
  ['DEFVAL', (stream) => ({ defaultValue: asWritten(stream.bracketed('{')) })],
  ['INDEX', (stream) => ({ index: index(stream) })],
  ['AUGMENTS', (stream) => ({ augments: names(stream)[0] })],
  ['OBJECTS', (stream) => ({ objects: names(stream) })],
  ['VARIABLES', (stream) => ({ objects: names(stream) })],
  ['NOTIFICATIONS', (stream) => ({ objects: names(stream) })],
  ['ENTERPRISE', (stream) => ({ enterprise: enterprise(stream) })],
]);

/**
 * Reads a macro's clauses up to its `::=`, or for a textual convention to the end of its SYNTAX. The first of each
 * counts: later ones belong to revisions or refinements.
 */
export function readClauses(stream: TokenStream, until: '::=' | 'SYNTAX'): Clauses {
  const clauses: Clauses = {};
  const seen = new Set<string>();
  while (!stream.sees('::=') && !stream.atBoundary() && !seen.has(until)) {
    const { kind, text, line } = stream.take();
    const read = CLAUSES.get(text)?.(stream);
    if (read && !seen.has(text)) {
      Object.assign(clauses, read);
      seen.add(text);
    } else if (kind === 'string' && !/^[A-Z-]{4,}$/.test(stream.peek(-2).text) && !seen.has('')) {
      stream.report('warning', line, 'a quote stands where no text belongs');
      seen.add('');
    }
  }
  return clauses;
}
