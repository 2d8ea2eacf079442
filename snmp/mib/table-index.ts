import { isIPv4 } from 'node:net';
import { isOctets, MibError, type IndexShape } from './definition.js';

/** Integers are numbers and octet strings are bytes (or text, when encoding); OIDs and IPv4 addresses are dotted. */
export type IndexValue = number | string | Uint8Array;

export const MAX_ARC: number = 0xffffffff;
/** An SMIv1 NetworkAddress starts with its address family, of which there is only this one. */
const INTERNET_FAMILY = 1;

export function fixedLength({ syntax }: IndexShape): number | undefined {
  const [size, other] = syntax?.sizes ?? [];
  return size && !other && size.min === size.max ? Number(size.min) : undefined;
}

function encodePart(part: IndexShape, value: IndexValue): number[] {
  const base = part.syntax?.base ?? (typeof value === 'number' ? 'Integer' : 'OctetString');
  const refuse = (expected: string): never => {
    throw new MibError('bad-oid', `the index value ${String(value)} is not ${expected}`);
  };
  if (isOctets(base)) {
    const bytes = [...(value instanceof Uint8Array ? value : Buffer.from(String(value)))];
    const length = fixedLength(part);
    if (length !== undefined && length !== bytes.length) refuse(`${length} bytes long`);
    return length !== undefined || part.implied ? bytes : [bytes.length, ...bytes];
  }
  if (base === 'IpAddress' || base === 'NetworkAddress') {
    const address = value instanceof Uint8Array ? value.join('.') : String(value);
    if (!isIPv4(address)) refuse('an IPv4 address');
    const bytes = address.split('.').map(Number);
    return base === 'IpAddress' ? bytes : [INTERNET_FAMILY, ...bytes];
  }
  const arcs = value === '' ? [] : String(value).split('.');
  const valid = arcs.every((arc) => /^\d+$/.test(arc) && Number(arc) <= MAX_ARC);
  if (base !== 'ObjectIdentifier') {
    return valid && arcs.length === 1 ? [Number(value)] : refuse(`a whole number from 0 to ${MAX_ARC}`);
  }
  if (!valid) refuse('a numeric OID');
  return part.implied ? arcs.map(Number) : [arcs.length, ...arcs.map(Number)];
}

/** The dotted suffix of a row (RFC 2578 section 7.7). Fewer values than parts give a prefix to walk. */
export function encodeIndex(parts: readonly IndexShape[], values: readonly IndexValue[]): string {
  return values
    .flatMap((value, position) => {
      const part = parts[position];
      if (!part) throw new MibError('bad-oid', `the index has only ${parts.length} part(s)`);
      return encodePart(part, value);
    })
    .join('.');
}

/** Takes one value off the front of `arcs`. */
export function takeIndexValue(part: IndexShape, arcs: number[]): IndexValue | undefined {
  const base = part.syntax?.base;
  if (base === undefined) return undefined;
  const isAddress = base === 'IpAddress' || base === 'NetworkAddress';
  if (!isAddress && !isOctets(base) && base !== 'ObjectIdentifier') return arcs.shift();
  if (base === 'NetworkAddress' && arcs.shift() !== INTERNET_FAMILY) return undefined;

  const length = isAddress ? 4 : (fixedLength(part) ?? (part.implied ? arcs.length : arcs.shift()));
  if (length === undefined || length < 0 || length > arcs.length) return undefined;
  const taken = arcs.splice(0, length);
  if (base === 'ObjectIdentifier') return taken.join('.');
  if (taken.some((arc) => arc > 0xff)) return undefined;
  return isAddress ? taken.join('.') : Uint8Array.from(taken);
}

/** For display only: devices do encode indexes against their MIB, so the raw suffix is what identifies a row. */
export function decodeIndex(parts: readonly IndexShape[], suffix: string): IndexValue[] | undefined {
  const arcs = suffix === '' ? [] : suffix.split('.').map(Number);
  const values: IndexValue[] = [];
  for (const part of parts) {
    const value = takeIndexValue(part, arcs);
    if (value === undefined) return undefined;
    values.push(value);
  }
  return arcs.length === 0 ? values : undefined;
}
