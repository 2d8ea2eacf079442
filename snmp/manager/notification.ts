import type { TrapV1Fields } from '../codec/pdu.js';
import type { Credentials, Oid, SnmpVersion, Varbind } from '../codec/types.js';

export const SYS_UP_TIME: string = '1.3.6.1.2.1.1.3.0';
export const SNMP_TRAP_OID: string = '1.3.6.1.6.3.1.1.4.1.0';
export const SNMP_TRAP_ENTERPRISE: string = '1.3.6.1.6.3.1.1.4.3.0';
export const SNMP_TRAP_ADDRESS: string = '1.3.6.1.6.3.18.1.3.0';
export const SNMP_TRAP_COMMUNITY: string = '1.3.6.1.6.3.18.1.4.0';
/** The parent of the six generic traps, coldStart to egpNeighborLoss. */
export const SNMP_TRAPS: string = '1.3.6.1.6.3.1.1.5';

/** What a notification says, in SNMPv2's form whichever version carried it. */
export interface NotificationBody {
  /** `0.0` when the sender named none. */
  readonly trapOid: Oid;
  readonly uptime: number | undefined;
  /** As sent, without sysUpTime.0, snmpTrapOID.0 and snmpTrapCommunity.0. Decoded on first use. */
  readonly varbinds: Varbind[];
  /**
   * Raw varbinds, fit to store and forward: sysUpTime.0, snmpTrapOID.0, then `varbinds`, and for a v1 trap
   * snmpTrapAddress.0 and snmpTrapEnterprise.0. They hold no community.
   */
  readonly raw: Buffer;
  readonly v1: TrapV1Fields | undefined;
  /** snmpTrapAddress.0, if it was sent. Like `v1.agentAddress`, it is only the sender's claim. */
  readonly trapAddress: string | undefined;
  /** What was wrong with a notification that is delivered all the same. */
  readonly malformed: string | undefined;
}

export interface Notification extends NotificationBody {
  readonly version: SnmpVersion;
  readonly kind: 'trap' | 'inform';
  /** Where the datagram came from. */
  readonly source: string;
  readonly sourcePort: number;
  /** The entry of the receiver's list that let it in. */
  readonly credentials: Credentials;
  readonly requestId: number;
  /** In hex. */
  readonly engineId: string | undefined;
  readonly context: string | undefined;
  /** Answers an inform; call it once the event is safe, and for each retransmission. It does nothing for a trap. */
  acknowledge(): void;
}

export function notificationVarbinds(trapOid: Oid, uptime: number, payload: readonly Varbind[] = []): Varbind[] {
  return [
    { oid: SYS_UP_TIME, type: 'TimeTicks', value: uptime },
    { oid: SNMP_TRAP_OID, type: 'ObjectIdentifier', value: trapOid },
    ...payload,
  ];
}
