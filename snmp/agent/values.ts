import { isOid } from '../codec/oid.js';
import type { Oid, SnmpType, SnmpValue, Varbind } from '../codec/types.js';
import { StatusError } from './subtree.js';

const TWO_32 = 2 ** 32;

/** Makes values to serve. Counters and ticks wrap and a gauge sticks at its ends, as their types demand. */
export const Value = {
  integer: (value: number): SnmpValue => ({ type: 'Integer', value }),
  gauge: (value: number): SnmpValue => ({
    type: 'Gauge32',
    value: Math.min(Math.max(0, Math.round(value)), TWO_32 - 1),
  }),
  counter: (value: number): SnmpValue => ({ type: 'Counter32', value: value >>> 0 }),
  counter64: (value: number | bigint): SnmpValue => ({
    type: 'Counter64',
    value: BigInt.asUintN(64, typeof value === 'bigint' ? value : BigInt(Math.floor(value))),
  }),
  ticks: (value: number): SnmpValue => ({ type: 'TimeTicks', value: value >>> 0 }),
  string: (value: string | Uint8Array): SnmpValue => ({ type: 'OctetString', value: Buffer.from(value) }),
  /** Cut to the 255 bytes of a DisplayString or SnmpAdminString, between characters. */
  text: (value: string): SnmpValue => {
    const bytes = Buffer.from(value);
    let end = Math.min(bytes.length, 255);
    while (((bytes[end] ?? 0) & 0xc0) === 0x80) end--;
    return { type: 'OctetString', value: bytes.subarray(0, end) };
  },
  oid: (value: Oid): SnmpValue => ({ type: 'ObjectIdentifier', value }),
  ipAddress: (value: string): SnmpValue => ({ type: 'IpAddress', value }),
};

/** What a manager may write to an object. */
export interface Accepts {
  type: SnmpType;
  /** Least and greatest value of a number. */
  range?: readonly [number, number];
  /** Least and greatest length of a string, in bytes. */
  size?: readonly [number, number];
  /** The numbers of an enumeration. */
  oneOf?: readonly number[];
}

const INTEGER_RANGE = [-TWO_32 / 2, TWO_32 / 2 - 1] as const;
const UNSIGNED_RANGE = [0, TWO_32 - 1] as const;

/** The checks of RFC 3416, 4.2.5, in its order. */
export function checkValue(varbind: Varbind, { type, range, size, oneOf }: Accepts): void {
  const { oid, value } = varbind;
  const outside = (number: number, [least, most]: readonly [number, number]): boolean =>
    number < least || number > most;
  if (varbind.type === 'Invalid' || varbind.warning) throw new StatusError('wrongEncoding', oid);
  if (varbind.type !== type) throw new StatusError('wrongType', oid);
  if (size && value instanceof Uint8Array && outside(value.length, size)) throw new StatusError('wrongLength', oid);
  if (varbind.type === 'ObjectIdentifier' && !isOid(varbind.value)) throw new StatusError('wrongValue', oid);
  if (typeof value !== 'number') return;
  const widest =
    type === 'Float' || type === 'Double' ? undefined : type === 'Integer' ? INTEGER_RANGE : UNSIGNED_RANGE;
  if ((widest && outside(value, widest)) || (range && outside(value, range)) || oneOf?.includes(value) === false) {
    throw new StatusError('wrongValue', oid);
  }
}
