import { isIPv4 } from 'node:net';
import type { Oid, SnmpValue } from '../codec/types.js';
import {
  labelNumber,
  labelsText,
  MibError,
  rangesText,
  withinRanges,
  type BaseType,
  type Range,
  type Syntax,
} from './definition.js';
import { decimalPlaces, isTextHint, octetsFromHinted } from './display-hint.js';
import { suggestion } from './suggestion.js';

/** Each type that a SET can name, with Net-SNMP's letter for it. */
const LETTERS = {
  integer: 'i',
  unsigned: 'u',
  gauge: 'u',
  counter: 'c',
  counter64: 'C',
  timeticks: 't',
  string: 's',
  hex: 'x',
  decimal: 'd',
  ipaddress: 'a',
  oid: 'o',
  bits: 'b',
  float: 'F',
  double: 'D',
  null: 'n',
} as const;

export type ValueType = keyof typeof LETTERS;

export const VALUE_TYPES = Object.keys(LETTERS) as ValueType[];

const SMI_SPELLINGS = new Map<string, ValueType>([
  ['octetstring', 'string'],
  ['objectidentifier', 'oid'],
  ['objectid', 'oid'],
]);

const TYPE_OF_BASE: Record<BaseType, ValueType> = {
  Integer: 'integer',
  Gauge32: 'unsigned',
  Counter32: 'counter',
  Counter64: 'counter64',
  TimeTicks: 'timeticks',
  OctetString: 'string',
  Bits: 'bits',
  Opaque: 'hex',
  ObjectIdentifier: 'oid',
  IpAddress: 'ipaddress',
  NetworkAddress: 'ipaddress',
};

const SIGNED_32: Range = { min: -(2n ** 31n), max: 2n ** 31n - 1n };
const UNSIGNED_32: Range = { min: 0n, max: 2n ** 32n - 1n };
const UNSIGNED_64: Range = { min: 0n, max: 2n ** 64n - 1n };
const BIT_POSITIONS: Range = { min: 0n, max: 65535n };
const LABELS_LISTED = 12;

/** The object that a value is meant for. */
export interface ValueTarget {
  name: string;
  syntax?: Syntax;
  /** False: only the limits of the type itself hold. */
  checked: boolean;
  resolve(text: string): Oid;
}

function valueType(text: string): ValueType | undefined {
  const word = text.toLowerCase().replace(/32$|[ _-]/g, '');
  return VALUE_TYPES.find((type) => type === word || LETTERS[type] === text) ?? SMI_SPELLINGS.get(word);
}

/** Whether `text` names a type: one of `VALUE_TYPES`, its SMI spelling, or its Net-SNMP letter. */
export function isValueType(text: string): boolean {
  return valueType(text) !== undefined;
}

function refuse(target: ValueTarget, text: string, expected: string, advice: string = ''): never {
  throw new MibError('bad-value', `${target.name} takes ${expected}, not ${JSON.stringify(text)}${advice}`);
}

/** With a hint such as `d-1`, `21.5` is 215. A number with no point is always the raw value. */
function writtenNumber(text: string, hint: string | undefined): bigint | undefined {
  if (/^([-+]?\d+|0x[\da-f]+)$/i.test(text)) return BigInt(text);
  const [, whole, fraction = ''] = /^([-+]?\d+)\.(\d+)$/.exec(text) ?? [];
  const places = decimalPlaces(hint);
  return whole !== undefined && fraction.length <= places ? BigInt(whole + fraction.padEnd(places, '0')) : undefined;
}

function parseNumber(target: ValueTarget, text: string, limits: Range): bigint {
  const { syntax } = target;
  const [, word = text.trim(), bracketed] = /^(.+)\((-?\d+)\)$/.exec(text.trim()) ?? [];
  const named = labelNumber(syntax, word);
  if (named !== undefined && (bracketed === undefined || Number(bracketed) === named)) return BigInt(named);

  const value = writtenNumber(text.trim(), syntax?.hint);
  if (syntax?.labels?.size && (value === undefined || (target.checked && !syntax.labels.has(Number(value))))) {
    const labels = labelsText(syntax.labels);
    const listed = labels.slice(0, LABELS_LISTED).join(', ') + (labels.length > LABELS_LISTED ? ', ...' : '');
    refuse(target, text, `one of ${listed}`, suggestion(word, syntax.labels.values()));
  }
  const ranges = target.checked ? syntax?.ranges : undefined;
  if (value === undefined || !withinRanges(value, ranges) || !withinRanges(value, [limits])) {
    refuse(target, text, `a whole number in the range ${rangesText(ranges ?? [limits])}`);
  }
  return value;
}

function parseHex(target: ValueTarget, text: string): Uint8Array {
  const groups = text.split(/[\s:.-]+/).flatMap((group) => (group === '' ? [] : [group.replace(/^0x/i, '')]));
  if (!groups.every((group) => /^([\da-f]|([\da-f]{2})+)$/i.test(group))) {
    refuse(target, text, 'hexadecimal bytes such as 00:1a:ff');
  }
  return Buffer.from(groups.map((group) => group.padStart(2, '0')).join(''), 'hex');
}

function parseDecimalBytes(target: ValueTarget, text: string): Uint8Array {
  const bytes = text.match(/[^\s.,]+/g) ?? [];
  if (!bytes.every((byte) => /^\d+$/.test(byte) && Number(byte) < 256)) refuse(target, text, 'numbers from 0 to 255');
  return Buffer.from(bytes.map(Number));
}

function parseBits(target: ValueTarget, text: string): Uint8Array {
  const labels = target.syntax?.base === 'Bits' ? target.syntax.labels : undefined;
  const position = { ...target, syntax: { base: 'Integer', labels } } as const;
  const positions = (text.match(/[^\s,{}]+/g) ?? []).map((word) => Number(parseNumber(position, word, BIT_POSITIONS)));
  // All the named bits are sent, set or not (RFC 3417 section 8).
  const highest = [...positions, ...(labels?.keys() ?? [])].reduce((most, bit) => Math.max(most, bit), 0);
  const bytes = Buffer.alloc((Math.min(highest, Number(BIT_POSITIONS.max)) >> 3) + 1);
  for (const bit of positions) bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) | (0x80 >> (bit & 7));
  return bytes;
}

function parseString(target: ValueTarget, text: string): Uint8Array {
  const hint = target.syntax?.hint;
  if (hint === undefined || isTextHint(hint)) return Buffer.from(text);
  if (!target.checked) return octetsFromHinted(hint, text) ?? Buffer.from(text);
  if (/^1x[:-]?$/.test(hint)) return parseHex(target, text);
  return octetsFromHinted(hint, text) ?? refuse(target, text, `text in the form "${hint}", or bytes of type hex`);
}

function sizedOctets(target: ValueTarget, value: Uint8Array): SnmpValue {
  const sizes = target.syntax?.sizes;
  if (target.checked && sizes && !withinRanges(BigInt(value.length), sizes)) {
    throw new MibError('bad-value', `${target.name} takes a size of ${rangesText(sizes)} bytes, not ${value.length}`);
  }
  return { type: target.syntax?.base === 'Opaque' ? 'Opaque' : 'OctetString', value };
}

function parseAs(type: ValueType, target: ValueTarget, text: string): SnmpValue {
  switch (type) {
    case 'integer':
      return { type: 'Integer', value: Number(parseNumber(target, text, SIGNED_32)) };
    case 'unsigned':
    case 'gauge':
      return { type: 'Gauge32', value: Number(parseNumber(target, text, UNSIGNED_32)) };
    case 'counter':
      return { type: 'Counter32', value: Number(parseNumber(target, text, UNSIGNED_32)) };
    case 'timeticks':
      return { type: 'TimeTicks', value: Number(parseNumber(target, text, UNSIGNED_32)) };
    case 'counter64':
      return { type: 'Counter64', value: parseNumber(target, text, UNSIGNED_64) };
    case 'string':
      return sizedOctets(target, parseString(target, text));
    case 'hex':
      return sizedOctets(target, parseHex(target, text));
    case 'decimal':
      return sizedOctets(target, parseDecimalBytes(target, text));
    case 'bits':
      return sizedOctets(target, parseBits(target, text));
    case 'ipaddress':
      return isIPv4(text) ? { type: 'IpAddress', value: text } : refuse(target, text, 'an IPv4 address');
    case 'oid':
      return { type: 'ObjectIdentifier', value: target.resolve(text) };
    case 'float':
    case 'double':
      if (text.trim() === '' || !Number.isFinite(Number(text))) refuse(target, text, 'a number');
      return { type: type === 'float' ? 'Float' : 'Double', value: Number(text) };
    case 'null':
      return { type: 'Null', value: null };
  }
}

function family(type: ValueType): ValueType {
  if (type === 'hex' || type === 'decimal' || type === 'bits') return 'string';
  return type === 'gauge' ? 'unsigned' : type;
}

/** A stated type that contradicts the MIB is obeyed, unchecked: devices contradict their MIBs too. */
export function parseValue(target: ValueTarget, text: string, typeName?: string): SnmpValue {
  const fromMib = target.syntax && TYPE_OF_BASE[target.syntax.base];
  const stated = typeName !== undefined && typeName !== '=';
  if (!stated && target.syntax?.name === 'Float') return parseAs('float', target, text);
  const type = stated ? valueType(typeName) : fromMib;
  if (type === undefined) {
    const cause = stated ? `${JSON.stringify(typeName)} is not a type` : `no loaded MIB has the type of ${target.name}`;
    throw new MibError('bad-value', `${cause}; give one of ${VALUE_TYPES.join(', ')}`);
  }
  const agrees = fromMib !== undefined && family(fromMib) === family(type);
  return parseAs(type, agrees ? target : { ...target, syntax: undefined }, text);
}
