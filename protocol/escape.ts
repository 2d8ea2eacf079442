import { STATUSES } from './state.js';

// Beyond what JSON escapes: DEL, the C1 controls, and the characters that end a line or reorder it on a terminal.
const BEYOND_JSON = '\\x7f-\\x9f\\u2028\\u2029\\u202a-\\u202e\\u2066-\\u2069';
const UNSAFE = new RegExp(`[\\x00-\\x1f\\\\${BEYOND_JSON}]`, 'g');
const UNSAFE_IN_JSON = new RegExp(`[${BEYOND_JSON}]`, 'g');
const PLAIN_VALUE = /^[!#-&(-[\]-~]+$/;

/** A whole line of this form is a status, in a reply or as a push. */
export const STATUS_LINE: RegExp = new RegExp(`^(\\S+) = (${STATUSES.join('|')})$`);
const RESERVED_LINE = /^(N?OK\.$|(ERROR|TRAP|FEED|HIST|CHANGE|AUDIT):)/;

const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  '\b': '\\b',
  '\t': '\\t',
  '\n': '\\n',
  '\f': '\\f',
  '\r': '\\r',
  '\\': '\\\\',
};

function escapeCharacter(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Escapes control characters and the backslash as JSON does, and leaves quotes alone. */
export function escapeText(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** JSON that is also safe to print on a terminal. */
export function safeJson(value: unknown): string {
  return JSON.stringify(value).replace(UNSAFE_IN_JSON, escapeCharacter);
}

/** A line that ends in free text. The text is a JSON string where the line would otherwise read as something else. */
export function textLine(text: string, prefix: string = ''): string {
  const line = prefix + escapeText(text);
  const bare = line.trim();
  const forges = STATUS_LINE.test(bare) || (prefix === '' && RESERVED_LINE.test(bare));
  return forges || text.startsWith('"') ? prefix + safeJson(text) : line;
}

/** The inverse of `textLine` and `fieldValue`. What is not well escaped comes back as it is. */
export function readText(written: string): string {
  const json = written.startsWith('"') ? written : `"${written.replaceAll('"', '\\"')}"`;
  try {
    return JSON.parse(json) as string;
  } catch {
    return written;
  }
}

export function fieldValue(value: string): string {
  if (PLAIN_VALUE.test(value)) return value;
  return value === '' || /[\s"']/.test(value) ? safeJson(value) : escapeText(value);
}

export type Field = readonly [key: string, value: string | number | bigint | boolean];

/** `key=value`. A key cannot be quoted, so what would break it up becomes `_`. */
export function formatField([key, value]: Field): string {
  return `${escapeText(key.replace(/[\s"=]+/g, '_'))}=${fieldValue(String(value))}`;
}

export function formatFields(fields: readonly Field[]): string {
  return fields.map(formatField).join(' ');
}

/** The `key=value` pairs of a line, in order; other words are passed over. */
export function readFields(line: string): [key: string, value: string][] {
  const pairs = line.matchAll(/(?<=^| )([^\s="]+)=("(?:[^"\\]|\\.)*"|\S*)/g);
  return Array.from(pairs, ([, key = '', value = '']) => [key, readText(value)]);
}
