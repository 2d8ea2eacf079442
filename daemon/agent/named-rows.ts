import { OidMap } from '../../snmp/agent/oid-map.js';
import type { RowSource } from '../../snmp/agent/rows.js';
import { LONGEST_INDEX, suffixOf } from './icms-mib.js';

const PAST_ANY_BYTE = 0x100;

/** Any suffix as text that sorts among the indexes as the suffix does among theirs. */
function textOf(suffix: string): string {
  if (suffix === '') return '';
  return String.fromCharCode(...suffix.split('.').map((arc) => Math.min(Number(arc), PAST_ANY_BYTE)));
}

/** Rows under an IMPLIED name. Keeping them by the name itself saves a long dotted string for each. */
export class NamedRows<Row> implements RowSource<Row> {
  readonly byIndex: OidMap<Row> = new OidMap((a, b) => (a < b ? -1 : Number(a > b)));
  /** The last answer of `after`, which a walk asks about twice more. */
  private last: [suffix: string, index: string] = ['', ''];

  get(suffix: string): Row | undefined {
    return this.byIndex.get(this.indexAt(suffix));
  }

  after(suffix: string): string | undefined {
    const index = this.byIndex.after(this.indexAt(suffix));
    if (index === undefined) return undefined;
    this.last = [suffixOf(index), index];
    return this.last[0];
  }

  decode(suffix: string): [index: string] | undefined {
    const index = this.indexAt(suffix);
    return index.length <= LONGEST_INDEX && /^[\w.~-]+$/.test(index) ? [index] : undefined;
  }

  private indexAt(suffix: string): string {
    return suffix === this.last[0] ? this.last[1] : textOf(suffix);
  }
}
