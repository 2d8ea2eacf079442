import { compareOids, encodeOid, parseOid } from '../codec/oid.js';
import { varbindsOf } from '../codec/pdu.js';
import { ErrorStatus, Tag } from '../codec/tags.js';
import type { Oid, Varbind } from '../codec/types.js';
import { isException } from '../codec/varbinds.js';
import { SnmpError, asSnmpError } from './error.js';
import { abortedError } from './exchange.js';
import { Fetch, type Wanted } from './fetch.js';
import { type Peer, agentError, checkWhole } from './peer.js';
import { SweepPlan } from './sweep-plan.js';
import { Sweep } from './sweep.js';
import type {
  BulkOptions,
  RequestOptions,
  Session,
  SetOutcome,
  SweepResult,
  SweepVisitor,
  TableResult,
  TableRow,
  WalkOptions,
  WalkResult,
} from './types.js';

export class DeviceSession implements Session {
  constructor(private readonly peer: Peer) {}

  get address(): string | undefined {
    return this.peer.target.address;
  }

  get rttMs(): number | undefined {
    return this.peer.target.rttMs;
  }

  get(oids: readonly Oid[], options?: RequestOptions): Promise<Varbind[]> {
    return this.call(() => this.fetch('Get', oids, options));
  }

  getNext(oids: readonly Oid[], options?: RequestOptions): Promise<Varbind[]> {
    return this.call(() => this.fetch('GetNext', oids, options));
  }

  getBulk(oids: readonly Oid[], options: BulkOptions = {}): Promise<Varbind[]> {
    return this.call(async () => {
      const { peer } = this;
      if (peer.version === '1') throw new RangeError('SNMPv1 has no GETBULK');
      const { nonRepeaters = 0, maxRepetitions = peer.options.maxRepetitions ?? 10 } = options;
      checkWhole('nonRepeaters', nonRepeaters, 0, 0x7fff_ffff);
      checkWhole('maxRepetitions', maxRepetitions, 0, 0x7fff_ffff);
      const varbinds = oids.map((oid): Varbind => ({ oid, type: 'Null', value: null }));
      for (let errorIndex = maxRepetitions; ; errorIndex >>= 1) {
        const pdu = { type: 'GetBulk', errorStatus: nonRepeaters, errorIndex, varbinds } as const;
        const reply = await peer.channel.request(pdu, peer.attempt(options));
        if (reply.errorStatus === ErrorStatus.noError) return varbindsOf(reply);
        if (reply.errorStatus !== ErrorStatus.tooBig || errorIndex <= 1)
          throw agentError(reply, oids[reply.errorIndex - 1]);
      }
    });
  }

  set(varbinds: readonly Varbind[], options?: RequestOptions): Promise<Varbind[]> {
    return this.call(async () => {
      const { peer } = this;
      if (peer.version === '1' && varbinds.some(({ type }) => type === 'Counter64')) {
        throw new RangeError('SNMPv1 has no Counter64');
      }
      const reply = await peer.channel.request({ type: 'Set', varbinds }, peer.attempt(options));
      if (reply.errorStatus === ErrorStatus.noError) return varbindsOf(reply);
      throw agentError(reply, varbinds[varbinds.length === 1 ? 0 : reply.errorIndex - 1]?.oid);
    });
  }

  async setEach(varbinds: readonly Varbind[], options?: RequestOptions): Promise<SetOutcome[]> {
    const outcomes: SetOutcome[] = [];
    let fatal: SnmpError | undefined;
    for (const varbind of varbinds) {
      const { oid } = varbind;
      try {
        if (fatal) throw new SnmpError(fatal.kind, `not sent, after ${fatal.message}`, { oid, alive: fatal.alive });
        await this.set([varbind], options);
        outcomes.push({ oid });
      } catch (error) {
        if (!(error instanceof SnmpError)) throw error;
        if (error.kind !== 'agent' && error.kind !== 'bad-request') fatal ??= error;
        outcomes.push({ oid, error });
      }
    }
    return outcomes;
  }

  async *walk(root: Oid, options?: WalkOptions): AsyncGenerator<Varbind, void> {
    const found: Varbind[] = [];
    const visitor: SweepVisitor = { cell: (_column, cell) => found.push(cell.varbind()) };
    const sweep = await this.call(async () => new Sweep(this.peer, planOf([root]), visitor, options));
    let result: SweepResult | undefined;
    while (!result) {
      result = await this.call(() => sweep.run(() => found.length > 0));
      for (const varbind of found.splice(0)) {
        if (options?.signal?.aborted) throw abortedError();
        yield varbind;
      }
    }
    if (result.partial) throw result.partial;
    if (result.rows === 0) yield* await this.instance(root, options);
  }

  async walkAll(root: Oid, options?: WalkOptions): Promise<WalkResult> {
    const varbinds: Varbind[] = [];
    const visitor: SweepVisitor = { cell: (_column, cell) => varbinds.push(cell.varbind()) };
    const { partial, rows } = await this.sweep(planOf([root]), visitor, options);
    if (rows === 0) return { varbinds: await this.instance(root, options) };
    varbinds.sort((a, b) => compareOids(a.oid, b.oid));
    return partial ? { varbinds, partial } : { varbinds };
  }

  async table(columns: readonly Oid[], options?: WalkOptions): Promise<TableResult> {
    const byIndex = new Map<string, TableRow>();
    const visitor: SweepVisitor = {
      cell(column, cell) {
        const index = cell.indexText();
        let row = byIndex.get(index);
        if (!row) byIndex.set(index, (row = { index, cells: columns.map(() => undefined) }));
        row.cells[column] = cell.varbind();
      },
    };
    const { partial } = await this.sweep(planOf(columns), visitor, options);
    const rows = [...byIndex.values()].sort((a, b) => compareOids(a.index, b.index));
    return partial ? { rows, partial } : { rows };
  }

  async sweep(plan: SweepPlan, visitor: SweepVisitor, options?: WalkOptions): Promise<SweepResult> {
    const sweep = new Sweep(this.peer, plan, visitor, options);
    let result: SweepResult | undefined;
    while (!result) result = await sweep.run();
    return result;
  }

  quirks(): string[] {
    return this.peer.quirks();
  }

  close(): void {
    this.peer.channel.close();
  }

  /** Makes every failure an SnmpError that says whether the device was heard meanwhile. */
  private async call<Result>(work: () => Promise<Result>): Promise<Result> {
    const { target } = this.peer;
    const heardBefore = target.heard;
    try {
      return await work();
    } catch (thrown) {
      const error = asSnmpError(thrown);
      if (error instanceof SnmpError) error.alive ||= target.heard > heardBefore;
      throw error;
    }
  }

  private async fetch(type: 'Get' | 'GetNext', oids: readonly Oid[], options?: RequestOptions): Promise<Varbind[]> {
    const wanted: Wanted[] = oids.map((oid) => ({ oid: parseOid(oid).join('.'), name: encodeOid(oid) }));
    this.peer.sizes.begin();
    await new Fetch(this.peer, type, this.peer.attempt(options)).run(wanted);
    return wanted.map(({ oid, cursor, failure }): Varbind => {
      if (failure === 'noSuchName') return { oid, type: type === 'Get' ? 'NoSuchObject' : 'EndOfMibView', value: null };
      const varbind = cursor?.varbind();
      if (!varbind) {
        return {
          oid,
          type: 'Invalid',
          value: Buffer.alloc(0),
          tag: Tag.Null,
          problem: `the device answered ${failure}`,
        };
      }
      if (type === 'GetNext' || varbind.oid === oid) return varbind;
      return { ...varbind, oid, warning: `the device answered for ${varbind.oid}` };
    });
  }

  /** A walk that finds nothing below its root may have been given an instance. */
  private async instance(root: Oid, options: RequestOptions | undefined): Promise<Varbind[]> {
    const varbinds = await this.get([root], options);
    return varbinds.filter(
      (varbind) => !isException(varbind) && !(varbind.type === 'Invalid' && varbind.tag === Tag.Null),
    );
  }
}

function planOf(columns: readonly Oid[]): SweepPlan {
  try {
    return new SweepPlan({ columns });
  } catch (error) {
    throw asSnmpError(error);
  }
}
