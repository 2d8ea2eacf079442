import { VarbindCursor } from '../codec/cursor.js';
import { formatIpAddress, parseIpAddress } from '../codec/ip-address.js';
import { OidCache } from '../codec/oid-cache.js';
import { decodeOid, encodeOid, isOid } from '../codec/oid.js';
import type { Pdu, ReceivedPdu, TrapV1Fields } from '../codec/pdu.js';
import { Tag } from '../codec/tags.js';
import type { Oid, Varbind } from '../codec/types.js';
import { decodeVarbinds, isException } from '../codec/varbinds.js';
import { BerWriter } from '../codec/writer.js';
import { isNamed } from './fetch.js';
import {
  type NotificationBody,
  SNMP_TRAPS,
  SNMP_TRAP_ADDRESS,
  SNMP_TRAP_COMMUNITY,
  SNMP_TRAP_ENTERPRISE,
  SNMP_TRAP_OID,
  SYS_UP_TIME,
} from './notification.js';

const UPTIME = encodeOid(SYS_UP_TIME);
const TRAP_OID = encodeOid(SNMP_TRAP_OID);
const ADDRESS = encodeOid(SNMP_TRAP_ADDRESS);
const COMMUNITY = encodeOid(SNMP_TRAP_COMMUNITY);
const ENTERPRISE = encodeOid(SNMP_TRAP_ENTERPRISE);
const ENTERPRISE_SPECIFIC = 6;
const NO_TRAP_OID = '0.0';
const NO_ADDRESS = '0.0.0.0';

const cursor = new VarbindCursor();
const writer = new BerWriter();

/** A received trap or inform, brought into SNMPv2's form by RFC 3584, 3.1. */
export class NormalisedBody implements NotificationBody {
  trapOid: string = NO_TRAP_OID;
  uptime: number | undefined;
  readonly raw: Buffer;
  readonly v1: TrapV1Fields | undefined;
  trapAddress: string | undefined;
  malformed: string | undefined;
  /** Where the sender's own varbinds lie in `raw`. */
  private payloadStart: number = 0;
  private payloadEnd: number = 0;
  private decoded: Varbind[] | undefined;

  constructor(pdu: ReceivedPdu) {
    this.v1 = pdu.trap;
    this.raw = (pdu.trap ? undefined : this.readWellFormed(pdu)) ?? this.rebuild(pdu);
  }

  get varbinds(): Varbind[] {
    return (this.decoded ??= decodeVarbinds(this.raw, this.payloadStart, this.payloadEnd));
  }

  /** The usual case, which needs no copy. */
  private readWellFormed({ bytes, start, end }: ReceivedPdu): Buffer | undefined {
    cursor.reset(bytes, start, end);
    const uptime = cursor.next() && cursor.type === 'TimeTicks' ? uptimeAtCursor() : undefined;
    const trapOid = cursor.next() && cursor.tag === Tag.ObjectIdentifier ? trapOidAtCursor() : undefined;
    if (uptime === undefined || trapOid === undefined) return undefined;
    this.payloadStart = cursor.end - start;
    this.payloadEnd = end - start;
    while (cursor.next()) {
      if (isNamed(cursor, COMMUNITY)) return undefined;
      this.trapAddress ??= addressAtCursor();
    }
    if (cursor.broken) return undefined;
    this.uptime = uptime;
    this.trapOid = trapOid;
    return bytes.subarray(start, end);
  }

  private rebuild({ bytes, start, end, trap }: ReceivedPdu): Buffer {
    const payload: Buffer[] = [];
    let trapOid: Oid | undefined;
    let inPlace = true;
    let hasEnterprise = false;
    cursor.reset(bytes, start, end);
    for (let position = 0; cursor.next(); position++) {
      const foundUptime = trap || this.uptime !== undefined ? undefined : uptimeAtCursor();
      const foundOid = trap || trapOid !== undefined ? undefined : trapOidAtCursor();
      this.uptime ??= foundUptime;
      trapOid ??= foundOid;
      this.trapAddress ??= addressAtCursor();
      hasEnterprise ||= isNamed(cursor, ENTERPRISE);
      if (foundUptime !== undefined) inPlace &&= position === 0 && cursor.type === 'TimeTicks';
      else if (foundOid !== undefined) inPlace &&= position === 1 && cursor.type === 'ObjectIdentifier';
      else if (!isNamed(cursor, COMMUNITY)) payload.push(bytes.subarray(cursor.start, cursor.end));
    }
    if (cursor.broken) this.malformed = 'the varbind list is damaged';
    if (trap) {
      this.uptime = trap.uptime;
      trapOid = trapOidOf(trap);
      if (trap.generic < 0 || trap.generic > ENTERPRISE_SPECIFIC) this.malformed = `generic trap ${trap.generic}`;
    } else if (trapOid === undefined) {
      this.malformed = 'snmpTrapOID.0 is missing';
      trapOid = standInTrapOid(payload);
    } else if (this.uptime === undefined) this.malformed = 'sysUpTime.0 is missing';
    else if (!inPlace) this.malformed = 'sysUpTime.0 and snmpTrapOID.0 are out of place or of the wrong type';
    if (trapOid !== undefined && isOid(trapOid)) this.trapOid = trapOid;
    else if (trapOid !== undefined) this.malformed = 'the trap OID is not valid';
    return this.encode(payload, hasEnterprise);
  }

  private encode(payload: Buffer[], hasEnterprise: boolean): Buffer {
    const { v1 } = this;
    writer.reset();
    if (v1 && !hasEnterprise && isOid(v1.enterprise)) {
      writeVarbind(ENTERPRISE, () => writer.octets(encodeOid(v1.enterprise), Tag.ObjectIdentifier));
    }
    if (v1?.agentAddress && v1.agentAddress !== NO_ADDRESS && this.trapAddress === undefined) {
      writeVarbind(ADDRESS, () => writer.octets(parseIpAddress(v1.agentAddress), Tag.IpAddress));
    }
    const after = writer.length;
    for (const varbind of payload.reverse()) writer.raw(varbind);
    const from = writer.length;
    writeVarbind(TRAP_OID, () => writer.octets(encodeOid(this.trapOid), Tag.ObjectIdentifier));
    writeVarbind(UPTIME, () => writer.integer(this.uptime ?? 0, Tag.TimeTicks));
    this.payloadStart = writer.length - from;
    this.payloadEnd = writer.length - after;
    return writer.finish();
  }
}

function writeVarbind(name: Buffer, writeValue: () => void): void {
  const mark = writer.length;
  writeValue();
  writer.octets(name, Tag.ObjectIdentifier);
  writer.wrap(Tag.Sequence, mark);
}

/** Some senders leave the instance off the two leading names. */
function isInstanceOrObject(name: Buffer): boolean {
  return isNamed(cursor, name) || isNamed(cursor, name.subarray(0, -1));
}

function uptimeAtCursor(): number | undefined {
  return Number.isInteger(cursor.number) && isInstanceOrObject(UPTIME) ? cursor.number >>> 0 : undefined;
}

const trapOids = new OidCache(1000, (oid) => oid);

function trapOidAtCursor(): Oid | undefined {
  if (!isInstanceOrObject(TRAP_OID)) return undefined;
  if (cursor.type === 'ObjectIdentifier') return trapOids.get(cursor.bytes, cursor.valueStart, cursor.valueEnd);
  // Scripts that send traps often give the OID as text.
  const text = cursor.type === 'OctetString' ? cursor.octets().toString('latin1').replace(/^\./, '') : '';
  return isOid(text) ? text : undefined;
}

function addressAtCursor(): string | undefined {
  if (cursor.type !== 'IpAddress' || !isNamed(cursor, ADDRESS)) return undefined;
  return formatIpAddress(cursor.bytes, cursor.valueStart, cursor.valueEnd) || undefined;
}

/** Some senders put the trap's OID under sysObjectID.0. */
function standInTrapOid(payload: Buffer[]): Oid | undefined {
  const [first] = payload.slice(0, 1).flatMap((raw) => decodeVarbinds(raw));
  return first?.type === 'ObjectIdentifier' && first.oid.startsWith('1.3.6.1.2.1.1.2') ? first.value : undefined;
}

function trapOidOf({ enterprise, generic, specific }: TrapV1Fields): Oid {
  return generic >= 0 && generic < ENTERPRISE_SPECIFIC ? `${SNMP_TRAPS}.${generic + 1}` : `${enterprise}.0.${specific}`;
}

/** RFC 3584, 3.2. Values that v1 cannot carry are left out, where the RFC would give up the whole trap. */
export function toTrapV1(raw: Uint8Array, agentAddress: string | undefined): Pdu {
  const payload: Buffer[] = [];
  let [uptime, trapOid, enterprise, address]: [number?, Oid?, Oid?, string?] = [];
  for (cursor.reset(raw); cursor.next();) {
    if (uptime === undefined && (uptime = uptimeAtCursor()) !== undefined) continue;
    if (trapOid === undefined && (trapOid = trapOidAtCursor()) !== undefined) continue;
    if (isNamed(cursor, ADDRESS)) address ??= addressAtCursor();
    else if (isNamed(cursor, ENTERPRISE)) enterprise ??= decodeOid(cursor.bytes, cursor.valueStart, cursor.valueEnd);
    else if (cursor.tag !== Tag.Counter64 && !isException(cursor)) {
      payload.push(cursor.bytes.subarray(cursor.start, cursor.end));
    }
  }
  const arcs = (trapOid ?? NO_TRAP_OID).split('.');
  const last = Number(arcs.pop());
  const generic = arcs.join('.') === SNMP_TRAPS && last >= 1 && last <= 6 ? last - 1 : ENTERPRISE_SPECIFIC;
  if (arcs.length > 2 && arcs.at(-1) === '0') arcs.pop();
  const specific = generic === ENTERPRISE_SPECIFIC;
  const trap = {
    enterprise: specific ? arcs.join('.') : (enterprise ?? SNMP_TRAPS),
    agentAddress: [address, agentAddress].find((each) => each && !each.includes(':')) ?? NO_ADDRESS,
    generic,
    specific: specific ? last : 0,
    uptime: uptime ?? 0,
  };
  return { type: 'TrapV1', trap, varbinds: Buffer.concat(payload) };
}

/** Adds snmpTrapAddress.0, as a forwarder does, unless the list has one or the address is not IPv4. */
export function withTrapAddress(raw: Uint8Array, address: string | undefined): Uint8Array {
  if (!address || address.includes(':')) return raw;
  for (cursor.reset(raw); cursor.next();) if (isNamed(cursor, ADDRESS)) return raw;
  writer.reset();
  writeVarbind(ADDRESS, () => writer.octets(parseIpAddress(address), Tag.IpAddress));
  writer.raw(raw);
  return writer.finish();
}
