import { Buffer } from 'node:buffer';
import { Tag } from './tags.js';

/** The only error that decoding throws. It has no stack, because a flood of bad datagrams must stay cheap. */
export class DecodeError extends Error {
  override readonly name: string = 'DecodeError';

  constructor(
    message: string,
    readonly reason: 'malformed' | 'unknown-version' = 'malformed',
  ) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = limit;
  }
}

/** Reads BER elements in place. After each read, `start` to `stop` are the element's contents. */
export class BerReader {
  tag: number = 0;
  start: number = 0;
  stop: number = 0;

  constructor(
    public bytes: Buffer,
    public at: number = 0,
    public end: number = bytes.length,
  ) {}

  /**
   * Reads the tag and length at `at`, without moving. False when they do not fit before `end`, or the length is
   * indefinite. The contents may still overrun: `stop` is what the element declares.
   */
  header(at: number, end: number): boolean {
    const bytes = this.bytes;
    if (at + 2 > end) return false;
    let tag = bytes[at++] ?? 0;
    if ((tag & 0x1f) === 0x1f) {
      do tag = ((tag << 8) | (bytes[at] ?? 0)) & 0xff_ffff;
      while ((bytes[at++] ?? 0) & 0x80 && at < end);
    }
    let length = bytes[at++] ?? 0;
    if (length >= 0x80) {
      const last = at + (length & 0x7f);
      if (last === at || last > end) return false;
      for (length = 0; at < last; at++) length = Math.min(length * 256 + (bytes[at] ?? 0), 0xff_ffff);
    }
    this.tag = tag;
    this.start = at;
    this.stop = at + length;
    return at <= end;
  }

  /** Steps over the next element, which must have `tag` if one is given. */
  element(what: string, tag?: number): void {
    if (!this.header(this.at, this.end)) throw new DecodeError(`the ${what} is missing or has no definite length`);
    if (tag !== undefined && this.tag !== tag) throw new DecodeError(`the ${what} has the wrong type`);
    if (this.stop > this.end) throw new DecodeError(`the ${what} is cut short`);
    this.at = this.stop;
  }

  /** Steps into the next element. Returns the outer end, for `leave`. */
  enter(what: string, tag?: number): number {
    const outer = this.end;
    this.element(what, tag);
    this.at = this.start;
    this.end = this.stop;
    return outer;
  }

  leave(outer: number): void {
    this.at = this.end;
    this.end = outer;
  }

  integer(what: string): number {
    this.element(what, Tag.Integer);
    const value = readSigned(this.bytes, this.start, this.stop);
    if (Number.isNaN(value)) throw new DecodeError(`the ${what} is not a number`);
    return value;
  }

  /** A view of the datagram, not a copy. */
  octets(what: string): Buffer {
    this.element(what, Tag.OctetString);
    return this.bytes.subarray(this.start, this.stop);
  }
}

/** NaN when there are no bytes, or too many for an exact number. */
export function readSigned(bytes: Uint8Array, start: number, end: number): number {
  if (start >= end) return NaN;
  let value = ((bytes[start] ?? 0) << 24) >> 24;
  for (let at = start + 1; at < end; at++) value = value * 256 + (bytes[at] ?? 0);
  return end - start < 7 || Number.isSafeInteger(value) ? value : NaN;
}

/** The bytes as a plain magnitude, whatever the top bit. */
export function readMagnitude(bytes: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 256 + (bytes[at] ?? 0);
  return value;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
