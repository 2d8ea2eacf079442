import { formatIpAddress } from './ip-address.js';
import { decodeOid } from './oid.js';
import { BerReader, asBuffer, readMagnitude, readSigned } from './reader.js';
import { Tag } from './tags.js';
import type { Oid, SnmpType, SnmpValue, Varbind } from './types.js';

const NOTHING: Buffer = Buffer.alloc(0);
const OVERRUN = 'the value claims more bytes than its varbind holds';
const TWO_32 = 0x1_0000_0000;
const { Sequence: SEQUENCE, ObjectIdentifier: OBJECT_IDENTIFIER } = Tag;
const { Integer: INTEGER, Counter32: COUNTER32, Counter64: COUNTER64 } = Tag;

/** Steps through encoded varbinds in place. It allocates nothing until a method asks for a string or an object. */
export class VarbindCursor {
  bytes: Buffer = NOTHING;
  /** The whole varbind, with its own header. */
  start: number = 0;
  end: number = 0;
  oidStart: number = 0;
  oidEnd: number = 0;
  valueStart: number = 0;
  valueEnd: number = 0;
  tag: number = 0;
  type: SnmpType = 'Null';
  /** The value of any numeric type, else NaN. A Counter64 is rounded from 2^53 up: `hi` and `lo` are exact. */
  number: number = NaN;
  /** The two 32-bit halves of a Counter64, Counter32, Gauge32 or TimeTicks. */
  hi: number = 0;
  lo: number = 0;
  /** Why the type is `Invalid`, or what was wrong with a value that is still usable. Empty when all is well. */
  problem: string = '';
  /** Set when `next` stopped at bytes that are no varbind. */
  broken: boolean = false;

  private readonly reader: BerReader = new BerReader(NOTHING);
  private listEnd: number = 0;

  /** `start` to `end` hold varbinds one after another, without the list's own header. */
  reset(bytes: Uint8Array, start: number = 0, end: number = bytes.length): this {
    this.bytes = this.reader.bytes = asBuffer(bytes);
    this.end = start;
    this.listEnd = end;
    this.broken = false;
    return this;
  }

  next(): boolean {
    const { bytes, end: start, listEnd } = this;
    if (start + 4 >= listEnd) return start < listEnd && this.nextUnusual();
    // Nearly every varbind has three one-byte tags and three one-byte lengths that add up.
    const length = bytes[start + 1] ?? 0;
    const end = start + 2 + length;
    const oidEnd = start + 4 + (bytes[start + 3] ?? 0);
    const isPlain = bytes[start] === SEQUENCE && bytes[start + 2] === OBJECT_IDENTIFIER && length < 0x80;
    if (!isPlain || end > listEnd || oidEnd + 2 > end) return this.nextUnusual();
    const tag = bytes[oidEnd] ?? 0;
    if (bytes[oidEnd + 1] !== end - oidEnd - 2 || (tag & 0x1f) === 0x1f) return this.nextUnusual();
    this.start = start;
    this.end = end;
    this.oidStart = start + 4;
    this.oidEnd = oidEnd;
    this.problem = '';
    if (!this.readSmall(tag, oidEnd + 2, end)) this.readValue(tag, oidEnd + 2, end);
    return true;
  }

  private nextUnusual(): boolean {
    const reader = this.reader;
    if (!reader.header(this.end, this.listEnd) || reader.tag !== Tag.Sequence) return this.stopBroken();
    const end = Math.min(reader.stop, this.listEnd);
    if (!reader.header(reader.start, end) || reader.stop > end) return this.stopBroken();
    const nameTag: number = reader.tag;
    this.start = this.end;
    this.end = end;
    this.oidStart = reader.start;
    this.oidEnd = nameTag === Tag.ObjectIdentifier ? reader.stop : reader.start;
    this.problem = '';
    if (reader.header(reader.stop, end)) this.readValue(reader.tag, reader.start, reader.stop);
    else {
      this.tag = Tag.Null;
      this.valueStart = this.valueEnd = end;
      this.invalid('the value is missing or has no definite length');
    }
    return true;
  }

  /** The value is empty or overlong: often an accident of its place in a reply, and right when asked for alone. */
  get garbled(): boolean {
    return this.type === 'Invalid' && (this.valueStart === this.valueEnd || this.problem === OVERRUN);
  }

  /** Empty when the name is unreadable. */
  oid(): Oid {
    return decodeOid(this.bytes, this.oidStart, this.oidEnd) ?? '';
  }

  /** A copy of the value's bytes, so that keeping it does not keep the datagram. */
  octets(): Buffer {
    const copy = Buffer.allocUnsafe(this.valueEnd - this.valueStart);
    this.bytes.copy(copy, 0, this.valueStart, this.valueEnd);
    return copy;
  }

  value(): SnmpValue {
    const { oid: _oid, warning: _warning, ...value } = this.varbind();
    return value;
  }

  varbind(): Varbind {
    const oid = this.oid();
    if (oid === '') return this.invalidVarbind(oid, 'the name is not an OID');
    const type = this.type;
    switch (type) {
      case 'Integer':
      case 'Counter32':
      case 'Gauge32':
      case 'TimeTicks':
      case 'Float':
      case 'Double':
        return { oid, type, value: this.number };
      case 'Counter64':
        return { oid, type, value: (BigInt(this.hi) << 32n) | BigInt(this.lo) };
      case 'OctetString':
      case 'Opaque':
        if (this.problem) return { oid, type, value: this.octets(), warning: this.problem };
        return { oid, type, value: this.octets() };
      case 'ObjectIdentifier': {
        const value = decodeOid(this.bytes, this.valueStart, this.valueEnd);
        return value === undefined ? this.invalidVarbind(oid, 'the value is not an OID') : { oid, type, value };
      }
      case 'IpAddress':
        return { oid, type, value: formatIpAddress(this.bytes, this.valueStart, this.valueEnd) };
      case 'Invalid':
        return this.invalidVarbind(oid, this.problem);
      default:
        return { oid, type, value: null };
    }
  }

  private invalidVarbind(oid: Oid, problem: string): Varbind {
    return { oid, type: 'Invalid', value: this.octets(), tag: this.tag, problem };
  }

  private stopBroken(): false {
    this.broken = true;
    this.listEnd = this.end;
    return false;
  }

  private invalid(problem: string): void {
    this.type = 'Invalid';
    this.number = NaN;
    this.problem = problem;
  }

  /** The numbers that polls are made of, in integer arithmetic. False for anything else. */
  private readSmall(tag: number, start: number, stop: number): boolean {
    const { bytes } = this;
    const isWide = tag === COUNTER64;
    if (stop === start || stop - start > (isWide ? 8 : 4)) return false;
    if (!isWide && tag !== COUNTER32 && tag !== INTEGER) return false;
    let hi = 0;
    let lo = tag === INTEGER ? ((bytes[start] ?? 0) << 24) >> 31 : 0;
    for (let at = start; at < stop; at++) {
      hi = (hi << 8) | (lo >>> 24);
      lo = (lo << 8) | (bytes[at] ?? 0);
    }
    this.tag = tag;
    this.valueStart = start;
    this.valueEnd = stop;
    if (tag === INTEGER) {
      this.type = 'Integer';
      this.number = lo;
    } else {
      this.type = isWide ? 'Counter64' : 'Counter32';
      this.hi = hi >>> 0;
      this.lo = lo >>> 0;
      this.number = (hi >>> 0) * TWO_32 + (lo >>> 0);
    }
    return true;
  }

  private readValue(tag: number, start: number, stop: number): void {
    this.tag = tag;
    this.valueStart = start;
    this.valueEnd = Math.min(stop, this.end);
    if (stop > this.end) {
      this.invalid(OVERRUN);
      // The bytes of a string that are there can be shown; those of a number would give a wrong one.
      if (tag === Tag.OctetString) this.type = 'OctetString';
    } else if (tag === Tag.Counter32) this.readUnsigned('Counter32', start, stop);
    else if (tag === Tag.Counter64) this.readUnsigned('Counter64', start, stop);
    else if (tag === Tag.Integer) this.readInteger(start, stop);
    else if (tag === Tag.Gauge32 || tag === Tag.UInteger32) this.readUnsigned('Gauge32', start, stop);
    else if (tag === Tag.TimeTicks) this.readUnsigned('TimeTicks', start, stop);
    else this.readOther(tag, start, stop);
  }

  private readInteger(start: number, stop: number): void {
    this.type = 'Integer';
    this.number = readSigned(this.bytes, start, stop);
    if (Number.isNaN(this.number)) this.invalid(start === stop ? 'a number with no bytes' : 'the number is too large');
  }

  private readUnsigned(type: SnmpType, start: number, stop: number): void {
    if (start === stop) return this.invalid('a number with no bytes');
    const split = Math.max(start, stop - 4);
    let hi = readMagnitude(this.bytes, start, split);
    const lo = readMagnitude(this.bytes, split, stop);
    if (hi !== 0) {
      const narrow = type !== 'Counter64';
      // An agent with 64-bit longs may sign-extend a 32-bit value.
      if (narrow && hi === TWO_32 - 1 && lo >= TWO_32 / 2) hi = 0;
      if (hi >= (narrow ? 2 ** 21 : TWO_32)) return this.invalid('the number is too large');
    }
    this.type = type;
    this.hi = hi;
    this.lo = lo;
    this.number = hi * TWO_32 + lo;
  }

  private readOther(tag: number, start: number, stop: number): void {
    const length = stop - start;
    this.number = NaN;
    if (tag === Tag.OctetString) this.type = 'OctetString';
    else if (tag === Tag.ObjectIdentifier) this.type = 'ObjectIdentifier';
    else if (tag === Tag.Null) this.type = 'Null';
    else if (tag === Tag.NoSuchObject) this.type = 'NoSuchObject';
    else if (tag === Tag.NoSuchInstance) this.type = 'NoSuchInstance';
    else if (tag === Tag.EndOfMibView) this.type = 'EndOfMibView';
    else if (tag === Tag.IpAddress) {
      if (length === 4 || length === 16 || length === 0) this.type = 'IpAddress';
      else this.invalid(`an IpAddress of ${length} bytes`);
    } else if (tag === Tag.Opaque) {
      const inner = this.reader;
      const whole = inner.header(start, stop) && inner.stop === stop;
      if (!whole || !this.readWrapped(inner.tag, inner.start, stop)) this.type = 'Opaque';
    } else if (!this.readWrapped(tag, start, stop)) this.invalid(`unknown type 0x${tag.toString(16)}`);
  }

  /** The types that belong inside an Opaque, though some agents send them bare. */
  private readWrapped(tag: number, start: number, stop: number): boolean {
    if (tag === Tag.Float && stop - start === 4) {
      this.type = 'Float';
      this.number = this.bytes.readFloatBE(start);
    } else if (tag === Tag.Double && stop - start === 8) {
      this.type = 'Double';
      this.number = this.bytes.readDoubleBE(start);
    } else if (tag === Tag.OpaqueCounter64 || tag === Tag.OpaqueUnsigned64) this.readUnsigned('Counter64', start, stop);
    else if (tag === Tag.OpaqueInteger64) this.readInteger(start, stop);
    else return false;
    return true;
  }
}
