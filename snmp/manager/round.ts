import type { Pdu, VarbindSource } from '../codec/pdu.js';
import type { BerWriter } from '../codec/writer.js';
import type { Column } from './column.js';
import { writeName } from './fetch.js';
import type { Shape } from './request-sizes.js';

/** One request of a sweep. It writes its names straight into the message, so its columns must stay put meanwhile. */
export class Round implements Shape, Pdu, VarbindSource {
  readonly type: 'GetBulk' | 'GetNext';
  requestId: number = 0;
  readonly errorStatus: number;
  readonly errorIndex: number;
  readonly varbinds: VarbindSource = this;
  readonly scalars: number;
  readonly width: number;
  readonly cells: number;

  /** `riders` are the names of the scalars that go along as non-repeaters. */
  constructor(
    readonly batch: readonly Column[],
    readonly bulk: boolean,
    readonly repetitions: number,
    private readonly riders: readonly Buffer[],
  ) {
    this.type = bulk ? 'GetBulk' : 'GetNext';
    this.errorStatus = this.scalars = riders.length;
    this.errorIndex = bulk ? repetitions : 0;
    this.width = riders.length + batch.length;
    this.cells = riders.length + repetitions * batch.length;
  }

  writeVarbinds(out: BerWriter): void {
    const { batch, riders } = this;
    for (let at = batch.length - 1; at >= 0; at--) {
      const column = batch[at];
      if (column) writeName(out, column.bytes, column.start, column.end);
    }
    // A non-repeater is a GETNEXT, so it names the scalar without its final 0.
    for (let at = riders.length - 1; at >= 0; at--) {
      const name = riders[at];
      if (name) writeName(out, name, 0, name.length - 1);
    }
  }
}
