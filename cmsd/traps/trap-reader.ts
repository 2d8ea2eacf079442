import { fieldValue, formatField, formatFields } from '../../protocol/escape.js';
import { Tag, VarbindCursor } from '../../snmp/codec/index.js';
import { OidCache } from '../../snmp/codec/oid-cache.js';
import type { Credentials, Oid, Varbind } from '../../snmp/codec/types.js';
import { type Notification, SNMP_TRAP_ADDRESS, SNMP_TRAP_ENTERPRISE } from '../../snmp/manager/notification.js';
import type { Mib } from '../../snmp/mib/index.js';

const CACHED_NAMES = 20_000;
/** Past this the line is cut; the journal still has every varbind. */
const LONGEST_VARBIND_TEXT = 16_000;
const FACTORY_COMMUNITIES = ['public', 'private'];
const NO_ADDRESS = '0.0.0.0';

export interface ReadTrap {
  /** `<name> from=<address> <key>=<value> ...`, escaped. */
  text: string;
  /** The raw varbinds in base64. */
  data: string;
  /** The sender's own. They point into the datagram, so they are not for keeping. */
  varbinds: Varbind[];
}

interface Name {
  oid: Oid;
  /** ` ifIndex.1=` */
  prefix: string;
  /** The latest number under this name and its field, since most are labels or indexes that come again. */
  latest: Varbind | undefined;
  field: string;
}

/** Finds configured secrets as whole words, in bytes read as Latin-1. */
function secretFinder(credentials: readonly Credentials[]): RegExp | undefined {
  const secrets = credentials
    .flatMap((each) => (each.version === '3' ? [each.authKey, each.privKey] : [each.community, each.writeCommunity]))
    .flatMap((secret) =>
      secret && !FACTORY_COMMUNITIES.includes(secret) ? [Buffer.from(secret).toString('latin1')] : [],
    )
    .sort((a, b) => b.length - a.length)
    .map((secret) => secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return secrets.length === 0 ? undefined : new RegExp(`(?<![a-zA-Z0-9])(?:${secrets.join('|')})(?![a-zA-Z0-9])`, 'g');
}

/** Turns a notification into its line and its stored form, in one pass over its bytes. */
export class TrapReader {
  private readonly cursor: VarbindCursor = new VarbindCursor();
  private readonly names: OidCache<Name> = new OidCache(CACHED_NAMES, (oid = '') => {
    return {
      oid,
      prefix: ` ${formatField([this.mib.name(oid) || 'unreadable', 0]).slice(0, -1)}`,
      latest: undefined,
      field: '',
    };
  });
  private readonly secrets: RegExp | undefined;
  private head: { trapOid: Oid; from: string; text: string } = { trapOid: '', from: '', text: '' };

  constructor(
    readonly mib: Mib,
    credentials: readonly Credentials[],
  ) {
    this.secrets = secretFinder(credentials);
  }

  /** `from` differs from the notification's source when a forwarder has named the origin. */
  read(notification: Notification, from: string, charset: string | undefined): ReadTrap {
    const { cursor } = this;
    const varbinds: Varbind[] = [];
    let { raw } = notification;
    let fields = '';
    // The first two are sysUpTime.0 and snmpTrapOID.0.
    cursor.reset(raw).next();
    cursor.next();
    while (cursor.next()) {
      const name = this.names.get(cursor.bytes, cursor.oidStart, cursor.oidEnd);
      const { oid, latest } = name;
      if (this.secrets && (cursor.tag === Tag.OctetString || cursor.type === 'Opaque' || cursor.type === 'Invalid')) {
        raw = this.hideSecrets(this.secrets, raw, raw === notification.raw);
      }
      // Translation from v1 adds these two.
      if (notification.v1 && (oid === SNMP_TRAP_ADDRESS || oid === SNMP_TRAP_ENTERPRISE)) continue;
      const isRepeat = latest?.type === cursor.type && latest.value === cursor.number;
      const varbind = isRepeat ? latest : this.varbindAtCursor(oid);
      varbinds.push(varbind);
      if (fields.length <= LONGEST_VARBIND_TEXT) fields += isRepeat ? name.field : this.field(name, varbind, charset);
    }
    if (fields.length > LONGEST_VARBIND_TEXT) fields += ' truncated=true';
    const text = this.headOf(notification.trapOid, from) + fields + remarks(notification, from);
    return { text, data: raw.toString('base64'), varbinds };
  }

  private field(name: Name, varbind: Varbind, charset: string | undefined): string {
    const value = this.mib.format(varbind, charset === undefined ? undefined : { charset });
    const field = [name.prefix, fieldValue(value.slice(0, LONGEST_VARBIND_TEXT))].join('');
    if (typeof varbind.value === 'number') [name.latest, name.field] = [varbind, field];
    return field;
  }

  private headOf(trapOid: Oid, from: string): string {
    if (this.head.trapOid !== trapOid || this.head.from !== from) {
      this.head = { trapOid, from, text: [this.trapName(trapOid), from].join(' from=') };
    }
    return this.head.text;
  }

  /** On its way through v1, a notification defined without a zero before its last arc gains one. */
  private trapName(oid: Oid): string {
    const name = this.mib.name(oid);
    const dot = oid.lastIndexOf('.');
    if (name !== oid || !oid.startsWith('.0.', dot - 2)) return name;
    const defined = this.mib.at(oid.slice(0, dot - 2) + oid.slice(dot));
    return defined?.kind === 'notification' ? defined.name : name;
  }

  private varbindAtCursor(oid: Oid): Varbind {
    const { cursor } = this;
    const { type } = cursor;
    if (type === 'Integer' || type === 'Counter32' || type === 'Gauge32' || type === 'TimeTicks') {
      return { oid, type, value: cursor.number };
    }
    if (type !== 'OctetString') return cursor.varbind();
    return { oid, type, value: cursor.bytes.subarray(cursor.valueStart, cursor.valueEnd) };
  }

  /**
   * Devices quote communities in authentication failures and in logged commands. Stars of the same length keep the
   * encoding whole. They go into a copy, since an inform is answered with its own bytes.
   */
  private hideSecrets(secrets: RegExp, raw: Buffer, isOriginal: boolean): Buffer {
    const { cursor } = this;
    const value = cursor.bytes.toString('latin1', cursor.valueStart, cursor.valueEnd);
    if (value.search(secrets) < 0) return raw;
    const copy = isOriginal ? Buffer.from(raw) : raw;
    copy.write(
      value.replace(secrets, (secret) => '*'.repeat(secret.length)),
      cursor.valueStart,
      'latin1',
    );
    cursor.bytes = copy;
    return copy;
  }
}

/** What the line says beyond the varbinds, and only when there is something to say. */
function remarks({ source, v1, trapAddress, malformed }: Notification, from: string): string {
  let text = source === from ? '' : ` via=${source}`;
  const claimed = v1 && (trapAddress ?? v1.agentAddress);
  if (claimed && claimed !== from && claimed !== NO_ADDRESS) text += ` agentAddress=${claimed}`;
  return malformed === undefined ? text : `${text} ${formatFields([['malformed', malformed]])}`;
}
