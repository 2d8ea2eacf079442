import { SocketAddress, isIPv4, isIPv6 } from 'node:net';

/** For 0, 4 or 16 bytes. */
export function formatIpAddress(bytes: Buffer, start: number, end: number): string {
  if (end === start) return '';
  if (end - start === 4) return `${bytes[start]}.${bytes[start + 1]}.${bytes[start + 2]}.${bytes[start + 3]}`;
  const groups = Array.from({ length: 8 }, (_, group) => bytes.readUInt16BE(start + group * 2).toString(16));
  return new SocketAddress({ address: groups.join(':'), family: 'ipv6' }).address;
}

export function parseIpAddress(text: string): Buffer {
  if (text === '') return Buffer.alloc(0);
  if (isIPv4(text)) return Buffer.from(text.split('.').map(Number));
  if (!isIPv6(text) || text.includes('%')) throw new RangeError(`${JSON.stringify(text)} is not an IP address`);
  const [head = [], tail = []] = text.split('::').map((half) => half.split(':').flatMap(groupBytes));
  return Buffer.from([...head, ...new Array<number>(16 - head.length - tail.length).fill(0), ...tail]);
}

function groupBytes(group: string): number[] {
  if (group === '') return [];
  if (group.includes('.')) return group.split('.').map(Number);
  const value = parseInt(group, 16);
  return [value >> 8, value & 0xff];
}
