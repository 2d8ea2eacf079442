import { Buffer } from 'node:buffer';
import { Tag } from './tags.js';

const SLAB_BYTES = 16 * 1024;

/**
 * Writes BER from back to front, so that every length is known by the time it is needed: note `length`, write the
 * members last to first, then `wrap` them. Messages lie side by side in a slab, so finishing one copies nothing.
 */
export class BerWriter {
  private buffer: Buffer = Buffer.allocUnsafeSlow(0);
  private slab: ArrayBufferLike = this.buffer.buffer;
  /** What is being written lies from `at` to `end`. What lies beyond has been handed out. */
  private at: number = 0;
  private end: number = 0;

  get length(): number {
    return this.end - this.at;
  }

  reset(): this {
    this.at = this.end;
    return this;
  }

  byte(value: number): void {
    if (this.at === 0) this.grow(1);
    this.buffer[--this.at] = value;
  }

  raw(bytes: Uint8Array): void {
    // For a few bytes, a loop is quicker than the call.
    if (bytes.length < 32) return this.range(bytes, 0, bytes.length);
    if (this.at < bytes.length) this.grow(bytes.length);
    this.at -= bytes.length;
    this.buffer.set(bytes, this.at);
  }

  range(bytes: Uint8Array, start: number, end: number): void {
    if (this.at < end - start) this.grow(end - start);
    const { buffer } = this;
    let { at } = this;
    for (let from = end - 1; from >= start; from--) buffer[--at] = bytes[from] ?? 0;
    this.at = at;
  }

  /** Makes one element of everything written since `length` was `mark`. */
  wrap(tag: number, mark: number): void {
    const length = this.length - mark;
    if (length >= 0x80 || tag > 0xff || this.at < 2) return this.longHeader(tag, length);
    this.buffer[--this.at] = length;
    this.buffer[--this.at] = tag;
  }

  octets(bytes: Uint8Array, tag: number = Tag.OctetString): void {
    const mark = this.length;
    this.raw(bytes);
    this.wrap(tag, mark);
  }

  /** Two's complement in the fewest bytes. `value` must be a safe integer. */
  integer(value: number, tag: number = Tag.Integer): void {
    const mark = this.length;
    for (let rest = value; ; rest = Math.floor(rest / 256)) {
      this.byte(rest & 0xff);
      if (!(rest < -128 || rest > 127)) break;
    }
    this.wrap(tag, mark);
  }

  /** What has been written, for the caller to keep. The writer is then empty. */
  finish(): Buffer {
    const written = Buffer.from(this.slab, this.at, this.length);
    this.end = this.at;
    return written;
  }

  private longHeader(tag: number, length: number): void {
    if (length < 0x80) this.byte(length);
    else {
      let count = 0;
      for (let rest = length; rest > 0; rest >>>= 8, count++) this.byte(rest & 0xff);
      this.byte(0x80 | count);
    }
    for (let rest = tag; rest > 0xff; rest >>>= 8) this.byte(rest & 0xff);
    this.byte(tag >>> (tag > 0xffff ? 16 : tag > 0xff ? 8 : 0));
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * this.length + needed));
    const at = larger.length - this.length;
    this.buffer.copy(larger, at, this.at, this.end);
    this.buffer = larger;
    this.slab = larger.buffer;
    this.at = at;
    this.end = larger.length;
  }
}
