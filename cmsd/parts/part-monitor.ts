import { isDeepStrictEqual } from 'node:util';
import type { Token } from '../../daemon/tokens/token.js';
import { SnmpError } from '../../snmp/index.js';
import type { Agent } from '../polling/agent.js';
import type { Host } from '../polling/host.js';
import type { Part } from '../profiles/part.js';
import { enrol, lastSegment, type Rows, segmentsOf } from './rows.js';
import { recallSegments, saveSegments, type Segments } from './saved-segments.js';
import { hasNamesakes } from './segments.js';
import { discoverSingle } from './single-source.js';
import type { Discovery } from './source.js';
import { discoverTable } from './table-discovery.js';
import { judgeUnreadable } from './unreadable.js';

/** Past this many, one discovery costs less than a GET for each row. */
const MOST_REVIEWED = 24;
const MOST_POLLS_RESTED = 32;
/** After this many tries, names that are cut short are taken as they are. */
const NAMING_TRIES = 3;

/** What a monitor needs from the other parts of its device. */
export interface Siblings {
  takenBefore(monitor: PartMonitor): ReadonlySet<Token | undefined>;
  discovered(monitor: PartMonitor): void;
}

/** One part of a profile on one device: it finds the rows, polls them and has them judged. */
export class PartMonitor {
  /** Undefined when the device has no such part, or none has been found yet. */
  rows: Rows | undefined;
  /** Why the latest poll could not read all of it. */
  trouble: SnmpError | undefined;
  /** Why the latest discovery may have missed rows. */
  incomplete: SnmpError | undefined;
  /** A failure awaits its confirmation. */
  unsettled: boolean = false;
  private discoveryDue: boolean = true;
  /** The agent's epoch at the latest discovery. */
  private epoch: number = 0;
  private namesCut: boolean = false;
  private failures: number = 0;
  private pollsToRest: number = 0;
  private countedAt: number = -Infinity;

  constructor(
    readonly part: Part,
    private readonly host: Host,
    private readonly agent: Agent,
    private readonly siblings: Siblings,
  ) {}

  get tokens(): readonly (Token | undefined)[] {
    return this.rows?.judge.tokens ?? [];
  }

  get needsDiscovery(): boolean {
    return this.discoveryDue || this.epoch !== this.agent.epoch;
  }

  get isIgnored(): boolean {
    return this.trouble?.kind === 'timeout';
  }

  get isResting(): boolean {
    return this.pollsToRest > 0;
  }

  /** The device has no such part, and there is nothing else to know. */
  get isAbsent(): boolean {
    return !this.rows && !this.needsDiscovery && !this.trouble && !this.incomplete && !this.unsettled;
  }

  /** Stands in for a monitor that found its part absent in that epoch of the agent. */
  absentIn(epoch: number): this {
    this.discoveryDue = false;
    this.epoch = epoch;
    return this;
  }

  rediscover(): void {
    this.discoveryDue = true;
  }

  /** Rejects only when the device itself has stopped answering. */
  async poll(prompted: boolean, withUptime: boolean): Promise<void> {
    if (this.isResting) return void this.pollsToRest--;
    this.unsettled = false;
    try {
      await this.read(prompted, withUptime);
    } catch (error) {
      this.blank();
      try {
        this.fail(await this.agent.survive(error), this.tokens.keys());
      } catch (fatal) {
        // A table that hangs its agent at every poll must not keep its last status.
        if (this.failures++ > this.host.config.confirm && this.trouble) this.fail(this.trouble, this.tokens.keys());
        if (error instanceof SnmpError) this.trouble = error;
        throw fatal;
      }
      // What has never answered is asked less and less often.
      if (!this.rows && !this.unsettled) this.pollsToRest = Math.min(2 ** this.failures, MOST_POLLS_RESTED);
    }
  }

  /** The device cannot be seen: no value is current, and the tokens say so. */
  lose(): void {
    this.blank();
    this.failures = this.pollsToRest = 0;
    this.trouble = undefined;
    this.unsettled = false;
    for (const row of this.tokens.keys()) this.rows?.judge.forget(row);
  }

  private blank(): void {
    const values = this.rows?.source.values;
    for (let row = 0; values && row < values.rows; row++) {
      for (const input of this.part.inputs) if (input.polled) values.clear(row, input);
      values.compute(row, this.part.pollProgram);
    }
  }

  private async read(prompted: boolean, withUptime: boolean): Promise<void> {
    let discovered = this.needsDiscovery;
    if (discovered) await this.discover();
    for (let { rows } = this; rows; { rows } = this) {
      const { source } = rows;
      source.values.leastSpanMs = this.host.leastSpanMs;
      // Clearing allocates, even when there is nothing to clear.
      if (source.values.doubtful.size > 0) source.values.doubtful.clear();
      const partial = await source.read(withUptime);
      if (partial) await this.agent.survive(partial);
      const suspects = this.weigh(rows, partial);
      const isSound =
        !source.outdated &&
        !this.needsDiscovery &&
        (suspects.length === 0 || discovered || (await this.review(rows, suspects)));
      this.host.requireActive();
      if (isSound || discovered) return this.conclude(rows, prompted, partial);
      await this.discover();
      discovered = true;
    }
    this.failures = 0;
    this.trouble = undefined;
  }

  private async discover(): Promise<void> {
    const { part, host, agent } = this;
    const { epoch } = agent;
    this.discoveryDue = true;
    const mustName =
      !this.namesCut && this.failures < NAMING_TRIES && !host.table.descendants(this.subject).next().done;
    const found = await (part.isTable ? discoverTable(part, agent, mustName) : discoverSingle(part, agent));
    const before = await this.segmentsBefore(found);
    host.requireActive();
    this.rows =
      found &&
      enrol(found, {
        part,
        table: host.table,
        policy: host.catalog.policy,
        device: host.token.token,
        control: host.config.control,
        seriesPoints: host.config.series,
        taken: this.siblings.takenBefore(this),
        previous: this.rows,
        before,
        continuous: epoch === this.epoch,
      });
    this.keepSegments(before);
    this.incomplete = found?.partial;
    this.namesCut = found?.namesCut ?? false;
    this.discoveryDue = false;
    this.epoch = epoch;
    this.siblings.discovered(this);
  }

  /** What its tokens are, or start with. */
  private get subject(): string {
    return `${this.host.token.token}.${this.part.kind}`;
  }

  private async segmentsBefore(found: Discovery | undefined): Promise<Segments> {
    if (this.rows || !found || !this.part.isTable) return segmentsOf(this.rows);
    const saved = [...this.host.table.descendants(this.subject)].map(lastSegment);
    const matters = saved.length > 0 && hasNamesakes(found.rows, saved);
    return matters ? recallSegments(this.host.journal, this.subject) : new Map();
  }

  private keepSegments(before: Segments): void {
    if (!this.rows || !this.part.isTable) return;
    const segments = segmentsOf(this.rows);
    if (!isDeepStrictEqual(segments, before)) saveSegments(this.host.journal, this.subject, segments);
  }

  /** Gives the rows that changed or whose counters are odd: either may mean that the index is now another row's. */
  private weigh({ source, judge }: Rows, partial: SnmpError | undefined): number[] {
    const { doubtful } = source.values;
    const { tokens } = judge;
    const suspects: number[] = [];
    for (let row = 0; row < tokens.length; row++) {
      // Testing for truth would fetch each token from memory.
      if (tokens[row] === undefined) continue;
      const changed = judge.weigh(row);
      if ((changed || (doubtful.size > 0 && doubtful.has(row))) && !(partial && source.isUnread(row)))
        suspects.push(row);
    }
    return suspects;
  }

  private async review({ source, judge }: Rows, suspects: readonly number[]): Promise<boolean> {
    if (suspects.length > MOST_REVIEWED) return false;
    try {
      if (!(await source.review(suspects, true))) return false;
    } catch (error) {
      await this.agent.survive(error);
      for (const row of source.values.doubtful) source.values.voidRates(row);
    }
    for (const row of suspects) {
      source.values.compute(row, this.part.discoveryProgram);
      judge.weigh(row);
    }
    return true;
  }

  private conclude(rows: Rows, prompted: boolean, partial: SnmpError | undefined): void {
    const { source, judge } = rows;
    const { tokens } = judge;
    const now = performance.now();
    const counts = now - this.countedAt >= this.host.config.interval / 2;
    const hearing = { confirm: prompted ? 1 : this.host.config.confirm, counts };
    const unread: number[] = [];
    judge.unsettled = false;
    for (let row = 0; row < tokens.length; row++) {
      const token = tokens[row];
      if (token === undefined) continue;
      if (partial && source.isUnread(row)) unread.push(row);
      else judge.pronounce(row, token, hearing);
    }
    this.unsettled = judge.unsettled;
    this.host.changes += judge.changes;
    judge.changes = 0;
    if (counts) this.record(rows, now);
    if (partial && unread.length > 0) return this.fail(partial, unread);
    this.failures = 0;
    this.trouble = undefined;
  }

  private record({ source, series }: Rows, now: number): void {
    const { values } = source;
    const slots = this.part.series;
    const readings = series.add(Date.now());
    this.countedAt = now;
    for (let row = 0, line = 0; line < readings.length; row++) {
      for (let at = 0; at < slots.length; at++) readings[line++] = values.get(row, slots[at] ?? 0);
    }
  }

  private fail(error: SnmpError, rows: Iterable<number>): void {
    const { host, subject } = this;
    host.requireActive();
    this.trouble = error;
    if (++this.failures < host.config.confirm) return void (this.unsettled = true);
    const tokens = [...rows].flatMap((row) => {
      this.rows?.judge.forget(row);
      return this.tokens[row] ?? [];
    });
    judgeUnreadable(host.table, tokens, `cannot be read: ${error.message}`);
    if (this.failures > host.config.confirm) return;
    // A discovery reads the columns one by one if it must, and so may find a way around the fault.
    this.rediscover();
    host.log.warnRarely(subject, `${subject} cannot be read: ${error.message}`);
  }
}
