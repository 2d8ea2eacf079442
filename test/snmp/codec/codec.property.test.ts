import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  type CommunityMessage,
  DecodeError,
  type Varbind,
  communityOf,
  compareOidBytes,
  compareOids,
  decodeMessage,
  decodeVarbinds,
  encodeCommunityMessage,
  encodeOid,
  encodeVarbinds,
  varbindsOf,
} from '../../../snmp/codec/index.js';
import { NormalisedBody, toTrapV1 } from '../../../snmp/manager/translation.js';
import { AuthoritativeEngine } from '../../../snmp/usm/engine.js';
import { LocalizedUser } from '../../../snmp/usm/localized-user.js';
import { runs } from '../../support/property.js';

const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const arcs = fc.array(fc.oneof(fc.nat(3), fc.constantFrom(127, 128, 16383, 16384), uint32), { maxLength: 6 });
const oid = fc.tuple(fc.nat(2), fc.nat(39), arcs).map((parts) => parts.flat().join('.'));
const bytes = fc.uint8Array({ maxLength: 300, size: 'max' }).map((array) => Buffer.from(array));
const typed = (types: string[], value: fc.Arbitrary<unknown>) =>
  fc.record({ oid, type: fc.constantFrom(...types), value }, { noNullPrototype: true }) as fc.Arbitrary<Varbind>;
const varbinds = fc.array(
  fc.oneof(
    typed(['Integer'], fc.integer()),
    typed(['Counter32', 'Gauge32', 'TimeTicks'], uint32),
    typed(['Counter64'], fc.bigInt(0n, 2n ** 64n - 1n)),
    typed(['OctetString'], bytes),
    typed(['Float'], fc.float()),
    typed(['Double'], fc.double()),
    typed(['ObjectIdentifier'], oid),
    typed(['IpAddress'], fc.ipV4()),
    typed(['Null', 'NoSuchObject', 'NoSuchInstance', 'EndOfMibView'], fc.constant(null)),
  ),
);
const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });

function damaged(datagram: Buffer, edits: [number, number][]) {
  const copy = Buffer.from(datagram);
  for (const [at, byte] of edits) copy[at % copy.length] = byte;
  return copy;
}

function decodeOrRefuse(datagram: Buffer) {
  try {
    return decodeMessage(datagram);
  } catch (error) {
    expect(error).toBeInstanceOf(DecodeError);
    return undefined;
  }
}

it('decodes what it encodes', () => {
  const property = fc.property(varbinds, bytes, fc.integer(), (list, community, requestId) => {
    const datagram = encodeCommunityMessage('2c', community, { type: 'Response', requestId, varbinds: list });
    const message = decodeMessage(datagram) as CommunityMessage;
    expect([communityOf(message), message.pdu.requestId, varbindsOf(message.pdu)]).toEqual([
      community,
      requestId,
      list,
    ]);
  });
  fc.assert(property, runs());
});

it('reads a value alike under short lengths and long ones', () => {
  const name = encodeOid('1.3.6.1.2.1.2.2.1.10.1');
  const tag = fc.oneof(
    fc.constantFrom(0x02, 0x41, 0x46),
    fc.nat(0x9e).filter((byte) => (byte & 0x1f) !== 0x1f),
  );
  const contents = fc.array(fc.oneof(fc.constantFrom(0, 0x7f, 0x80, 0xff), fc.nat(255)), { maxLength: 10 });
  const property = fc.property(tag, contents, (type, value) => {
    const members = [0x06, name.length, ...name, type, value.length, ...value];
    const read = (...header: number[]) => decodeVarbinds(Buffer.from([...header, members.length, ...members]));
    expect(read(0x30)).toEqual(read(0x30, 0x81));
  });
  fc.assert(property, runs(2000));
});

it('never changes what it has encoded, whatever it encodes or fails to encode later', () => {
  const property = fc.property(fc.array(fc.nat(40_000), { maxLength: 8 }), varbinds, (sizes, list) => {
    const large = sizes.map((size): Varbind => ({ oid: '1.3', type: 'OctetString', value: Buffer.alloc(size, size) }));
    const lists = [list, ...large.flatMap((varbind) => [[varbind], list])];
    const encoded = lists.map((each) => {
      expect(() => encodeVarbinds([{ oid: '1.3', type: 'Counter32', value: -1 }, ...each])).toThrow(RangeError);
      return encodeVarbinds(each);
    });
    expect(encoded.every((raw, at) => isDeepStrictEqual(decodeVarbinds(raw), lists[at]))).toBe(true);
  });
  fc.assert(property, runs(50));
});

it('orders OIDs alike as text, as bytes and as numbers', () => {
  const property = fc.property(arcs, arcs, arcs, (shared, left, right) => {
    const at = left.findIndex((arc, position) => arc !== right[position]);
    const expected = at < 0 || at >= right.length ? left.length - right.length : left[at]! - right[at]!;
    const [a, b] = [left, right].map((tail) => [1, 3, ...shared, ...tail].join('.')) as [string, string];
    const [x, y] = [encodeOid(a), encodeOid(b)];
    expect(Math.sign(compareOids(a, b))).toBe(Math.sign(expected));
    expect(Math.sign(compareOidBytes(x, 0, x.length, y, 0, y.length))).toBe(Math.sign(expected));
  });
  fc.assert(property, runs(500));
});

it('takes any bytes without a crash or a hang', () => {
  const property = fc.property(bytes, (junk) => {
    decodeOrRefuse(junk);
    expect(decodeVarbinds(junk).length).toBeLessThanOrEqual(junk.length / 4);
  });
  fc.assert(property, runs(500));
});

it('makes a well-formed notification of any damaged trap that it accepts', () => {
  const trap = { enterprise: '1.3.6.1.4.1.9', agentAddress: '127.0.0.1', generic: 6, specific: 1, uptime: 5 };
  const property = fc.property(varbinds, damage, fc.boolean(), (list, edits, v1) => {
    const datagram = encodeCommunityMessage('2c', 'c', { type: v1 ? 'TrapV1' : 'Trap', trap, varbinds: list });
    const message = decodeOrRefuse(damaged(datagram, edits));
    if (!message || message.version === '3') return;
    const body = new NormalisedBody(message.pdu);
    const [uptime, trapOid] = decodeVarbinds(body.raw);
    expect([uptime?.type, trapOid?.value]).toEqual(['TimeTicks', body.trapOid]);
    expect(body.varbinds.length).toBeLessThanOrEqual(datagram.length / 4);
    expect(toTrapV1(body.raw, undefined).type).toBe('TrapV1');
  });
  fc.assert(property, runs(500));
});

it('accepts a v3 message only as it was signed', () => {
  const users = (['des', '3des', 'aes', 'aes256c'] as const).map(
    (priv) => ({ version: '3', user: priv, auth: 'sha', authKey: 'auth-key', priv, privKey: 'priv-key' }) as const,
  );
  const id = Buffer.from('engine-one');
  const senders = fc.constantFrom(...users.map((user) => new LocalizedUser(user, id)));
  const engine = new AuthoritativeEngine({ id, boots: 1, users });
  const property = fc.property(senders, varbinds, damage, (sender, list, edits) => {
    const envelope = { messageId: 1, flags: 7, boots: 1, time: engine.time, context: Buffer.alloc(0) };
    const datagram = sender.seal(envelope, { type: 'Set', varbinds: encodeVarbinds(list) });
    for (const each of [damaged(datagram, edits), datagram]) {
      const message = decodeOrRefuse(each);
      const result = message?.version === '3' ? engine.receive(message) : undefined;
      expect(result?.accepted ? varbindsOf(result.pdu) : 'refused').toEqual(each.equals(datagram) ? list : 'refused');
    }
  });
  fc.assert(property, runs());
});
