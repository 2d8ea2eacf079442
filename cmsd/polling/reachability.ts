import type { Status } from '../../protocol/state.js';
import type { ParentReport } from '../ownership.js';
import { blameFor } from './blame.js';
import type { Host } from './host.js';

/** `unreadable` answers, but refuses our credentials, or its check cannot be run. */
export type Condition = 'new' | 'up' | 'unreadable' | 'down' | 'unreachable';

export interface Parent {
  token: string;
  /** What is known without asking; undefined when another pool member has it. */
  known: ParentReport | undefined;
  /** Takes a fresh look. */
  ask(): Promise<ParentReport>;
}

export interface Consequences {
  parents(): Parent[];
  /** Its parts can no longer be seen, and must say so. */
  onLost(status: Status, reason: string, cause: string): void;
  /** It fell silent, came back, or its silence has another cause. */
  onTurn(): void;
}

/** Whether a device answers, and if not, whose fault that is. It judges the device's own token. */
export class Reachability {
  condition: Condition = 'new';
  /** Failed polls in a row. */
  failures: number = 0;
  /** The latest poll got no answer, whether or not that has been confirmed. */
  silent: boolean = false;
  private silentSince: number = 0;
  private steadySince: number = -Infinity;
  private recovered: boolean = false;
  /** A parent has answered during this silence, so the next failure is the device's own if one still does then. */
  private vouched: boolean = false;

  constructor(
    private readonly host: Host,
    private readonly consequences: Consequences,
  ) {}

  get isOut(): boolean {
    return this.condition === 'down' || this.condition === 'unreachable';
  }

  /** A failure awaits its confirmation, or the judgement of who is at fault. */
  get unsettled(): boolean {
    const { confirm } = this.host.config;
    return this.condition === 'up' || this.condition === 'new'
      ? this.silent || this.failures > 0
      : this.silent && (this.failures < confirm || this.vouched);
  }

  get report(): ParentReport {
    const { token } = this.host;
    if (this.isOut) return { answering: false, steadyMs: 0, cause: token.cause ?? token.token };
    return {
      answering: true,
      steadyMs: this.silent ? 0 : performance.now() - this.steadySince,
      recovered: this.recovered,
    };
  }

  answered(reason: string): void {
    this.heard();
    this.failures = 0;
    this.become('up', 'UP', reason);
  }

  refused(reason: string): void {
    if (this.silent) this.failures = 0;
    this.heard();
    if (++this.failures >= this.host.config.confirm || this.condition !== 'up')
      this.become('unreadable', 'UNKNOWN', reason);
  }

  /**
   * A poll that began at `startedAt` got no answer. The device is blamed only for a failure with an answer from a parent
   * on both sides of it: a patient parent's retries can outlast an outage, which then leaves no other trace.
   */
  async missed(reason: string, startedAt: number): Promise<void> {
    const { confirm, grace } = this.host.config;
    if (!this.silent || this.failures === 0) [this.silentSince, this.failures] = [startedAt, 0];
    this.silent = true;
    this.failures++;
    const parents = this.consequences.parents();
    const isCutOff = parents.length > 0 && parents.every(({ known }) => known?.answering === false);
    if (isCutOff) this.failures = Math.max(this.failures, confirm);
    if (this.failures < (parents.length > 0 ? confirm - 1 : confirm)) return;
    if (this.condition === 'down' && parents.some(({ known }) => known?.answering))
      return this.become('down', 'DOWN', reason);

    const reports = await Promise.all(parents.map((parent) => parent.ask()));
    this.host.requireActive();
    const blame = blameFor(reports, this.silentSince, performance.now(), grace);
    const cause = blame.on === 'parent' ? (blame.cause ?? parents[0]?.token) : undefined;
    this.vouched = blame.on === 'device' && parents.length > 0 && !this.vouched && this.condition !== 'down';
    if (this.vouched) return;
    this.failures = blame.on === 'nobody' ? 0 : Math.max(this.failures, confirm);
    if (blame.on === 'device') this.become('down', 'DOWN', reason);
    else if (cause !== undefined) this.become('unreachable', 'UNREACHABLE', `behind ${cause}, which is down`, cause);
  }

  private heard(): void {
    if (!this.silent) return;
    this.silent = this.vouched = false;
    this.steadySince = performance.now();
    this.recovered = this.isOut;
  }

  private become(condition: Condition, status: Status, reason: string, cause?: string): void {
    const { table, token, log } = this.host;
    const isNews = condition !== this.condition || cause !== token.cause;
    // After a reload that changed the device, only its token knows.
    const wasOut = token.status === 'DOWN' || token.status === 'UNREACHABLE';
    this.host.requireActive();
    this.condition = condition;
    table.judge(token, status, reason, cause);
    if (!isNews) return;
    if (condition === 'unreadable' || condition === 'down') log.warn(`${token.token} is ${status}: ${reason}`);
    if (condition === 'unreadable') this.consequences.onLost('UNKNOWN', `${token.token} cannot be read`, token.token);
    if (this.isOut)
      this.consequences.onLost('UNREACHABLE', cause ? reason : `${token.token} is down`, cause ?? token.token);
    if (this.isOut || wasOut) this.consequences.onTurn();
  }
}
