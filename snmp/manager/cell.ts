import { VarbindCursor } from '../codec/cursor.js';
import { decodeOidSuffix } from '../codec/oid.js';
import type { Cell } from './types.js';

export class CellCursor extends VarbindCursor implements Cell {
  index: number = -1;
  indexStart: number = 0;

  /** Finds the index, which follows the first `prefixLength` bytes of the name. */
  locate(prefixLength: number): this {
    const { bytes, oidEnd } = this;
    let at = (this.indexStart = this.oidStart + prefixLength);
    let arc = 0;
    let byte = 0x80;
    while (byte & 0x80 && at < oidEnd) {
      byte = bytes[at++] ?? 0;
      arc = arc * 128 + (byte & 0x7f);
    }
    this.index = at === oidEnd && !(byte & 0x80) && arc <= 0xffff_ffff ? arc : -1;
    return this;
  }

  /** Moves to the varbind that another cursor stands on. */
  standOn({ bytes, start, end }: VarbindCursor, prefixLength: number): this {
    this.reset(bytes, start, end).next();
    return this.locate(prefixLength);
  }

  indexText(): string {
    return decodeOidSuffix(this.bytes, this.indexStart, this.oidEnd) ?? '';
  }
}
