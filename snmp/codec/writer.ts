import { Tag } from './tags.js';

/**
 * Writes BER from back to front, so that every length is known by the time it is needed: note `length`, write the
 * members last to first, then `wrap` them.
 */
export class BerWriter {
  private buffer: Buffer = Buffer.allocUnsafeSlow(2048);
  private at: number = this.buffer.length;

  get length(): number {
    return this.buffer.length - this.at;
  }

  reset(): this {
    this.at = this.buffer.length;
    return this;
  }

  byte(value: number): void {
    if (this.at === 0) this.grow(1);
    this.buffer[--this.at] = value;
  }

  raw(bytes: Uint8Array): void {
    if (this.at < bytes.length) this.grow(bytes.length);
    this.at -= bytes.length;
    this.buffer.set(bytes, this.at);
  }

  /** Makes one element of everything written since `length` was `mark`. */
  wrap(tag: number, mark: number): void {
    const length = this.length - mark;
    if (length < 0x80) this.byte(length);
    else {
      let count = 0;
      for (let rest = length; rest > 0; rest >>>= 8, count++) this.byte(rest & 0xff);
      this.byte(0x80 | count);
    }
    for (let rest = tag; rest > 0xff; rest >>>= 8) this.byte(rest & 0xff);
    this.byte(tag >>> (tag > 0xffff ? 16 : tag > 0xff ? 8 : 0));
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

  /** A copy of what has been written. */
  finish(): Buffer {
    const copy = Buffer.allocUnsafe(this.length);
    this.buffer.copy(copy, 0, this.at);
    return copy;
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafeSlow(this.buffer.length * 2 + needed);
    const at = larger.length - this.length;
    this.buffer.copy(larger, at, this.at);
    this.buffer = larger;
    this.at = at;
  }
}
