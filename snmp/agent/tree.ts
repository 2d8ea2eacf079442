import { compareOids, isWithin } from '../codec/oid.js';
import type { Oid, SnmpValue, Varbind } from '../codec/types.js';
import type { AgentRequest, Responder } from './request.js';
import { type Change, StatusError, type Subtree, endOf } from './subtree.js';

const NO_SUCH_OBJECT: SnmpValue = { type: 'NoSuchObject', value: null };

function holds({ root }: Subtree, oid: Oid): boolean {
  return root === '' || isWithin(oid, root);
}

/** Subtrees joined into one tree. They may overlap: of two that have an instance, the wider one answers. */
class Tree {
  private readonly subtrees: Subtree[];

  constructor(
    subtrees: readonly Subtree[],
    private readonly onError: (error: unknown) => void,
  ) {
    this.subtrees = subtrees.toSorted((a, b) => compareOids(a.root, b.root));
  }

  respond(request: AgentRequest): Iterable<Varbind> | Promise<Varbind[]> {
    const names = request.varbinds.map(({ oid }) => oid);
    if (request.type === 'Set') return this.set(request);
    if (request.type === 'GetBulk') return this.bulk(names, request);
    return names.map((oid) => this.read(oid, request));
  }

  private read(oid: Oid, request: AgentRequest): Varbind {
    try {
      return request.type === 'Get' ? { ...this.get(oid, request), oid } : this.next(oid, request);
    } catch (error) {
      if (!(error instanceof StatusError)) this.onError(error);
      throw new StatusError(error instanceof StatusError ? error.status : 'genErr', oid);
    }
  }

  private get(oid: Oid, { view }: AgentRequest): SnmpValue {
    return (view?.has(oid) === false ? undefined : this.find(oid)?.value) ?? NO_SUCH_OBJECT;
  }

  private find(oid: Oid): { subtree: Subtree; value: SnmpValue } | undefined {
    let found;
    for (const subtree of this.subtrees) {
      const value = holds(subtree, oid) ? subtree.get(oid) : undefined;
      if (value) found = { subtree, value };
      if (value && value.type !== 'NoSuchInstance') break;
    }
    return found;
  }

  private next(oid: Oid, { view, version }: AgentRequest): Varbind {
    for (let found = this.after(oid); found;) {
      if (view?.has(found.oid) === false) {
        const hidden = view.hiddenAround(found.oid);
        found = this.after(hidden === undefined ? found.oid : endOf(hidden));
      } else if (version === '1' && found.type === 'Counter64') found = this.after(found.oid);
      else return found;
    }
    return { oid, type: 'EndOfMibView', value: null };
  }

  private after(oid: Oid): Varbind | undefined {
    let best: Varbind | undefined;
    for (const subtree of this.subtrees) {
      if (best && compareOids(subtree.root, best.oid) > 0) break;
      if (!holds(subtree, oid) && compareOids(subtree.root, oid) < 0) continue;
      const found = subtree.next(oid);
      if (found && (!best || compareOids(found.oid, best.oid) < 0)) best = found;
    }
    return best;
  }

  private *bulk(names: Oid[], request: AgentRequest): Generator<Varbind> {
    for (const oid of names.slice(0, request.nonRepeaters)) yield this.read(oid, request);
    const columns = names.slice(request.nonRepeaters).map((oid) => ({ oid, ended: false }));
    for (let round = 0; round < request.maxRepetitions && columns.some(({ ended }) => !ended); round++) {
      for (const column of columns) {
        const found = this.read(column.oid, request);
        column.oid = found.oid;
        column.ended = found.type === 'EndOfMibView';
        yield found;
      }
    }
  }

  private async set(request: AgentRequest): Promise<Varbind[]> {
    const done: Change[] = [];
    for (const change of this.prepare(request)) {
      try {
        await change.commit();
        done.push(change);
      } catch (error) {
        if (!(error instanceof StatusError)) this.onError(error);
        if (!(await this.undo(done))) throw new StatusError('undoFailed');
        throw new StatusError(error instanceof StatusError ? error.status : 'commitFailed', change.oid);
      }
    }
    return request.varbinds;
  }

  private prepare(request: AgentRequest): Change[] {
    const shares = new Map<Subtree, Varbind[]>();
    const seen = new Set<Oid>();
    for (const varbind of request.varbinds) {
      const { oid } = varbind;
      if (request.writeView?.has(oid) === false) throw new StatusError('noAccess', oid);
      const subtree = this.find(oid)?.subtree ?? this.subtrees.findLast((each) => holds(each, oid));
      if (!subtree?.prepare) throw new StatusError('notWritable', oid);
      // All of a SET happens as if at once, which two values for one instance cannot.
      if (seen.has(oid)) throw new StatusError('inconsistentValue', oid);
      seen.add(oid);
      const share = shares.get(subtree) ?? [];
      shares.set(subtree, share);
      share.push(varbind);
    }
    const changes = [...shares].flatMap(([subtree, share]) => subtree.prepare?.(share, request) ?? []);
    // What cannot be undone goes last, when nothing else can fail any more.
    return changes.sort((a, b) => Number(!a.undo) - Number(!b.undo));
  }

  private async undo(done: Change[]): Promise<boolean> {
    let whole = true;
    for (const change of done.toReversed()) {
      try {
        if (change.undo) await change.undo();
        else whole = false;
      } catch (error) {
        if (!(error instanceof StatusError)) this.onError(error);
        whole = false;
      }
    }
    return whole;
  }
}

/** Answers from local objects. `onError` gets whatever they throw, other than a StatusError. */
export function treeResponder(subtrees: readonly Subtree[], onError: (error: unknown) => void): Responder {
  const tree = new Tree(subtrees, onError);
  return (request) => tree.respond(request);
}
