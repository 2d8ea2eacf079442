import type { IndexShape } from '../mib/definition.js';
import { type IndexValue, decodeIndex, encodeIndex } from '../mib/table-index.js';
import { OidMap, type Ordered } from './oid-map.js';

/** One part of a table's INDEX clause. Only the last may be `implied`. */
export type IndexSyntax =
  | 'integer'
  | 'string'
  | 'oid'
  | 'ipAddress'
  | { type: 'string' | 'oid'; implied: true }
  | { type: 'string'; length: number };

const BASES = { integer: 'Integer', string: 'OctetString', oid: 'ObjectIdentifier', ipAddress: 'IpAddress' } as const;

function shapeOf(part: IndexSyntax): IndexShape {
  if (typeof part === 'string') return { syntax: { base: BASES[part] } };
  const base = BASES[part.type];
  if ('implied' in part) return { syntax: { base }, implied: true };
  return { syntax: { base, sizes: [{ min: BigInt(part.length), max: BigInt(part.length) }] } };
}

/** Where a table finds its rows, by their dotted index. */
export interface RowSource<Row> extends Ordered<Row> {
  /** The values in a dotted index; undefined when no row could have it. */
  decode(suffix: string): IndexValue[] | undefined;
}

/** Rows in memory. Tables that share one `Rows` augment each other. */
export class Rows<Row> implements RowSource<Row> {
  private readonly rows: OidMap<Row> = new OidMap();
  private readonly shapes: IndexShape[];

  constructor(index: readonly IndexSyntax[]) {
    this.shapes = index.map(shapeOf);
    if (index.length === 0 || this.shapes.slice(0, -1).some(({ implied }) => implied)) {
      throw new RangeError('An index needs one part or more, and only the last may be implied');
    }
  }

  get size(): number {
    return this.rows.size;
  }

  set(index: readonly IndexValue[], row: Row): void {
    this.rows.set(this.encode(index), row);
  }

  find(index: readonly IndexValue[]): Row | undefined {
    return this.rows.get(this.encode(index));
  }

  delete(index: readonly IndexValue[]): boolean {
    return this.rows.delete(this.encode(index));
  }

  get(suffix: string): Row | undefined {
    return this.rows.get(suffix);
  }

  after(suffix: string): string | undefined {
    return this.rows.after(suffix);
  }

  decode(suffix: string): IndexValue[] | undefined {
    return suffix === '' ? undefined : decodeIndex(this.shapes, suffix);
  }

  private encode(index: readonly IndexValue[]): string {
    const suffix = index.length === this.shapes.length ? encodeIndex(this.shapes, index) : '';
    if (suffix === '') throw new RangeError(`This index needs ${this.shapes.length} value(s), and cannot be empty`);
    return suffix;
  }
}
