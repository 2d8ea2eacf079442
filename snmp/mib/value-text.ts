import type { Oid, SnmpValue } from '../codec/types.js';
import { deviceText, hexText, isPlainlyBinary, looksLikeText } from '../text/device-text.js';
import { withinRanges, type Syntax } from './definition.js';
import { hintedInteger, hintedOctets, isTextHint } from './display-hint.js';

export interface FormatOptions {
  /** The device's character set, tried when its text is not UTF-8. */
  charset?: string;
  /** Show octet strings as hexadecimal, whatever they hold. */
  hex?: boolean;
  /** Read a negative INTEGER as the unsigned 32-bit number that the device meant. */
  unsigned?: boolean;
}

const INET_ADDRESS_HINTS: Record<number, string> = { 4: '1d.', 16: '2x:' };

/** The positions that are set in a BITS value; position 0 is the top bit of the first byte. */
export function setBits(bytes: Uint8Array): number[] {
  const positions: number[] = [];
  for (let position = 0; position < bytes.length * 8; position++) {
    if ((bytes[position >> 3] ?? 0) & (0x80 >> (position & 7))) positions.push(position);
  }
  return positions;
}

/** The shortest usual form of a float: 0.1, not 0.10000000149011612. */
function floatText(value: number): string {
  for (let digits = 1; digits < 10; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(value);
}

function octetsText(bytes: Uint8Array, syntax: Syntax | undefined, { charset, hex }: FormatOptions): string {
  if (hex) return hexText(bytes);
  if (syntax?.base === 'Bits') {
    return setBits(bytes)
      .map((position) => syntax.labels?.get(position) ?? position)
      .join(',');
  }
  let hint = syntax?.base === 'OctetString' ? syntax.hint : undefined;
  if (isTextHint(hint)) return isPlainlyBinary(bytes) ? hexText(bytes) : deviceText(bytes, charset);
  // An InetAddress has its type in another object, but its length tells nearly as much.
  if (syntax?.name === 'InetAddress' && (bytes.length === 4 || !looksLikeText(bytes))) {
    hint = INET_ADDRESS_HINTS[bytes.length];
  }
  // A hint garbles a value of the wrong size, such as a date or a MAC address that the device sent as text.
  if (hint !== undefined && withinRanges(BigInt(bytes.length), syntax?.sizes)) {
    const hinted = hintedOctets(hint, bytes, { padHex: true, text: (part) => deviceText(part, charset) });
    if (hinted !== undefined) return hinted;
  }
  return looksLikeText(bytes, charset) ? deviceText(bytes, charset) : hexText(bytes);
}

function integerText(value: number, syntax: Syntax | undefined): string {
  if (!syntax || syntax.base === 'Bits' || syntax.base === 'OctetString') return String(value);
  return syntax.labels?.get(value) ?? (syntax.hint ? hintedInteger(syntax.hint, value) : String(value));
}

/** A value as plain, unescaped text. The type that arrived decides; the syntax only refines it, and never vetoes. */
export function valueText(
  value: SnmpValue,
  syntax: Syntax | undefined,
  options: FormatOptions,
  names: { name(oid: Oid): string },
): string {
  switch (value.type) {
    case 'Integer':
      return integerText(options.unsigned && value.value < 0 ? value.value >>> 0 : value.value, syntax);
    case 'Gauge32':
      return integerText(value.value, syntax);
    case 'Counter32':
    case 'Counter64':
    case 'TimeTicks':
    case 'Double':
    case 'IpAddress':
      return String(value.value);
    case 'Float':
      return floatText(value.value);
    case 'OctetString':
      return octetsText(value.value, syntax, options);
    case 'Opaque':
      return hexText(value.value);
    case 'ObjectIdentifier':
      return names.name(value.value);
    case 'Null':
      return 'null';
    case 'NoSuchObject':
      return 'noSuchObject';
    case 'NoSuchInstance':
      return 'noSuchInstance';
    case 'EndOfMibView':
      return 'endOfMibView';
    case 'Invalid':
      return `${hexText(value.value)} (unreadable: ${value.problem})`.trimStart();
  }
}
