import { performance } from 'node:perf_hooks';
import type { ReceivedPdu } from '../codec/pdu.js';
import { ErrorStatus } from '../codec/tags.js';
import { BerWriter } from '../codec/writer.js';
import { BulkAudit } from './bulk-audit.js';
import { Column } from './column.js';
import { SnmpError } from './error.js';
import type { Attempt } from './exchange.js';
import { MAX_WIDTH } from './fetch.js';
import { type Peer, type PlanMemory, agentError, isTimeout } from './peer.js';
import { ReplyReader } from './reply-reader.js';
import type { Shape } from './request-sizes.js';
import { Round } from './round.js';
import type { SweepPlan } from './sweep-plan.js';
import type { SweepResult, SweepVisitor, WalkOptions } from './types.js';

export const DEFAULT_MAX_ROWS: number = 1_000_000;
export const DEFAULT_MAX_TIME_MS: number = 600_000;
/** Some switches silently skip rows above this. */
const DEFAULT_REPETITIONS = 50;
const ETHERNET_PAYLOAD = 1472;
const SCALAR_BYTES = 20;
const SWEEPS_BY_GET = 64;
const NO_RIDERS: readonly Buffer[] = [];

const writer = new BerWriter();

/** The columns to ask for together: one that must go alone, or else the first `most` that have not ended. */
function nextBatch(columns: readonly Column[], most: number): readonly Column[] {
  let allGoOn = columns.length <= most;
  for (const column of columns) {
    if (column.alone && !column.done) return [column];
    allGoOn &&= !column.done;
  }
  return allGoOn ? columns : columns.filter((column) => !column.done).slice(0, most);
}

/** One run of a plan: it decides what to ask next, and what to do when that fails. */
export class Sweep {
  private readonly attempt: Attempt;
  /** For a request that has worked before. */
  private readonly routine: Attempt;
  private readonly memory: PlanMemory;
  private readonly reader: ReplyReader;
  private readonly audit: BulkAudit;
  private readonly columns: Column[];
  /** The sizes to go back to if one value turns out to be behind the errors, and whether one has. */
  private sizesBefore: Shape;
  private blamedValue: boolean = false;
  private readonly heardBefore: number;
  private readonly maxTimeMs: number;
  private spentMs: number = 0;
  private scalarsDue: boolean;
  private requests: number = 0;
  /** A GETBULK failed the v1 way, as some do where they would pass the end of the MIB. Elsewhere it may work. */
  private nearEnd: boolean = false;
  /** Narrower than the device's own limit, while an error is being pinned on its column. */
  private width: number = MAX_WIDTH;
  /** The latest request was ignored by a live device, so the next gets one try only. */
  private ignored: boolean = false;
  /** Whether a small request, sent beside the last try of a routine one, was answered. */
  private lifeSign: Promise<boolean> | undefined;

  constructor(
    private readonly peer: Peer,
    private readonly plan: SweepPlan,
    visitor: SweepVisitor,
    options: WalkOptions | undefined,
  ) {
    this.attempt = peer.attempt(options);
    const { timeoutMs, retries, context, signal } = this.attempt;
    this.routine = { timeoutMs, retries, context, signal, onLastTry: (waitMs) => this.seekLife(waitMs) };
    this.memory = peer.memoryOf(plan);
    this.reader = new ReplyReader(peer, visitor, options?.maxRows ?? DEFAULT_MAX_ROWS);
    this.audit = new BulkAudit(peer, this.attempt);
    this.columns = plan.columnNames.map((name, position) => {
      const root = plan.columns[position] ?? '';
      return new Column(position, root, name, peer.unsorted?.has(root) ?? false);
    });
    this.scalarsDue = plan.scalars.length > 0;
    this.maxTimeMs = options?.maxTimeMs ?? DEFAULT_MAX_TIME_MS;
    this.heardBefore = peer.target.heard;
    if (this.memory.scalarsByGet > 0) this.memory.scalarsByGet--;
    peer.sizes.begin();
    this.sizesBefore = peer.sizes.snapshot();
  }

  /** Runs to the end, or until `pause` says so after a reply. Undefined when paused: call it again to go on. */
  async run(pause?: () => boolean): Promise<SweepResult | undefined> {
    const { reader, attempt } = this;
    const startedAt = performance.now() - this.spentMs;
    try {
      for (let round = this.nextRound(); round || this.scalarsDue; round = this.nextRound()) {
        this.spentMs = performance.now() - startedAt;
        if (pause?.()) return undefined;
        if (this.spentMs > this.maxTimeMs) throw this.timeLimitError();
        this.requests++;
        if (!round || (this.scalarsDue && round.scalars === 0)) {
          await reader.fetchScalars(this.plan, attempt);
          this.scalarsDue = false;
          continue;
        }
        // Until a device has answered something small, silence to something large would say nothing.
        if (round.cells > 1 && this.peer.target.state !== 'answering') await this.probe(attempt);
        let reply: ReceivedPdu;
        try {
          reply = await this.peer.channel.request(round, this.attemptFor(round));
        } catch (error) {
          await this.recover(round, error);
          continue;
        }
        if (this.needsAudit(round, reply) && !(await this.passesAudit(round, reply))) continue;
        if (!this.open(round, reply)) continue;
        for (let column = reader.readCells(); column; column = reader.readCells())
          await reader.refetch(column, attempt);
        this.learnSize();
        if (reader.misaligned) this.peer.sizes.shrink(round, 2);
      }
    } catch (error) {
      if (!(error instanceof SnmpError) || error.kind === 'aborted' || error.kind === 'closed') throw error;
      error.alive ||= this.peer.target.heard > this.heardBefore;
      reader.partial = error;
    }
    return this.conclude();
  }

  private conclude(): SweepResult {
    const { partial, visited } = this.reader;
    if (this.blamedValue) this.peer.sizes.restore(this.sizesBefore);
    if (partial && visited === 0) throw partial;
    const rows = this.columns.reduce((most, column) => Math.max(most, column.rows), 0);
    if (partial) return { rows, requests: this.requests, partial };
    this.memory.rows = rows;
    this.memory.proven = true;
    return { rows, requests: this.requests };
  }

  private timeLimitError(): SnmpError {
    return new SnmpError('limit', `the walk was stopped at its time limit of ${this.maxTimeMs / 1000} s`);
  }

  private nextRound(): Round | undefined {
    const { sizes, options, version, channel } = this.peer;
    const { memory, plan } = this;
    const bulk = sizes.bulk && !this.nearEnd && version !== '1' && options.bulk !== false;
    const most = Math.min(this.width, sizes.width, bulk ? sizes.cells : Infinity);
    const batch = nextBatch(this.columns, most);
    const first = batch[0];
    if (!first) return undefined;
    if (!bulk) return new Round(batch, false, 1, NO_RIDERS);

    const riding = this.scalarsDue && plan.scalarsCanRide && memory.scalarsByGet === 0;
    const riders = riding && plan.scalars.length + batch.length <= most ? plan.scalarNames : NO_RIDERS;
    const room = (options.maxReplyBytes ?? ETHERNET_PAYLOAD) - channel.overhead - riders.length * SCALAR_BYTES;
    const fitting = Math.floor(Math.min(room / memory.cellBytes, sizes.cells - riders.length) / batch.length);
    // One row more than is expected shows that the table ends there.
    const expected = memory.rows > 0 && first.rows <= memory.rows ? memory.rows - first.rows + 1 : Infinity;
    const repetitions = Math.min(fitting, expected, options.maxRepetitions ?? DEFAULT_REPETITIONS);
    return new Round(batch, true, Math.max(1, repetitions) | 0, riders);
  }

  private attemptFor(round: Round): Attempt {
    const { attempt } = this;
    if (!round.bulk && round.width === 1) return attempt;
    if (this.ignored || this.peer.sizes.isTrial(round)) return { ...attempt, retries: 0 };
    // Where the size is in doubt, the probe that follows a timeout gets the other half of the retries.
    if (!this.memory.proven) return { ...attempt, retries: Math.ceil(attempt.retries / 2) };
    this.lifeSign = undefined;
    return this.routine;
  }

  /** Tells a dead device from one that has begun to ignore large requests, in no extra time. */
  private seekLife(timeoutMs: number): void {
    this.lifeSign ??= this.probe({ ...this.attempt, timeoutMs, retries: 0 }).then(
      () => true,
      () => false,
    );
  }

  private needsAudit(round: Round, reply: ReceivedPdu): boolean {
    return round.bulk && reply.errorStatus === ErrorStatus.noError && this.audit.isDue(round, this.memory.proven);
  }

  private async passesAudit(round: Round, reply: ReceivedPdu): Promise<boolean> {
    const verdict = await this.audit.judge(round, reply);
    if (verdict !== 'wrong') return verdict === 'sound';
    this.peer.sizes.shrink(round, 2);
    this.sizesBefore = this.peer.sizes.snapshot();
    return false;
  }

  /** The smallest request there is. Any answer will do. */
  private probe(attempt: Attempt): Promise<ReceivedPdu> {
    // Encoded now, since the sweep may move on before a probe is sent again.
    new Round(nextBatch(this.columns, 1), false, 1, NO_RIDERS).writeVarbinds(writer.reset());
    return this.peer.channel.request({ type: 'GetNext', varbinds: writer.finish() }, attempt);
  }

  /** After a request failed: throws, unless the device is alive and there is something smaller to try. */
  private async recover(round: Round, error: unknown): Promise<void> {
    const { peer, memory, attempt } = this;
    if (!isTimeout(error) || (!round.bulk && round.width === 1)) throw error;
    const trial = peer.sizes.isTrial(round);
    if (memory.proven && !trial) {
      memory.proven = false;
      if (attempt.retries === 0) this.seekLife(attempt.timeoutMs);
      if (!(await this.lifeSign) && peer.target.heard === this.heardBefore) throw error;
    }
    await this.probe(trial ? attempt : { ...attempt, retries: Math.floor(attempt.retries / 2) });
    // Each step costs a timeout, so the steps are long.
    if (round.bulk && round.cells <= 4) peer.sizes.giveUpBulk(round);
    else peer.sizes.shrink(round, 4);
    this.sizesBefore = peer.sizes.snapshot();
    this.ignored = !trial;
  }

  /** Readies the reader for a usable reply. Otherwise it changes what the next round will ask, and returns false. */
  private open(round: Round, reply: ReceivedPdu): boolean {
    const { reader } = this;
    this.ignored = false;
    if (reply.errorStatus !== ErrorStatus.noError) {
      this.refused(round, reply);
      return false;
    }
    // A GETBULK may stop anywhere, but once a GETNEXT lacks a varbind, nothing says whose the others are.
    if (round.bulk ? reader.count(reply, 1) === 0 : reader.count(reply, round.width) < round.width) {
      if (!this.peer.sizes.shrink(round, 2)) this.stuck(round, reply);
      return false;
    }
    this.peer.sizes.answered(round);
    reader.open(reply, round.batch);
    if (round.scalars === 0) return true;
    if (reader.readScalars(reply, this.plan)) this.scalarsDue = false;
    else this.memory.scalarsByGet = SWEEPS_BY_GET;
    return !this.scalarsDue;
  }

  private refused(round: Round, reply: ReceivedPdu): void {
    const { sizes } = this.peer;
    const { errorStatus, errorIndex } = reply;
    const { batch } = round;
    if (errorStatus === ErrorStatus.authorizationError) throw agentError(reply, undefined);
    if (errorStatus === ErrorStatus.tooBig) {
      if (!sizes.shrink(round, 2)) this.stuck(round, reply);
    } else if (round.scalars > 0) this.memory.scalarsByGet = SWEEPS_BY_GET;
    else if (round.bulk && errorStatus === ErrorStatus.noSuchName) this.nearEnd = true;
    else if (round.bulk) sizes.giveUpBulk(round);
    else if (batch.length === 1) this.stuck(round, reply);
    else {
      // The error index is only a suspicion, which asking alone will settle. Without one, bisect.
      const suspect = batch[errorIndex - 1];
      if (suspect) suspect.alone = true;
      else this.width = Math.ceil(batch.length / 2);
    }
  }

  /** A GETNEXT of one name failed, so the fault lies in that column and not in the size or kind of request. */
  private stuck({ batch: [column] }: Round, reply: ReceivedPdu): void {
    if (!column) return;
    if (reply.errorStatus === ErrorStatus.noSuchName) return void (column.done = true);
    this.blamedValue = true;
    this.peer.sizes.restore(this.sizesBefore);
    const place = `the object after ${column.last}`;
    const empty = new SnmpError('bad-reply', `the device answered with no value for ${place}`, { alive: true });
    this.reader.partial ??= reply.errorStatus === ErrorStatus.noError ? empty : agentError(reply, column.last, place);
    if (!column.skipRow()) column.done = true;
  }

  /** Quick to grow and slow to shrink, so that replies seldom outgrow the frame. */
  private learnSize(): void {
    const { cells, cellBytes } = this.reader;
    if (cells === 0) return;
    const average = cellBytes / cells;
    this.memory.cellBytes = Math.max(average, (average + this.memory.cellBytes) / 2);
  }
}
