import { encodeOid } from '../../../snmp/codec/index.js';

export const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** One short element, written without the codec under test. */
export function tlv(tag: number, ...parts: Uint8Array[]) {
  const contents = Buffer.concat(parts);
  const length = contents.length < 128 ? [contents.length] : [0x82, contents.length >> 8, contents.length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), contents]);
}

/** A varbind whose value is given in hex, tag and length included, so that it can be wrong. */
export const rawVarbind = (oid: string, value: string) => tlv(0x30, tlv(0x06, encodeOid(oid)), hex(value));
