import { BlockList, isIP } from 'node:net';

/** A client on a dual-stack socket shows as `::ffff:192.0.2.7`; it is the same host as `192.0.2.7`. */
export function plainAddress(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)/i, '');
}

/** A range of addresses in CIDR form, or one address. */
export class Network {
  /** Longer is more specific. An IPv4 prefix counts as its IPv4-mapped form. */
  readonly prefixLength: number;
  private readonly range: BlockList = new BlockList();

  constructor(readonly text: string) {
    const [address = '', digits, ...extra] = text.split('/');
    const bits = isIP(address) === 4 ? 32 : 128;
    const length = digits === undefined ? bits : /^\d+$/.test(digits) ? Number(digits) : Infinity;
    if (!isIP(address) || length > bits || extra.length > 0) {
      throw new Error(`"${text}" is not an address or a range; write it like 192.0.2.0/24 or 2001:db8::/32`);
    }
    this.range.addSubnet(address, length, bits === 32 ? 'ipv4' : 'ipv6');
    this.prefixLength = length + 128 - bits;
  }

  contains(address: string): boolean {
    const plain = plainAddress(address).replace(/%.*/, '');
    return isIP(plain) !== 0 && this.range.check(plain, isIP(plain) === 4 ? 'ipv4' : 'ipv6');
  }
}

const LOOPBACK = [new Network('127.0.0.0/8'), new Network('::1')];

export function isLoopback(host: string): boolean {
  return host.toLowerCase() === 'localhost' || LOOPBACK.some((network) => network.contains(host));
}
