import { type Pdu, type ReceivedPdu, readPdu, writePdu } from './pdu.js';
import { BerReader, DecodeError, asBuffer } from './reader.js';
import { Tag } from './tags.js';
import { BerWriter } from './writer.js';

/** The largest UDP payload over IPv4. */
export const MAX_MESSAGE_SIZE: number = 65507;

export const USM_SECURITY_MODEL: number = 3;

export const MessageFlag = { auth: 1, priv: 2, reportable: 4 } as const;

export interface CommunityMessage {
  version: '1' | '2c';
  /** Where the community lies in `pdu.bytes`; see `communityOf` and `hasCommunity`. */
  communityStart: number;
  communityEnd: number;
  pdu: ReceivedPdu;
  /** How many bytes of the datagram came after the message. */
  surplus: number;
}

/** An SNMPv3 message before USM has checked or decrypted it. The buffers are views of the datagram. */
export interface V3Message {
  version: '3';
  messageId: number;
  maxSize: number;
  flags: number;
  engineId: Buffer;
  boots: number;
  time: number;
  user: Buffer;
  digestStart: number;
  digestEnd: number;
  salt: Buffer;
  /** The message ends at `end`; its scoped PDU, plain or encrypted, begins at `dataStart`. */
  bytes: Buffer;
  dataStart: number;
  end: number;
  surplus: number;
}

export type Message = CommunityMessage | V3Message;

/** Reads the envelope, and leaves the varbinds encoded. Throws DecodeError, and nothing else. */
export function decodeMessage(datagram: Uint8Array): Message {
  const reader = new BerReader(asBuffer(datagram));
  reader.enter('message', Tag.Sequence);
  const surplus = datagram.length - reader.end;
  const version = reader.integer('version');
  if (version === 3) return readV3(reader, surplus);
  if (version !== 0 && version !== 1) throw new DecodeError(`unknown version ${version}`, 'unknown-version');
  reader.element('community', Tag.OctetString);
  const { start: communityStart, stop: communityEnd } = reader;
  return { version: version === 0 ? '1' : '2c', communityStart, communityEnd, pdu: readPdu(reader), surplus };
}

function readV3(reader: BerReader, surplus: number): V3Message {
  const end = reader.enter('header', Tag.Sequence);
  const messageId = reader.integer('message ID');
  const maxSize = reader.integer('maximum size');
  reader.element('flags', Tag.OctetString);
  const flags = reader.stop > reader.start ? (reader.bytes[reader.start] ?? 0) : 0;
  if (flags & MessageFlag.priv && !(flags & MessageFlag.auth)) throw new DecodeError('privacy without authentication');
  if (reader.integer('security model') !== USM_SECURITY_MODEL) throw new DecodeError('the security model is not USM');
  reader.leave(end);
  reader.enter('security parameters', Tag.OctetString);
  const dataStart = reader.end;
  reader.enter('security parameters', Tag.Sequence);
  const engineId = reader.octets('engine ID');
  const boots = reader.integer('engine boots');
  const time = reader.integer('engine time');
  const user = reader.octets('user name');
  reader.element('digest', Tag.OctetString);
  const { bytes, start: digestStart, stop: digestEnd } = reader;
  const salt = reader.octets('salt');
  // prettier-ignore
  return {
    version: '3', messageId, maxSize, flags, engineId, boots, time, user, digestStart, digestEnd, salt,
    bytes, dataStart, end, surplus,
  };
}

export function communityOf({ pdu, communityStart, communityEnd }: CommunityMessage): Buffer {
  return pdu.bytes.subarray(communityStart, communityEnd);
}

/** The time taken does not depend on where the two differ. */
export function hasCommunity({ pdu, communityStart, communityEnd }: CommunityMessage, community: Uint8Array): boolean {
  if (communityEnd - communityStart !== community.length) return false;
  let difference = 0;
  for (let at = 0; at < community.length; at++) {
    difference |= (community[at] ?? 0) ^ (pdu.bytes[communityStart + at] ?? 0);
  }
  return difference === 0;
}

const writer = new BerWriter();

export function encodeCommunityMessage(version: '1' | '2c', community: string | Uint8Array, pdu: Pdu): Buffer {
  writePdu(writer.reset(), pdu);
  writer.octets(typeof community === 'string' ? Buffer.from(community) : community);
  writer.integer(version === '1' ? 0 : 1);
  writer.wrap(Tag.Sequence, 0);
  return writer.finish();
}
