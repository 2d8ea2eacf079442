import { isDeepStrictEqual } from 'node:util';
import { type CronJob, cronJob } from '../../daemon/cron.js';
import { readRecord } from '../../daemon/journal/search.js';
import type { Token } from '../../daemon/tokens/token.js';
import type { ServiceConfig } from '../config/service.js';
import { actionsOf } from '../deed.js';
import { SeriesWindow } from '../parts/series.js';
import type { Device } from '../polling/device.js';
import { checkCommand, checkTcp, COMMAND_TIMEOUT_MS, type Finding } from './checks.js';
import type { ServicePlan } from './plan.js';

const STOPPED_SPACE = 'stopped';

/** The informational of a service that is judged by comparing a number. */
export const VALUE = 'value';

/** One configured service: when it is to be checked, and what its findings mean for its token. */
export class Service {
  readonly token: Token;
  readonly series: SeriesWindow | undefined;
  plan: ServicePlan | undefined;
  due: boolean = true;
  /** A `tcp` or `command` check under way. */
  running: Promise<void> | undefined;
  /** The latest, while it is current. */
  finding: Finding | undefined;
  checkedAt: number | undefined;
  /** A STOP is under way, so a service that still runs has not been started again. */
  stopping: boolean = false;
  /** Resolves once it is known whether STOP was the last thing done to it. */
  readonly recalled: Promise<void>;
  stoppedOnPurpose: boolean = false;
  private failures: number = 0;
  private recordedAt: number = -Infinity;
  private readonly cron: CronJob | undefined;

  constructor(
    private readonly device: Device,
    readonly config: ServiceConfig,
  ) {
    const { name, description, info, status = {}, start, stop, schedule, timezone } = config;
    const measures = Object.values(status)
      .flat()
      .some((match) => /^\s*[<>]/.test(match));
    const informationals = [...new Set([...Object.keys(info), ...(measures ? [VALUE] : [])])];
    const actions = actionsOf({ START: start, STOP: stop });
    this.token = device.table.declare(`${device.token.token}.${name}`, { description, informationals, actions });
    this.series = measures ? new SeriesWindow(device.config.series, 1) : undefined;
    this.recalled = stop ? this.recall() : Promise.resolve();
    this.cron = schedule === undefined ? undefined : cronJob(device.log, schedule, () => this.onSchedule(), timezone);
  }

  get isLocal(): boolean {
    return this.config.tcp !== undefined || this.config.command !== undefined;
  }

  get unsettled(): boolean {
    return this.failures > 0;
  }

  /** Its status depends on a name or label that a MIB which is still loading may define. */
  get awaitsMibs(): boolean {
    const { problem, matches = [] } = this.plan ?? {};
    return this.device.mibsLoading && (problem !== undefined || matches.some(({ number }) => Number.isNaN(number)));
  }

  /** True when that calls for a check. */
  adopt(plan: ServicePlan | undefined): boolean {
    const changed = !isDeepStrictEqual(plan, this.plan) || this.token.pending === true;
    this.plan = plan;
    this.due ||= changed;
    return changed;
  }

  stop(): void {
    this.cron?.stop();
  }

  lose(): void {
    this.finding = undefined;
    this.failures = 0;
    this.due = true;
  }

  checkLocally(): Promise<Finding> {
    const { tcp, command = [], timeout } = this.config;
    this.due = false;
    if (tcp !== undefined) return checkTcp(this.device, tcp, timeout ?? this.device.config.timeout);
    return checkCommand(this.device, this.token.token, command, timeout ?? COMMAND_TIMEOUT_MS);
  }

  /** Gives what it was before. A service that fails its check after a STOP is STOPPED, across restarts too. */
  markStopped(stopped: boolean): boolean {
    const before = this.stoppedOnPurpose;
    if (stopped !== before)
      this.device.fleet.core.journal.put(STOPPED_SPACE, this.token.key, stopped ? '1' : undefined);
    this.stoppedOnPurpose = stopped;
    return before;
  }

  /** Judges the token. A failure must be seen `confirm` times, unless it is `believed` at once. */
  settle(found: Finding, believed: boolean): void {
    const { device, token } = this;
    let { status, reason } = found;
    this.record(found);
    const showsStopped = this.plan?.matches?.some((match) => match.status === 'STOPPED');
    if ((status === 'UP' || status === 'WARNING') && !this.stopping) this.markStopped(false);
    if ((status === 'DOWN' || status === 'CRITICAL') && this.stoppedOnPurpose && !showsStopped) {
      [status, reason] = ['STOPPED', 'stopped by STOP'];
    }
    const isNewFailure = ['DOWN', 'CRITICAL', 'UNKNOWN'].includes(status) && (status !== token.status || token.pending);
    if (isNewFailure && !believed && ++this.failures < device.config.confirm) return void (this.due = true);
    this.failures = 0;
    if (status !== token.status) device.changes++;
    // A plugin's line differs from run to run, and a healthy token is not written for that.
    const keepsReason = status === 'UP' && token.status === 'UP' && this.config.command !== undefined;
    device.table.judge(token, status, keepsReason ? token.reason : reason);
  }

  private record(found: Finding): void {
    const now = performance.now();
    this.finding = found;
    this.checkedAt = Date.now();
    if (!this.series || now - this.recordedAt < this.device.config.interval / 2) return;
    this.recordedAt = now;
    this.series.add(this.checkedAt).fill(found.number ?? NaN);
  }

  private onSchedule(): void {
    this.due = true;
    this.device.loop.after(0);
  }

  private async recall(): Promise<void> {
    const { journal } = this.device.fleet.core;
    // With the journal out of order, the token's own last status is the next best thing.
    const saved = await readRecord(journal, STOPPED_SPACE, this.token.key).catch(() =>
      this.token.lastSeen?.status === 'STOPPED' ? '1' : undefined,
    );
    this.stoppedOnPurpose ||= saved !== undefined;
  }
}
