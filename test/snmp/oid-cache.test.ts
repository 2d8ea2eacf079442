import { expect, test } from 'vitest';
import { OidCache } from '../../snmp/codec/oid-cache.js';
import { encodeOid } from '../../snmp/codec/oid.js';

test('an OID is made once, and names that hash alike are told apart', () => {
  const made: unknown[] = [];
  const cache = new OidCache(10, (oid) => (made.push(oid), oid));
  const get = (bytes: Uint8Array) => cache.get(Buffer.concat([Buffer.of(9), bytes]), 1, bytes.length + 1);
  // A leading zero byte adds nothing to the hash.
  const [plain, padded] = [encodeOid('1.3.6'), encodeOid('0.0.43.6')];
  expect([plain, plain, padded, plain, Buffer.of(0x80)].map(get)).toEqual([
    '1.3.6',
    '1.3.6',
    '0.0.43.6',
    '1.3.6',
    undefined,
  ]);
  expect(made).toHaveLength(4);
});
