import { hash } from 'node:crypto';
import type { AuthSpec } from './protocols.js';

const scratch = Buffer.allocUnsafeSlow(128 + 65536);

/**
 * Signs and verifies whole messages. The HMAC (RFC 2104) is made of two one-shot hashes, which spares the native
 * object that `createHmac` sets up, and later collects, for each packet.
 */
export class Authenticator {
  readonly digestBytes: number;
  private readonly innerPad: Buffer;
  /** The outer pad, then room for the inner hash. */
  private readonly outer: Buffer;

  constructor(
    private readonly spec: AuthSpec,
    key: Uint8Array,
  ) {
    this.digestBytes = spec.digestBytes;
    this.innerPad = Buffer.alloc(spec.blockBytes, 0x36);
    this.outer = Buffer.alloc(spec.blockBytes + spec.hashBytes, 0x5c);
    key.forEach((byte, at) => {
      this.innerPad[at] = byte ^ 0x36;
      this.outer[at] = byte ^ 0x5c;
    });
  }

  sign(message: Buffer, digestStart: number): void {
    message.write(this.hmac(message, message.length, digestStart), digestStart, this.digestBytes, 'latin1');
  }

  /** The time taken does not depend on where the digests differ. */
  verify(bytes: Buffer, end: number, digestStart: number, digestEnd: number): boolean {
    if (digestEnd - digestStart !== this.digestBytes || end > scratch.length - this.spec.blockBytes) return false;
    const expected = this.hmac(bytes, end, digestStart);
    let difference = 0;
    for (let at = 0; at < this.digestBytes; at++)
      difference |= expected.charCodeAt(at) ^ (bytes[digestStart + at] ?? 0);
    return difference === 0;
  }

  private hmac(bytes: Buffer, end: number, digestStart: number): string {
    const { hash: algorithm, blockBytes } = this.spec;
    scratch.set(this.innerPad);
    bytes.copy(scratch, blockBytes, 0, end);
    scratch.fill(0, blockBytes + digestStart, blockBytes + digestStart + this.digestBytes);
    this.outer.write(hash(algorithm, scratch.subarray(0, blockBytes + end), 'binary'), blockBytes, 'latin1');
    return hash(algorithm, this.outer, 'binary');
  }
}
