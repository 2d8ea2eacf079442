import { compareOids } from '../codec/oid.js';

/** Up to this many changes are spliced into the order one by one; more are merged in one pass. */
const FEW_CHANGES = 32;

/** What a table needs of its rows. Keys are dotted indexes. */
export interface Ordered<Value> {
  get(key: string): Value | undefined;
  /** The least key that is greater than `key`. The empty key comes before all others. */
  after(key: string): string | undefined;
}

/** A map in OID order. Changes cost nothing until the order is next asked for. */
export class OidMap<Value> implements Ordered<Value> {
  private readonly values: Map<string, Value> = new Map();
  private order: string[] = [];
  /** The keys on which `order` and `values` disagree. */
  private readonly unsettled: Set<string> = new Set();
  /** Where the last answer lay, which is where a walk asks next. */
  private finger: number = 0;

  /** `compare` is for keys that stand for indexes, and sort as those do. */
  constructor(private readonly compare: (a: string, b: string) => number = compareOids) {}

  get size(): number {
    return this.values.size;
  }

  get(key: string): Value | undefined {
    return this.values.get(key);
  }

  set(key: string, value: Value): void {
    if (!this.values.has(key)) this.toggle(key);
    this.values.set(key, value);
  }

  delete(key: string): boolean {
    if (!this.values.delete(key)) return false;
    this.toggle(key);
    return true;
  }

  keys(): string[] {
    this.settle();
    return [...this.order];
  }

  after(key: string): string | undefined {
    this.settle();
    this.finger = this.order[this.finger] === key ? this.finger + 1 : this.positionAfter(key);
    return this.order[this.finger];
  }

  private toggle(key: string): void {
    if (!this.unsettled.delete(key)) this.unsettled.add(key);
  }

  private positionAfter(key: string): number {
    let [low, high] = [0, this.order.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.compare(this.order[middle] ?? '', key) <= 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private settle(): void {
    if (this.unsettled.size === 0) return;
    if (this.unsettled.size > FEW_CHANGES) {
      // The sort finds the run that is in order already, and merges the rest into it.
      this.order = [...this.order, ...this.unsettled].filter((key) => this.values.has(key)).sort(this.compare);
    } else {
      for (const key of this.unsettled) {
        if (this.values.has(key)) this.order.splice(this.positionAfter(key), 0, key);
        else this.order.splice(this.positionAfter(key) - 1, 1);
      }
    }
    this.unsettled.clear();
  }
}

export function earlier(a: string | undefined, b: string | undefined): string | undefined {
  return a === undefined || (b !== undefined && compareOids(b, a) < 0) ? b : a;
}
