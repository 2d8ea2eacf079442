import { formatIpAddress, parseIpAddress } from './ip-address.js';
import { decodeOid, encodeOid } from './oid.js';
import { BerReader, DecodeError, readMagnitude } from './reader.js';
import { Tag } from './tags.js';
import type { Oid, Varbind } from './types.js';
import { decodeVarbinds, writeVarbinds } from './varbinds.js';
import { BerWriter } from './writer.js';

const FIRST_PDU_TAG = 0xa0;
const PDU_TYPES = ['Get', 'GetNext', 'Response', 'Set', 'TrapV1', 'GetBulk', 'Inform', 'Trap', 'Report'] as const;

export type PduType = (typeof PDU_TYPES)[number];

export interface TrapV1Fields {
  enterprise: Oid;
  /** Empty when the sender gave no usable address. */
  agentAddress: string;
  generic: number;
  specific: number;
  uptime: number;
}

/** A PDU to send. */
export interface Pdu {
  type: PduType;
  requestId?: number;
  /** For GetBulk, non-repeaters. */
  errorStatus?: number;
  /** For GetBulk, max-repetitions. */
  errorIndex?: number;
  /** For TrapV1, in place of the three numbers. */
  trap?: TrapV1Fields;
  /** Objects, raw varbinds, or something that writes them into the message. */
  varbinds: readonly Varbind[] | Uint8Array | VarbindSource;
}

export interface VarbindSource {
  /** Called for each try of a request, and must write the same each time. */
  writeVarbinds(out: BerWriter): void;
}

/** A PDU as received. Its varbinds are still encoded, from `start` to `end` of `bytes`. */
export interface ReceivedPdu {
  type: PduType;
  requestId: number;
  errorStatus: number;
  errorIndex: number;
  trap: TrapV1Fields | undefined;
  bytes: Buffer;
  start: number;
  end: number;
}

const writer = new BerWriter();

export function encodePdu(pdu: Pdu): Buffer {
  writePdu(writer.reset(), pdu);
  return writer.finish();
}

export function writePdu(out: BerWriter, pdu: Pdu): void {
  const mark = out.length;
  const { varbinds } = pdu;
  if ('writeVarbinds' in varbinds) varbinds.writeVarbinds(out);
  else if (varbinds instanceof Uint8Array) out.raw(varbinds);
  else writeVarbinds(out, varbinds);
  out.wrap(Tag.Sequence, mark);
  if (pdu.type === 'TrapV1') writeTrapFields(out, pdu.trap);
  else {
    out.integer(pdu.errorIndex ?? 0);
    out.integer(pdu.errorStatus ?? 0);
    out.integer(pdu.requestId ?? 0);
  }
  out.wrap(FIRST_PDU_TAG + PDU_TYPES.indexOf(pdu.type), mark);
}

function writeTrapFields(out: BerWriter, trap: TrapV1Fields | undefined): void {
  if (!trap) throw new RangeError('A TrapV1 PDU needs its trap fields');
  out.integer(trap.uptime, Tag.TimeTicks);
  out.integer(trap.specific);
  out.integer(trap.generic);
  out.octets(parseIpAddress(trap.agentAddress), Tag.IpAddress);
  out.octets(encodeOid(trap.enterprise), Tag.ObjectIdentifier);
}

/** Reads the PDU that `reader` stands at. Throws DecodeError. */
export function readPdu(reader: BerReader): ReceivedPdu {
  reader.enter('PDU');
  const type = PDU_TYPES[reader.tag - FIRST_PDU_TAG];
  if (!type) throw new DecodeError('the PDU has an unknown type');
  const trap = type === 'TrapV1' ? readTrapFields(reader) : undefined;
  const requestId = trap ? 0 : reader.integer('request ID');
  const errorStatus = trap ? 0 : reader.integer('error status');
  const errorIndex = trap ? 0 : reader.integer('error index');
  let start = reader.end;
  let end = reader.end;
  // Some senders leave an empty list out, and some miscount a full one.
  if (reader.at < reader.end) {
    if (!reader.header(reader.at, end) || reader.tag !== Tag.Sequence) throw new DecodeError('no varbind list');
    start = reader.start;
    end = Math.min(reader.stop, end);
  }
  return { type, requestId, errorStatus, errorIndex, trap, bytes: reader.bytes, start, end };
}

function readTrapFields(reader: BerReader): TrapV1Fields {
  const { bytes } = reader;
  reader.element('enterprise', Tag.ObjectIdentifier);
  const enterprise = decodeOid(bytes, reader.start, reader.stop) ?? '0.0';
  reader.element('agent address');
  const length = reader.stop - reader.start;
  const agentAddress = length === 4 || length === 16 ? formatIpAddress(bytes, reader.start, reader.stop) : '';
  const generic = reader.integer('generic trap');
  // It becomes an arc, so it is never negative.
  const specific = reader.integer('specific trap') >>> 0;
  reader.element('time stamp');
  const uptime = readMagnitude(bytes, Math.max(reader.start, reader.stop - 4), reader.stop);
  return { enterprise, agentAddress, generic, specific, uptime };
}

export function varbindsOf(pdu: ReceivedPdu): Varbind[] {
  return decodeVarbinds(pdu.bytes, pdu.start, pdu.end);
}

/** A view of the datagram, not a copy. */
export function rawVarbindsOf(pdu: ReceivedPdu): Buffer {
  return pdu.bytes.subarray(pdu.start, pdu.end);
}
