import { parseOid } from '../codec/oid.js';
import type { Oid, SnmpValue, Varbind } from '../codec/types.js';
import { OidMap } from './oid-map.js';
import type { AgentRequest } from './request.js';
import { type Change, NO_SUCH_INSTANCE, StatusError, type Subtree, blaming } from './subtree.js';
import { checkValue } from './values.js';

/** A function is called at every read. */
export type StoredValue = SnmpValue | (() => SnmpValue);

export interface SetHooks {
  /** Before anything changes. Throw a StatusError to refuse the whole SET. */
  check?(varbind: Varbind, request: AgentRequest): void;
  /** Just after the value is stored; it may store another. The reply waits for a promise, and a throw undoes the SET. */
  onSet?(varbind: Varbind, request: AgentRequest): unknown;
}

/** Loose instances in memory, with no MIB behind them. A manager may set any that exists to a value of its type. */
export class ObjectStore implements Subtree {
  readonly root: string = '';
  hooks: SetHooks = {};
  private readonly objects: OidMap<StoredValue> = new OidMap();

  constructor(objects: Iterable<readonly [Oid, StoredValue]> = []) {
    for (const [oid, value] of objects) this.set(oid, value);
  }

  get size(): number {
    return this.objects.size;
  }

  set(oid: Oid, value: StoredValue): void {
    this.objects.set(this.objects.get(oid) ? oid : parseOid(oid).join('.'), value);
  }

  /** Removes an instance, or a whole subtree. */
  delete(root: Oid): void {
    this.objects.delete(root);
    for (const oid of this.under(root)) this.objects.delete(oid);
  }

  /** The instances below `root`, in order. */
  under(root: Oid): Oid[] {
    const found = [];
    for (let oid = this.objects.after(root); oid?.startsWith(`${root}.`); oid = this.objects.after(oid))
      found.push(oid);
    return found;
  }

  value(oid: Oid): SnmpValue | undefined {
    const stored = this.objects.get(oid);
    return typeof stored === 'function' ? stored() : stored;
  }

  get(oid: Oid): SnmpValue | undefined {
    return this.value(oid) ?? (this.hasSibling(oid) ? NO_SUCH_INSTANCE : undefined);
  }

  next(after: Oid): Varbind | undefined {
    const oid = this.objects.after(after);
    const value = oid === undefined ? undefined : this.value(oid);
    return oid === undefined ? undefined : value && { ...value, oid };
  }

  prepare(varbinds: readonly Varbind[], request: AgentRequest): Change[] {
    return varbinds.map((varbind) => blaming(varbind.oid, () => this.prepareOne(varbind, request)));
  }

  private prepareOne(varbind: Varbind, request: AgentRequest): Change {
    const { oid } = varbind;
    const [before, current] = [this.objects.get(oid), this.value(oid)];
    if (!before || !current) throw new StatusError('noCreation');
    checkValue(varbind, { type: current.type });
    this.hooks.check?.(varbind, request);
    const undo = (): void => this.objects.set(oid, before);
    const commit = async (): Promise<void> => {
      const { oid: _oid, ...value } = varbind;
      this.objects.set(oid, value);
      try {
        await this.hooks.onSet?.(varbind, request);
      } catch (error) {
        undo();
        throw error;
      }
    };
    return { commit, undo };
  }

  /** Without a MIB, a neighbour that differs only in its last arc is the best sign that the object is known. */
  private hasSibling(oid: Oid): boolean {
    return [oid, oid.slice(0, oid.lastIndexOf('.'))].some((parent) => {
      const first = this.objects.after(parent);
      return first?.startsWith(`${parent}.`) && !first.includes('.', parent.length + 1);
    });
  }
}
