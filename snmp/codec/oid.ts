import type { Oid } from './types.js';

/** RFC 2578 allows 128, but string indexes on real routers run past that. */
export const MAX_OID_ARCS: number = 1024;

const MAX_ARC = 0xffff_ffff;
const DOTTED = /^\.?\d+(\.\d+)*$/;

function problemOf(text: string, arcs: number[]): string | undefined {
  const [first = 0, second = 0] = arcs;
  if (!DOTTED.test(text)) return 'it must be numbers joined by dots';
  if (arcs.length > MAX_OID_ARCS) return `it has more than ${MAX_OID_ARCS} numbers`;
  if (arcs.some((arc) => arc > MAX_ARC)) return `no number in it may be over ${MAX_ARC}`;
  if (first > 2) return 'it must start with 0, 1 or 2';
  if (first < 2 && second > 39) return 'its second number must be under 40';
  return undefined;
}

function split(text: string): number[] {
  return (text.startsWith('.') ? text.slice(1) : text).split('.').map(Number);
}

export function isOid(text: string): boolean {
  return problemOf(text, split(text)) === undefined;
}

/** Takes a leading dot too. Throws a RangeError that says what is wrong. */
export function parseOid(text: string): number[] {
  const arcs = split(text);
  const problem = problemOf(text, arcs);
  if (problem) throw new RangeError(`${JSON.stringify(text.slice(0, 80))} is not an OID: ${problem}`);
  return arcs;
}

/** The contents of a BER OBJECT IDENTIFIER. BER cannot hold one arc alone, so `1` is sent as `1.0`. */
export function encodeOid(oid: Oid): Buffer {
  const [first = 0, second = 0, ...rest] = parseOid(oid);
  const bytes: number[] = [];
  for (const arc of [first * 40 + second, ...rest]) {
    let unit = 1;
    while (unit * 128 <= arc) unit *= 128;
    for (; unit > 1; unit /= 128) bytes.push(0x80 | (Math.floor(arc / unit) % 128));
    bytes.push(arc % 128);
  }
  return Buffer.from(bytes);
}

function dotted(bytes: Uint8Array, start: number, end: number, whole: boolean): string | undefined {
  if (end <= start || (bytes[end - 1] ?? 0) & 0x80) return undefined;
  let text = '';
  let arcs = whole ? 1 : 0;
  let arc = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at] ?? 0;
    arc = arc * 128 + (byte & 0x7f);
    if (byte & 0x80) continue;
    if (arc > Number.MAX_SAFE_INTEGER || ++arcs > MAX_OID_ARCS) return undefined;
    if (text !== '') text += '.' + arc;
    else if (!whole) text = String(arc);
    else text = arc < 80 ? `${Math.floor(arc / 40)}.${arc % 40}` : `2.${arc - 80}`;
    arc = 0;
  }
  return text;
}

/** Undefined when the bytes are not an OID. */
export function decodeOid(bytes: Uint8Array, start: number = 0, end: number = bytes.length): Oid | undefined {
  return dotted(bytes, start, end, true);
}

/** The dotted form of the tail of an OID, such as a table index. */
export function decodeOidSuffix(bytes: Uint8Array, start: number = 0, end: number = bytes.length): string | undefined {
  return dotted(bytes, start, end, false);
}

/** Numeric order, arc by arc; for dotted indexes too. */
export function compareOids(a: Oid, b: Oid): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  // Of two arcs that differ, the one with more digits is the greater.
  const byDigits = endOfDigits(a, at) - endOfDigits(b, at);
  if (byDigits !== 0) return byDigits;
  return at < a.length && at < b.length ? a.charCodeAt(at) - b.charCodeAt(at) : a.length - b.length;
}

function endOfDigits(oid: Oid, from: number): number {
  const dot = oid.indexOf('.', from);
  return dot < 0 ? oid.length : dot;
}

/** True for `root` itself and for everything below it. */
export function isWithin(oid: Oid, root: Oid): boolean {
  return oid.startsWith(root) && (oid.length === root.length || oid[root.length] === '.');
}

/** The order of `compareOids`, on encoded OIDs or suffixes. Plain byte order is wrong from arc 16384 up. */
export function compareOidBytes(
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
): number {
  let i = aStart;
  let j = bStart;
  while (i < aEnd && j < bEnd && a[i] === b[j]) {
    i++;
    j++;
  }
  if (i === aEnd || j === bEnd) return aEnd - i - (bEnd - j);
  return continuation(a, i, aEnd) - continuation(b, j, bEnd) || (a[i] ?? 0) - (b[j] ?? 0);
}

function continuation(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && (bytes[at] ?? 0) & 0x80) at++;
  return at - from;
}
