import { decodeOid } from './oid.js';
import type { Oid } from './types.js';

const LONGEST_CACHED = 128;

/** Remembers what was made of an encoded OID, and finds it again from the bytes without making a string. */
export class OidCache<Value> {
  private readonly entries: Map<number, { name: Uint8Array; value: Value }> = new Map();

  /** `make` gets undefined for bytes that are no OID. */
  constructor(
    private readonly capacity: number,
    private readonly make: (oid: Oid | undefined) => Value,
  ) {}

  get(bytes: Uint8Array, start: number, end: number): Value {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 257) + (bytes[at] ?? 0)) & 0x3fff_ffff;
    const entry = this.entries.get(hash);
    if (entry?.name.length === end - start) {
      let at = start;
      while (at < end && bytes[at] === entry.name[at - start]) at++;
      if (at === end) return entry.value;
    }
    const value = this.make(decodeOid(bytes, start, end));
    if (this.entries.size >= this.capacity) this.entries.clear();
    // A copy, or the entry would keep the whole datagram.
    if (end - start <= LONGEST_CACHED)
      this.entries.set(hash, { name: new Uint8Array(bytes.subarray(start, end)), value });
    return value;
  }
}
