import { refuse } from '../daemon/config/fields.js';
import { isException, type Oid, Tag, type Varbind } from '../snmp/index.js';
import type { Mib } from '../snmp/mib/index.js';
import { deviceText } from '../snmp/text/device-text.js';
import { type Labels, numberOfLabel } from './profiles/formula.js';

/** The OID of one value. A scalar gets its `.0` if that was left out. */
export function resolveInstance(mib: Mib, name: string): Oid {
  const oid = mib.resolve(name);
  const kind = mib.at(oid)?.kind;
  if (kind === 'column') refuse(`${name} is a column; add the index of a row, as in ${name}.1`);
  if (kind === 'table' || kind === 'row')
    refuse(`${name} is a table; name one of its columns, with the index of a row`);
  return kind === 'scalar' ? `${oid}.0` : oid;
}

export function resolveColumn(mib: Mib, name: string): Oid {
  const oid = mib.resolve(name);
  const { definition, suffix } = mib.describe(oid);
  const kind = definition?.kind;
  const isOther = kind === 'scalar' || (suffix === '' ? kind === 'table' || kind === 'row' : kind === 'column');
  return isOther ? refuse(`${name} is not a column of a table; give one without an index, such as ifDescr`) : oid;
}

/** Whether the device gave a value, readable or not. */
export function isPresent(varbind: Varbind | undefined): varbind is Varbind {
  return varbind !== undefined && !isException(varbind) && varbind.type !== 'Null';
}

/** Whether the agent failed on the object, rather than sending something unreadable. */
export function isRefusal(varbind: Varbind): boolean {
  return varbind.type === 'Invalid' && varbind.tag === Tag.Null;
}

/** A number, also when it was sent as text (`23.5 C`) or as its label. NaN for anything else. */
export function numberIn(varbind: Varbind, labels?: Labels): number {
  if (typeof varbind.value === 'number' || typeof varbind.value === 'bigint') return Number(varbind.value);
  if (varbind.type !== 'OctetString') return NaN;
  const text = deviceText(varbind.value).trim();
  const [, digits] = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(?:\s*[^\d.,:\s-]{1,8})?$/i.exec(text) ?? [];
  return digits === undefined ? (numberOfLabel(labels, text) ?? NaN) : Number(digits);
}

/** Turns one device's values into text. */
export class Wording {
  constructor(
    readonly mib: Mib,
    private readonly charset: string | undefined,
  ) {}

  /** As the MIB would have it shown. */
  format(varbind: Varbind): string {
    return this.mib.format(varbind, { charset: this.charset });
  }

  /** For what is known to be a name or a word. Empty when there is nothing to read. */
  text(varbind: Varbind | undefined): string {
    if (!isPresent(varbind) || varbind.type === 'Invalid') return '';
    const isText = varbind.type === 'OctetString' && !/x/.test(this.mib.describe(varbind.oid).syntax?.hint ?? '');
    return (isText ? deviceText(varbind.value, this.charset) : this.format(varbind)).trim();
  }
}
