import type { Oid, SnmpValue, Varbind } from '../codec/types.js';
import { compareOids } from '../codec/oid.js';
import type { AgentRequest } from './request.js';
import { type Change, NO_SUCH_INSTANCE, StatusError, type Subtree, blaming } from './subtree.js';
import { type Accepts, checkValue } from './values.js';

export interface Scalar {
  /** Undefined while it has no value. */
  read(): SnmpValue | undefined;
  accepts?: Accepts;
  /** Checks further, changes nothing, and returns the change to make. */
  write?(value: SnmpValue, request: AgentRequest): Change;
}

/** A group of scalars, each by its last arc. A bare function is one that can only be read. */
export class Scalars implements Subtree {
  private readonly scalars: Map<Oid, Scalar>;

  constructor(
    readonly root: Oid,
    scalars: Readonly<Record<number, Scalar | Scalar['read']>>,
  ) {
    // Whole-number keys come out of an object in rising order.
    const entries = Object.entries(scalars);
    this.scalars = new Map(entries.map(([arc, each]) => [`${root}.${arc}`, 'read' in each ? each : { read: each }]));
  }

  get(oid: Oid): SnmpValue | undefined {
    const object = this.objectOf(oid);
    const scalar = this.scalars.get(object);
    return scalar && ((oid === `${object}.0` ? scalar.read() : undefined) ?? NO_SUCH_INSTANCE);
  }

  next(after: Oid): Varbind | undefined {
    for (const [object, scalar] of this.scalars) {
      const oid = `${object}.0`;
      const value = compareOids(oid, after) > 0 ? scalar.read() : undefined;
      if (value) return { ...value, oid };
    }
    return undefined;
  }

  prepare(varbinds: readonly Varbind[], request: AgentRequest): Change[] {
    return varbinds.map((varbind) => {
      const { oid } = varbind;
      const object = this.objectOf(oid);
      const scalar = this.scalars.get(object);
      if (!scalar?.write) throw new StatusError('notWritable', oid);
      if (scalar.accepts) checkValue(varbind, scalar.accepts);
      if (oid !== `${object}.0`) throw new StatusError('noCreation', oid);
      return blaming(oid, scalar.write.bind(scalar, varbind, request));
    });
  }

  private objectOf(oid: Oid): Oid {
    const dot = oid.indexOf('.', this.root.length + 1);
    return dot < 0 ? oid : oid.slice(0, dot);
  }
}
