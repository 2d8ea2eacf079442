import { readFileSync } from 'node:fs';
import { endianness } from 'node:os';
import { parseIpAddress } from '../../snmp/codec/ip-address.js';

export interface Backlog {
  /** Waiting in the receive buffer, as the kernel counts them. */
  bytes: number;
  /** Datagrams that found the buffer full, since the socket was opened. */
  drops: number;
}

/** A local address as /proc/net/udp writes it: 32-bit words in the machine's byte order, then the port. */
function procAddress(bytes: Buffer, port: number): string {
  const words = endianness() === 'LE' ? bytes.swap32() : bytes;
  return `${words.toString('hex')}:${port.toString(16).padStart(4, '0')}`.toUpperCase();
}

/** What Linux tells of the UDP socket bound to this address. Other systems tell nothing. */
export function socketBacklog(address: string, port: number): Backlog | undefined {
  let table: string;
  try {
    table = readFileSync(address.includes(':') ? '/proc/net/udp6' : '/proc/net/udp', 'latin1');
  } catch {
    return undefined;
  }
  const at = table.indexOf(`: ${procAddress(parseIpAddress(address.replace(/%.*/, '')), port)} `);
  if (at < 0) return undefined;
  const [, , , queues = '', ...rest] = table
    .slice(at + 1, table.indexOf('\n', at))
    .trim()
    .split(/ +/);
  return { bytes: Number.parseInt(queues.split(':')[1] ?? '0', 16), drops: Number(rest.at(-1)) || 0 };
}
