import { createHash } from 'node:crypto';
import { isIPv4 } from 'node:net';
import { type JournalEvent, readChange } from '../../protocol/events.js';
import { Value } from '../../snmp/agent/values.js';
import { encodeOid, encodeVarbinds, type Oid, type Varbind, VarbindCursor } from '../../snmp/codec/index.js';
import { isNamed } from '../../snmp/manager/fetch.js';
import { notificationVarbinds } from '../../snmp/manager/notification.js';
import type { NotificationContent } from '../../snmp/manager/sender.js';
import { type IcmsOids, icmsOids, indexOf, statusValue, suffixOf, timeValue, TokenColumn } from '../agent/icms-mib.js';

/** Ends a loop even if it is made of daemons that lose their identity at each pass. */
const MOST_HOPS = 16;

const cursor = new VarbindCursor();

/** The OID of a received trap, which its second stored varbind holds. */
export function trapOidOf({ data = '' }: JournalEvent): Oid {
  cursor.reset(Buffer.from(data, 'base64')).next();
  const varbind = cursor.next() ? cursor.varbind() : undefined;
  return varbind?.type === 'ObjectIdentifier' ? varbind.value : '';
}

/** Makes the notification that carries an event. */
export class Composer {
  private readonly oids: IcmsOids;
  private readonly pathName: Buffer;
  private readonly timeName: Buffer;
  /** This daemon in an icmsEventPath. */
  private readonly mark: string;

  constructor(root: Oid, engineId: Uint8Array) {
    this.oids = icmsOids(root);
    this.pathName = encodeOid(this.oids.eventPath);
    this.timeName = encodeOid(this.oids.eventTime);
    this.mark = createHash('sha256').update(engineId).digest('hex').slice(0, 12);
  }

  /** Undefined for a trap that has been here before. */
  compose(event: JournalEvent): NotificationContent | undefined {
    return event.kind === 'change' ? this.change(event) : this.trap(event);
  }

  private change({ token, text, time }: JournalEvent): NotificationContent {
    const { from, to, reason } = readChange(text);
    const { tokenChange, tokenEntry, eventTime, eventPath } = this.oids;
    const suffix = suffixOf(indexOf(token));
    const payload: Varbind[] = [
      { ...Value.text(token), oid: `${tokenEntry}.${TokenColumn.name}.${suffix}` },
      { ...statusValue(to), oid: `${tokenEntry}.${TokenColumn.status}.${suffix}` },
      { ...statusValue(from), oid: `${tokenEntry}.${TokenColumn.previous}.${suffix}` },
      { ...Value.text(reason), oid: `${tokenEntry}.${TokenColumn.reason}.${suffix}` },
      { ...timeValue(time), oid: eventTime },
      { ...Value.text(this.mark), oid: eventPath },
    ];
    return { raw: encodeVarbinds(notificationVarbinds(tokenChange, (performance.now() / 10) >>> 0, payload)) };
  }

  /** The trap as it came, and after it when it first came and which daemons have passed it on. */
  private trap({ data = '', text, time }: JournalEvent): NotificationContent | undefined {
    const raw = Buffer.from(data, 'base64');
    const kept: Buffer[] = [];
    const path: string[] = [];
    let isFirstHop = true;
    for (cursor.reset(raw); cursor.next();) {
      isFirstHop &&= !isNamed(cursor, this.timeName);
      if (!isNamed(cursor, this.pathName)) kept.push(raw.subarray(cursor.start, cursor.end));
      else path.push(...(raw.toString('latin1', cursor.valueStart, cursor.valueEnd).match(/\b[\da-f]{12}\b/g) ?? []));
    }
    if (path.includes(this.mark) || path.length >= MOST_HOPS) return undefined;
    const from = /^\S+ from=(\S+)/.exec(text)?.[1] ?? '';
    const added: Varbind[] = [];
    if (isFirstHop) added.push({ ...timeValue(time), oid: this.oids.eventTime });
    // snmpTrapAddress can hold only IPv4.
    if (isFirstHop && !isIPv4(from)) added.push({ ...Value.text(from), oid: this.oids.eventSource });
    added.push({ ...Value.text([...path, this.mark].join(' ')), oid: this.oids.eventPath });
    return { raw: Buffer.concat([...kept, encodeVarbinds(added)]), ...(isIPv4(from) && { agentAddress: from }) };
  }
}
