import { describe, expect, it } from 'vitest';
import type { SnmpValue } from '../../../snmp/codec/types.js';
import { hintedOctets } from '../../../snmp/mib/display-hint.js';
import type { FormatOptions } from '../../../snmp/mib/index.js';
import { ACME, ACME_MIB, load } from './fixtures.js';

const { mib } = await load({ acme: ACME_MIB });
const hex = (digits: string): SnmpValue => ({ type: 'OctetString', value: Buffer.from(digits, 'hex') });
const text = (latin1: string): SnmpValue => ({ type: 'OctetString', value: Buffer.from(latin1, 'latin1') });
const integer = (value: number): SnmpValue => ({ type: 'Integer', value });
const UNKNOWN = '1.3.6.1.4.1.99.1.0';

describe('resolve', () => {
  it.each([
    ['IF-MIB::ifAlias.3', '1.3.6.1.2.1.31.1.1.1.18.3'],
    ['.1.3.6.01', '1.3.6.1'],
    ['system.sysName.0', '1.3.6.1.2.1.1.5.0'],
    ['.iso.org.dod.internet.2', '1.3.6.1.2'],
    ['acmeGateway.wood."abcdef"."a.b"', `${ACME}.4.1.1.2.97.98.99.100.101.102.97.46.98`],
    ['ipAddressIfIndex.ipv4."127.0.0.1"', '1.3.6.1.2.1.4.34.1.3.1.4.127.0.0.1'],
    [`enterprises.9."hi".'yo'`, '1.3.6.1.4.1.9.2.104.105.121.111'],
  ])('%s', (name, oid) => expect(mib.resolve(name)).toBe(oid));

  it.each([
    ['ifAlais.3', 'did you mean ifAlias?'],
    ['sysname.0', 'did you mean sysName?'],
    ['IF-MIB::sysName.0', 'did you mean SNMPv2-MIB::sysName?'],
    ['IF-MOB::ifAlias', 'no module IF-MOB is loaded; did you mean IF-MIB?'],
    ['zzzzzz', 'load the MIB that defines it'],
    ['', 'not an OID'],
    ['1..3', 'not an OID'],
    ['3.1', 'must be 0, 1 or 2'],
    ['1.3.4294967296', 'too large'],
    ['ifAlias.eth0', 'put a text index in double quotes'],
    ['acmeGateway.1."abc"', '6 bytes long'],
    [`1${'.1'.repeat(1024)}`, 'more than 1024 numbers'],
  ])('refuses case %#', (name, message) => expect(() => mib.resolve(name)).toThrow(message));
});

describe('names', () => {
  it.each([
    ['1.3.6.1.2.1.2.2.1.8.1', 'ifOperStatus.1'],
    ['1.3.6.1.6.3.1.1.5.3', 'linkDown'],
    ['1.3.6.1.4.1.9.9.41.2.0.1', '1.3.6.1.4.1.9.9.41.2.0.1'],
    [UNKNOWN, UNKNOWN],
  ])('%s is %s', (oid, name) => expect(mib.name(oid)).toBe(name));

  it('decodes an index for display, and keeps the name when the device encoded it wrongly', () => {
    expect(mib.indexValues(`${ACME}.4.1.1.2.0.1.2.3.4.255.104.105`)).toEqual([
      { name: 'acmeOvenKind', text: 'wood' },
      { name: 'acmeOvenMac', text: '00:01:02:03:04:ff' },
      { name: 'acmeOvenName', text: 'hi' },
    ]);
    const noLength = mib.resolve('ipAddressIfIndex.1.10.0.0.1');
    expect([mib.indexValues(noLength), mib.name(noLength)]).toEqual([undefined, 'ipAddressIfIndex.1.10.0.0.1']);
  });
});

describe('format', () => {
  it.each<[string, SnmpValue, string, FormatOptions?]>([
    ['ifOperStatus.1', integer(2), 'down'],
    ['ifOperStatus.1', integer(99), '99'],
    ['ifOperStatus.1', text('up'), 'up'],
    ['hrStorageSize.1', integer(-1), '-1'],
    ['hrStorageSize.1', integer(-1), '4294967295', { unsigned: true }],
    ['acmeTarget.0', integer(-5), '-0.5'],
    ['acmeFaults.0', hex('a040'), 'door,2,probe'],
    ['ifHCInOctets.1', { type: 'Counter64', value: 2n ** 64n - 1n }, '18446744073709551615'],
    ['laLoadFloat.1', { type: 'Float', value: Math.fround(0.1) }, '0.1'],
    ['hrStorageType.1', { type: 'ObjectIdentifier', value: '1.3.6.1.2.1.25.2.1.2' }, 'hrStorageRam'],
    ['ifPhysAddress.1', text('ABCDE\0'), '41:42:43:44:45:00'],
    ['acmeOvenMac.1', text('00-01-02-03-04-05'), '00-01-02-03-04-05'],
    ['hrSystemDate.0', hex('07ea0c140a0f04002b0100'), '2026-12-20,10:15:4.0,+1:0'],
    ['hrSystemDate.0', hex('07ea0c140a0f0400'), '2026-12-20,10:15:4.0'],
    ['ipAddressAddr.1', text('ABCD'), '65.66.67.68'],
    ['ifDescr.1', text('Ethernet\0'), 'Ethernet'],
    ['ifDescr.1', text('SFP\xff\xff'), 'SFP'],
    ['ifDescr.1', hex('001b2101a2f3'), '00:1b:21:01:a2:f3'],
    ['ifDescr.1', text('lo'), '6c:6f', { hex: true }],
    ['sysDescr.0', text('a\r\n\x1b[1mb'), 'a\r\n\x1b[1mb'],
    ['ifAlias.1', text('Z\xc3\xbcrich'), 'Zürich', { charset: 'gbk' }],
    ['ifAlias.1', text('Z\xfcrich'), 'Z\\xfcrich'],
    ['ifAlias.1', text('Z\xfcrich'), 'Zürich', { charset: 'latin1' }],
    ['ifAlias.1', hex('d2d4ccabcdf800'), '以太网', { charset: 'gbk' }],
    ['ifAlias.1', hex('e4bba5e5a4'), '以\\xe5\\xa4'],
    [UNKNOWN, text('plain words\0'), 'plain words'],
    [UNKNOWN, text(''), ''],
    [UNKNOWN, hex('0000'), '00:00'],
    [UNKNOWN, hex('41420000'), '41:42:00:00'],
    [UNKNOWN, hex('c0a82a2b'), 'c0:a8:2a:2b'],
    [UNKNOWN, { type: 'NoSuchInstance', value: null }, 'noSuchInstance'],
    [UNKNOWN, { type: 'Invalid', value: Buffer.alloc(0), tag: 2, problem: 'empty' }, '(unreadable: empty)'],
  ])('%s, case %#', (name, value, expected, options) => {
    expect(mib.format({ oid: mib.resolve(name), ...value }, options)).toBe(expected);
  });

  it.each([
    ['*1x:/1x:', '02aabbccdd', 'aa:bb/cc:dd'],
    ['1d.1d.1d.1d/2d', '0a00000100a1', '10.0.0.1/161'],
    ['0a[2x]0a:2d', '00ff0001', '[00ff]:1'],
    ['0d', '01', undefined],
    ['nonsense', '01', undefined],
  ])('follows the hint %s', (hint, digits, expected) => {
    expect(hintedOctets(hint, Buffer.from(digits, 'hex'), { padHex: true, text: String })).toBe(expected);
  });
});

describe('parseValue', () => {
  it.each<[string, string, string | undefined, SnmpValue]>([
    ['ifAdminStatus.1', 'down', undefined, integer(2)],
    ['ifAdminStatus.1', 'up(1)', 'i', integer(1)],
    ['ifAdminStatus.1', 'x', 'string', text('x')],
    ['acmeTarget.0', '21.5', '=', integer(215)],
    ['acmeTarget.0', '215', undefined, integer(215)],
    ['acmeFaults.0', 'fan', undefined, hex('4000')],
    ['acmeFaults.0', 'door, 9', 'b', hex('8040')],
    ['acmeOvenMac.1', '0:1:2:a:b:FF', undefined, hex('0001020a0bff')],
    ['acmeOvenMac.1', '0001.020a.0bff', undefined, hex('0001020a0bff')],
    ['hrSystemDate.0', '2026-12-20,10:15:4.0,+1:0', undefined, hex('07ea0c140a0f04002b0100')],
    ['acmeGateway.1', '10.0.0.1', undefined, { type: 'IpAddress', value: '10.0.0.1' }],
    [UNKNOWN, 'linkUp', 'oid', { type: 'ObjectIdentifier', value: '1.3.6.1.6.3.1.1.5.4' }],
    [UNKNOWN, '18446744073709551615', 'Counter64', { type: 'Counter64', value: 2n ** 64n - 1n }],
    [UNKNOWN, '7', 'Gauge32', { type: 'Gauge32', value: 7 }],
    [UNKNOWN, '1 255', 'd', hex('01ff')],
  ])('%s %s %s', (name, typed, type, value) => expect(mib.parseValue(mib.resolve(name), typed, type)).toEqual(value));

  it.each([
    ['ifAdminStatus.1', 'dwn', undefined, 'one of up(1), down(2), testing(3), not "dwn"; did you mean down?'],
    ['ifAdminStatus.1', '9', 'integer', 'one of up(1)'],
    ['acmeTarget.0', '2501', undefined, 'range 0..2500'],
    ['acmeTarget.0', '1.25', undefined, 'range 0..2500'],
    ['acmeOvenName.1', 'ééééé', undefined, 'size of 1..8 bytes, not 10'],
    ['acmeGateway.1', '10.0.0', undefined, 'an IPv4 address'],
    [UNKNOWN, '1', undefined, 'no loaded MIB has the type'],
    [UNKNOWN, '1', 'int8', 'is not a type'],
    [UNKNOWN, '', 'i', 'a whole number'],
    [UNKNOWN, '-1', 'u', '0..4294967295'],
    [UNKNOWN, 'abc', 'x', 'hexadecimal bytes'],
  ])('refuses %s %s %s', (name, typed, type, message) => {
    expect(() => mib.parseValue(mib.resolve(name), typed, type)).toThrow(message);
  });

  it('lets a value past the limits when asked to', () => {
    expect(mib.parseValue(mib.resolve('ifAdminStatus.1'), '9', 'i', { checked: false })).toEqual(integer(9));
  });
});
