import { isIP } from 'node:net';
import { formatIpAddress } from '../codec/ip-address.js';
import { parseOid } from '../codec/oid.js';
import { Tag } from '../codec/tags.js';
import type { SnmpValue } from '../codec/types.js';
import { decodeVarbinds, encodeVarbinds } from '../codec/varbinds.js';
import type { StoredValue } from './object-store.js';

/** The bits of each numeric tag. */
const WIDTHS = new Map<number, number>([
  [Tag.Integer, 31],
  [Tag.Counter32, 32],
  [Tag.Gauge32, 32],
  [Tag.TimeTicks, 32],
  [Tag.UInteger32, 32],
  [Tag.Counter64, 64],
]);
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', a: '\x07', b: '\b', f: '\f', v: '\v' };
const FUNCTIONS = new Map(
  (['sin', 'cos', 'tan', 'sqrt', 'exp', 'log', 'log10', 'floor', 'ceil'] as const).map((name) => [
    String(name),
    Math[name],
  ]),
);

function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 40));
}

/** Contents that do not fit their tag are served as they are, since that is what the device did. */
function fromContents(tag: number, contents: Buffer): SnmpValue {
  if (tag === Tag.OctetString) return { type: 'OctetString', value: contents };
  const asRecorded: SnmpValue = { type: 'Invalid', tag, value: contents, problem: 'as recorded' };
  try {
    const [decoded] = decodeVarbinds(encodeVarbinds([{ ...asRecorded, oid: '0.0' }]));
    if (!decoded) return asRecorded;
    encodeVarbinds([decoded]);
    const { oid: _oid, ...value } = decoded;
    return tag === Tag.Opaque && value.type !== 'Float' && value.type !== 'Double'
      ? { type: 'Opaque', value: contents }
      : value;
  } catch {
    return asRecorded;
  }
}

/** Keeps a number that its type cannot hold. */
export function fromNumber(tag: number, number: bigint): SnmpValue {
  let bytes = 1;
  while (BigInt.asIntN(bytes * 8, number) !== number) bytes++;
  const hex = BigInt.asUintN(bytes * 8, number).toString(16);
  // A negative number under an unsigned tag was printed by a tool that took all of its bits as signed.
  if (number < 0n && tag !== Tag.Integer) return fromNumber(tag, BigInt.asUintN(WIDTHS.get(tag) ?? 32, number));
  return fromContents(tag, Buffer.from(hex.padStart(bytes * 2, '0'), 'hex'));
}

/** `text` holds one byte in each character. */
function fromText(tag: number, text: string): SnmpValue {
  const word = text.trim();
  if (WIDTHS.has(tag)) {
    if (!/^[+-]?\d{1,40}$/.test(word)) throw new RangeError(`${quoted(word)} is not a whole number`);
    return fromNumber(tag, BigInt(word));
  }
  switch (tag) {
    case Tag.OctetString:
    case Tag.Opaque:
      return fromContents(tag, Buffer.from(text, 'latin1'));
    case Tag.ObjectIdentifier:
      return { type: 'ObjectIdentifier', value: parseOid(word).join('.') };
    case Tag.IpAddress:
      if (word === '' || (isIP(word) && !word.includes('%'))) return { type: 'IpAddress', value: word };
      if (text.length === 4) return { type: 'IpAddress', value: formatIpAddress(Buffer.from(text, 'latin1'), 0, 4) };
      throw new RangeError(`${quoted(word)} is not an IP address`);
    case Tag.Null:
    case Tag.NoSuchObject:
    case Tag.NoSuchInstance:
    case Tag.EndOfMibView:
      return fromContents(tag, Buffer.alloc(0));
    default:
      throw new RangeError(`${tag} is not the tag of an SNMP type`);
  }
}

function fromHex(tag: number, text: string): SnmpValue {
  const digits = text.replace(/^\s*0x|[\s:]/gi, '');
  if (!/^[\da-f]*$/i.test(digits) || digits.length % 2 > 0) throw new RangeError(`${quoted(text)} is not bytes in hex`);
  return fromContents(tag, Buffer.from(digits, 'hex'));
}

function unescape(text: string): string {
  return text.replace(
    /\\(?:x([\da-f]{2})|([0-7]{1,3})|(.))/gi,
    (whole, hex?: string, octal?: string, letter?: string) => {
      if (letter === undefined) return String.fromCharCode(hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8) & 0xff);
      return ESCAPES[letter] ?? ('\\\'"'.includes(letter) ? letter : whole);
    },
  );
}

/** A number that moves with the seconds since the recording was read. */
function numeric(tag: number, settings: Map<string, string>): () => SnmpValue {
  const bits = WIDTHS.get(tag);
  if (!bits) throw new RangeError('the numeric variation needs a numeric tag');
  const setting = (name: string, otherwise: number): number => {
    const value = Number(settings.get(name) ?? otherwise);
    if (!Number.isFinite(value)) throw new RangeError(`${name} is not a number`);
    return value;
  };
  const shape = settings.has('function') ? FUNCTIONS.get(settings.get('function') ?? '') : (seconds: number) => seconds;
  if (!shape) throw new RangeError(`function must be one of ${[...FUNCTIONS.keys()].join(', ')}`);
  const [least, most] = [setting('min', 0), setting('max', Math.min(2 ** bits - 1, 2 ** 64 - 2048))];
  const [rate, scale, offset] = [setting('rate', 1), setting('scale', 1), setting('offset', 0)];
  const cumulative = setting('cumulative', 0) !== 0;
  const [initial, wraps] = [setting('initial', cumulative ? least : 0), setting('wrap', 0) !== 0];
  // Noise would let a counter run backwards.
  const deviation = cumulative || tag === Tag.Counter32 || tag === Tag.Counter64 ? 0 : setting('deviation', 0);
  const start = setting('atime', 0) === 0 ? Date.now() : 0;
  return () => {
    const time = ((Date.now() - start) / 1000) * rate;
    const noise = (Math.random() * 2 - 1) * deviation;
    const value = initial + (shape(time) * scale || 0) + offset * (cumulative ? time : 1) + noise;
    const wrapped = wraps && value > most ? least + ((value - least) % (most - least + 1)) || least : value;
    return fromNumber(tag, BigInt(Math.trunc(Math.min(Math.max(wrapped, least), most))));
  };
}

/** Of snmpsim's variation modules only `numeric` is acted out. Others serve their `value`, and never run anything. */
function fromVariation(tag: number, module: string, text: string): StoredValue {
  const settings = new Map<string, string>();
  for (const pair of text.split(/,+(?=\s*\w+=)/)) {
    const equals = pair.indexOf('=');
    if (equals > 0) settings.set(pair.slice(0, equals).trim(), pair.slice(equals + 1));
  }
  if (module === 'numeric') return numeric(tag, settings);
  const [value, hex] = [settings.get('value'), settings.get('hexvalue')];
  if (hex !== undefined) return fromHex(tag, hex);
  if (value !== undefined) return fromText(tag, value);
  throw new RangeError(`the variation ${quoted(module)} is not supported, and the line gives no value= to serve`);
}

/** The last two fields of an snmprec line. Throws a RangeError that says what is wrong. */
export function readValue(tagField: string, text: string): StoredValue {
  const [, digits, form = '', module] = /^(\d{0,5})([xe]?)(?::(.+))?$/i.exec(tagField) ?? [];
  const tag = Number(digits);
  if (module !== undefined) return fromVariation(tag, module, text);
  if (!digits || tag > 0xffff) throw new RangeError(`${quoted(tagField)} is not a tag, such as 2, 4 or 4x`);
  if (form.toLowerCase() === 'x') return fromHex(tag, text);
  return fromText(tag, form ? unescape(text) : text);
}
