import { createHash } from 'node:crypto';
import { STATUSES, type Status } from '../../protocol/state.js';
import { Value } from '../../snmp/agent/values.js';
import type { Oid, SnmpValue } from '../../snmp/codec/types.js';

// What docs/ICMS-MIB.txt lays down, for the agent and the forwarder alike.

export const PLAYPEN_ENTERPRISE: string = '8072';

const ARCS = {
  tokenChange: '0.1',
  daemon: '1',
  counts: '2',
  siteEntry: '3.1',
  tokenEntry: '4.1',
  maintenanceEntry: '5.1',
  eventTime: '6.1.0',
  eventPath: '6.2.0',
  eventSource: '6.3.0',
} as const;

export type IcmsOids = Readonly<Record<keyof typeof ARCS, Oid>>;

export const TokenColumn = {
  name: 2,
  status: 3,
  since: 4,
  reason: 5,
  description: 6,
  previous: 7,
  cause: 8,
  problem: 9,
  flags: 10,
  control: 11,
} as const;

export const LONGEST_INDEX: number = 96;
const DIGEST_LENGTH = 16;

export function icmsOids(root: Oid): IcmsOids {
  return Object.fromEntries(Object.entries(ARCS).map(([name, arcs]) => [name, `${root}.${arcs}`])) as IcmsOids;
}

/** A token's name is its index, so a row keeps its OID across restarts and on every daemon. No token holds a `~`. */
export function indexOf(token: string): string {
  if (token.length <= LONGEST_INDEX) return token;
  const digest = createHash('sha256').update(token).digest('hex').slice(0, DIGEST_LENGTH);
  return `${token.slice(0, LONGEST_INDEX - DIGEST_LENGTH - 1)}~${digest}`;
}

/** An IMPLIED string index, dotted. */
export function suffixOf(index: string): string {
  return Buffer.from(index, 'latin1').join('.');
}

export function statusValue(status: Status): SnmpValue {
  return Value.integer(STATUSES.indexOf(status) + 1);
}

/** A DateAndTime in UTC. */
export function timeValue(time: number): SnmpValue {
  const date = new Date(time);
  const [year, tenths] = [date.getUTCFullYear(), Math.floor(date.getUTCMilliseconds() / 100)];
  const day = [year >> 8, year, date.getUTCMonth() + 1, date.getUTCDate()];
  const clock = [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds(), tenths];
  return Value.string(Uint8Array.of(...day, ...clock, '+'.charCodeAt(0), 0, 0));
}
