import { VarbindCursor } from './cursor.js';
import { parseIpAddress } from './ip-address.js';
import { encodeOid } from './oid.js';
import { Tag } from './tags.js';
import type { SnmpValue, Varbind } from './types.js';
import { BerWriter } from './writer.js';

const writer = new BerWriter();
const cursor = new VarbindCursor();

/** True for the three values that mean "there is nothing here". */
export function isException({ type }: Pick<SnmpValue, 'type'>): boolean {
  return type === 'NoSuchObject' || type === 'NoSuchInstance' || type === 'EndOfMibView';
}

/** Varbinds one after another, without a list header: the "raw varbinds" that the rest of the codec takes. */
export function encodeVarbinds(varbinds: readonly Varbind[]): Buffer {
  writeVarbinds(writer.reset(), varbinds);
  return writer.finish();
}

/** Never throws: a bad value is `Invalid`, and the list ends where it stops being one. */
export function decodeVarbinds(bytes: Uint8Array, start: number = 0, end: number = bytes.length): Varbind[] {
  const varbinds: Varbind[] = [];
  for (cursor.reset(bytes, start, end); cursor.next();) varbinds.push(cursor.varbind());
  return varbinds;
}

export function writeVarbinds(out: BerWriter, varbinds: readonly Varbind[]): void {
  for (const varbind of varbinds.toReversed()) {
    const mark = out.length;
    writeValue(out, varbind);
    out.octets(encodeOid(varbind.oid), Tag.ObjectIdentifier);
    out.wrap(Tag.Sequence, mark);
  }
}

/** Throws a RangeError for a value that its type cannot hold. An `Invalid` goes out as the bytes it came in as. */
function writeValue(out: BerWriter, typed: SnmpValue): void {
  const { type, value } = typed;
  if (typed.type === 'Invalid') return out.octets(typed.value, typed.tag);
  switch (type) {
    case 'Integer':
      return out.integer(inRange(type, value, -0x8000_0000, 0x7fff_ffff));
    case 'Counter32':
    case 'Gauge32':
    case 'TimeTicks':
      return out.integer(inRange(type, value, 0, 0xffff_ffff), Tag[type]);
    case 'Counter64':
      return writeCounter64(out, value);
    case 'OctetString':
    case 'Opaque':
      return out.octets(value, Tag[type]);
    case 'Float':
    case 'Double':
      return writeFloat(out, type, value);
    case 'ObjectIdentifier':
      return out.octets(encodeOid(value), Tag.ObjectIdentifier);
    case 'IpAddress':
      return out.octets(parseIpAddress(value), Tag.IpAddress);
    case 'Null':
    case 'NoSuchObject':
    case 'NoSuchInstance':
    case 'EndOfMibView':
      return out.wrap(Tag[type], out.length);
  }
}

function inRange(type: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${value} does not fit ${type}, which holds whole numbers from ${least} to ${most}`);
}

function writeCounter64(out: BerWriter, value: bigint): void {
  if (BigInt.asUintN(64, value) !== value) throw new RangeError(`${value} does not fit Counter64`);
  const mark = out.length;
  for (let rest = value; ; rest >>= 8n) {
    out.byte(Number(rest & 0xffn));
    if (rest < 128n) break;
  }
  out.wrap(Tag.Counter64, mark);
}

function writeFloat(out: BerWriter, type: 'Float' | 'Double', value: number): void {
  const bytes = Buffer.alloc(type === 'Float' ? 4 : 8);
  if (type === 'Float') bytes.writeFloatBE(value);
  else bytes.writeDoubleBE(value);
  const mark = out.length;
  out.octets(bytes, Tag[type]);
  out.wrap(Tag.Opaque, mark);
}
