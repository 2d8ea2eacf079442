import { isIP } from 'node:net';
import { formatIpAddress, parseIpAddress } from '../../snmp/codec/ip-address.js';

const MOST_HOST_BITS = 16;
const MOST_ADDRESSES = 2 ** MOST_HOST_BITS;

function hostsOf(range: string): string[] {
  const [address = '', digits, ...extra] = range.split('/');
  const bits = isIP(address) === 4 ? 32 : 128;
  const hostBits = digits === undefined ? 0 : /^\d+$/.test(digits) ? bits - Number(digits) : -1;
  if (!isIP(address) || address.includes('%') || hostBits < 0 || extra.length > 0) {
    throw new Error(`"${range}" is not a range; write it like 192.0.2.0/24 or 2001:db8::/120`);
  }
  if (hostBits > MOST_HOST_BITS) {
    throw new Error(`${range} is too large; the most is ${MOST_ADDRESSES} addresses, a /${bits - MOST_HOST_BITS}`);
  }
  const bytes = Buffer.from(parseIpAddress(address));
  const size = 2 ** hostBits;
  const base = bytes.readUInt16BE(bytes.length - 2) & -size;
  const hosts = Array.from({ length: size }, (_, offset) => {
    bytes.writeUInt16BE(base + offset, bytes.length - 2);
    return formatIpAddress(bytes, 0, bytes.length);
  });
  // The ends of an IPv4 subnet are its own address and its broadcast address.
  return bits === 32 && size > 2 ? hosts.slice(1, -1) : hosts;
}

/** Each address of these CIDR ranges, once and in order. Throws when one is no range, or there are too many. */
export function addressesIn(ranges: readonly string[]): string[] {
  const hosts = new Set<string>();
  for (const range of ranges) {
    for (const host of hostsOf(range)) hosts.add(host);
    if (hosts.size > MOST_ADDRESSES)
      throw new Error(`the ranges hold more than ${MOST_ADDRESSES} addresses; give fewer`);
  }
  return [...hosts];
}
