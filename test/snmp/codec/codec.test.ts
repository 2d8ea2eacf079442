import { describe, expect, it } from 'vitest';
import {
  type CommunityMessage,
  DecodeError,
  type Varbind,
  compareOids,
  decodeMessage,
  decodeOid,
  decodeVarbinds,
  encodeCommunityMessage,
  encodeOid,
  encodeVarbinds,
  isWithin,
  varbindsOf,
} from '../../../snmp/codec/index.js';
import { hex, rawVarbind, tlv } from './ber.js';

const NEXT = { oid: '1.3.6.2', type: 'Integer', value: 7 };

/** Every case also proves that the following varbind survives. */
function decodeValue(value: string) {
  const [first, next] = decodeVarbinds(Buffer.concat([rawVarbind('1.3.6.1', value), rawVarbind('1.3.6.2', '020107')]));
  expect(next).toEqual(NEXT);
  return first!;
}

describe('values as agents send them', () => {
  it.each([
    ['41 01 c8', 'Counter32', 200],
    ['42 02 80e8', 'Gauge32', 33000],
    ['43 03 800000', 'TimeTicks', 0x800000],
    ['41 04 ffffffff', 'Counter32', 4294967295],
    ['41 05 00ffffffff', 'Counter32', 4294967295],
    ['41 08 0000000000000005', 'Counter32', 5],
    ['41 08 ffffffff80000001', 'Counter32', 0x80000001],
    ['42 05 0100000000', 'Gauge32', 2 ** 32],
    ['47 01 ff', 'Gauge32', 255],
    ['46 01 ff', 'Counter64', 255n],
    ['46 08 ffffffffffffffff', 'Counter64', 2n ** 64n - 1n],
    ['46 09 008000000000000001', 'Counter64', 2n ** 63n + 1n],
    ['02 01 ff', 'Integer', -1],
    ['02 04 80000000', 'Integer', -(2 ** 31)],
    ['02 05 00ffffffff', 'Integer', 4294967295],
    ['02 08 fffffffffffffffe', 'Integer', -2],
    ['02 81 01 05', 'Integer', 5],
    ['05 82 0000', 'Null', null],
    ['80 81 00', 'NoSuchObject', null],
    ['82 84 00000000', 'EndOfMibView', null],
    ['40 82 0004 7f000001', 'IpAddress', '127.0.0.1'],
    ['40 00', 'IpAddress', ''],
    ['40 10 20010db8000000000000000000000001', 'IpAddress', '2001:db8::1'],
    ['44 07 9f78 04 3fc00000', 'Float', 1.5],
    ['44 0b 9f79 08 4004000000000000', 'Double', 2.5],
    ['9f78 04 3fc00000', 'Float', 1.5],
    ['44 04 9f76 01 09', 'Counter64', 9n],
    ['44 04 9f7a 01 fe', 'Integer', -2],
    ['44 03 010203', 'Opaque', hex('010203')],
    ['06 02 7e01', 'ObjectIdentifier', '2.46.1'],
  ])('reads %s as %s %s', (bytes, type, value) => {
    expect(decodeValue(bytes)).toEqual({ oid: '1.3.6.1', type, value });
  });

  it.each([
    ['02 00', 'no bytes'],
    ['41 00', 'no bytes'],
    ['46 00', 'no bytes'],
    ['46 09 010000000000000000', 'too large'],
    ['02 09 7fffffffffffffffff', 'too large'],
    ['40 08 0102030405060708', 'IpAddress of 8 bytes'],
    ['41 04 0102', 'more bytes than its varbind'],
    ['04 80 6162 0000', 'no definite length'],
    ['', 'missing'],
    ['06 02 2b86', 'not an OID'],
    ['9f8101 01 00', 'unknown type 0x9f8101'],
  ])('marks "%s" invalid rather than guess', (bytes, problem) => {
    expect(decodeValue(bytes)).toMatchObject({ type: 'Invalid', problem: expect.stringContaining(problem) });
  });

  it('keeps a string that claims a byte too many, with a warning', () => {
    expect(decodeValue('04 03 6162')).toMatchObject({ value: Buffer.from('ab'), warning: expect.any(String) });
  });

  it('gets past a name that is no OID', () => {
    const varbinds = decodeVarbinds(Buffer.concat([hex('3005 060186 0500'), rawVarbind('1.3.6.2', '020107')]));
    expect(varbinds).toMatchObject([{ oid: '', type: 'Invalid' }, NEXT]);
  });

  it.each([
    ['Integer', 2 ** 31],
    ['Integer', 1.5],
    ['Gauge32', -1],
    ['Counter64', 2n ** 64n],
    ['IpAddress', '1.2.3'],
    ['ObjectIdentifier', 'sysName.0'],
  ])('refuses to send the %s %s', (type, value) => {
    expect(() => encodeVarbinds([{ oid: '1.3.6.1', type, value } as Varbind])).toThrow(RangeError);
  });
});

describe('OIDs', () => {
  it.each(['1.3.6.2887117176', '1.3.4294967295', '2.999.3', '0.0', `1.3${'.65'.repeat(300)}`])('keeps %s', (oid) => {
    expect(decodeOid(encodeOid(oid))).toBe(oid);
  });

  it.each([
    ['', 'numbers joined by dots'],
    ['1..3', 'numbers joined by dots'],
    ['3.1', 'start with'],
    ['1.40', 'under 40'],
    ['1.3.4294967296', 'over 4294967295'],
    [`1.3${'.1'.repeat(1023)}`, 'more than 1024'],
  ])('says what is wrong with a bad one (%#)', (oid, problem) => {
    expect(() => encodeOid(oid)).toThrow(problem);
  });

  it('orders and nests by arcs, not by text', () => {
    expect(['1.10', '1.9.1', '1.9', '1.1.5'].sort(compareOids)).toEqual(['1.1.5', '1.9', '1.9.1', '1.10']);
    expect([isWithin('1.3.10', '1.3.1'), isWithin('1.3.1.0', '1.3.1')]).toEqual([false, true]);
  });
});

describe('messages', () => {
  const get = hex('3026 020101 04067075626c6963 a019 020101 020100 020100 300e 300c 06082b06010201010300 0500');

  it('encodes a GET byte for byte', () => {
    const varbinds: Varbind[] = [{ oid: '1.3.6.1.2.1.1.3.0', type: 'Null', value: null }];
    expect(encodeCommunityMessage('2c', 'public', { type: 'Get', requestId: 1, varbinds })).toEqual(get);
  });

  it('takes long-form lengths on every element', () => {
    const pdu = hex('a2 82001c 02810109 02810100 02810100 3082000c 308109 0681022b06 02810107');
    const message = decodeMessage(tlv(0x30, hex('02810101 04810161'), pdu)) as CommunityMessage;
    expect(varbindsOf(message.pdu)).toEqual([{ oid: '1.3.6', type: 'Integer', value: 7 }]);
  });

  it('counts bytes after the message', () => {
    expect(decodeMessage(Buffer.concat([get, hex('00ff')]))).toMatchObject({ surplus: 2, pdu: { requestId: 1 } });
  });

  it('refuses every truncation, the indefinite form, other protocols and other versions', () => {
    const others = [Buffer.from('GET / HTTP/1.1'), hex('3080 020101 0000'), hex('3003 020102')];
    for (const datagram of [...[...get.keys()].map((length) => get.subarray(0, length)), ...others]) {
      expect(() => decodeMessage(datagram)).toThrow(DecodeError);
    }
  });
});
