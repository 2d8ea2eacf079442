import { CommandError } from '../../protocol/errors.js';
import type { Pattern } from '../../protocol/pattern.js';
import { isAtFault, type Maintenance } from '../../protocol/state.js';
import { deviceOf, siteOf } from '../../protocol/token.js';
import type { Component, Prepared } from '../component.js';
import type { DaemonConfig } from '../config/common.js';
import type { Core } from '../core.js';
import { type CronJob, cronJob } from '../cron.js';
import { forEachPaced } from '../pace.js';
import { Flapping } from './flapping.js';
import type { Token } from './token.js';
import { openedAt, type WindowConfig } from './windows.js';

const SWEEP_MS = 250;
/** The user of maintenance that the config starts. */
export const SCHEDULE = 'schedule';

/** Maintenance of a site or device covers what is under it. */
export function covers(pattern: Pattern, key: string): boolean {
  return pattern.matchesKey(key) || pattern.matchesKey(deviceOf(key)) || pattern.matchesKey(siteOf(key));
}

/** Sets and ends the flags beside a status: acks, maintenance and flapping, on the tokens that this daemon judges. */
export class Flags implements Component<DaemonConfig> {
  /** In a pool: tells the other members of a MAINT. */
  onOrder: (pattern: Pattern, maintenance: Maintenance | undefined) => void = () => undefined;
  private readonly flapping: Flapping;
  /** Maintenance in force by pattern, for tokens found later. */
  private readonly standing: Map<string, [Pattern, Maintenance]> = new Map();
  private jobs: CronJob[] = [];
  private sweeper: NodeJS.Timeout | undefined;

  constructor(private readonly core: Core) {
    this.flapping = new Flapping(core.config.flap);
    core.tokens.onChange = (token) => {
      if (this.flapping.note(token, performance.now())) token.flapping = true;
    };
    core.tokens.onCreate = (token) => (token.maintenance ??= this.standingFor(token));
  }

  /** The maintenance in force that covers a token which was not here when it began. */
  standingFor(token: Token): Maintenance | undefined {
    for (const [pattern, maintenance] of this.standing.values()) {
      if (maintenance.until > Date.now() && covers(pattern, token.key)) return maintenance;
    }
    return undefined;
  }

  prepare(config: DaemonConfig): Prepared {
    const commit = (): string[] => {
      this.stop();
      this.flapping.config = config.flap;
      this.jobs = config.maintenance.map((window) => this.schedule(window));
      this.sweeper = setInterval(() => this.sweep(), SWEEP_MS).unref();
      return [];
    };
    return { commit };
  }

  stop(): void {
    clearInterval(this.sweeper);
    for (const job of this.jobs.splice(0)) job.stop();
  }

  /** Throws when nothing that matches is at fault. */
  async acknowledge(pattern: Pattern, user: string, note: string): Promise<void> {
    const time = Date.now();
    let found = false;
    await forEachPaced(this.core.tokens.matching(pattern), (token) => {
      if (!this.core.feed.judges(token) || !isAtFault(token)) return;
      this.core.tokens.amend(token, { ack: { user, time, note, status: token.status } });
      found = true;
    });
    if (found) return;
    const cause = this.core.tokens.get(pattern.key)?.cause;
    const cure = cause === undefined ? 'PROBLEMS lists what has' : `its cause is ${cause}, so acknowledge that`;
    throw new CommandError('no-problem', `${pattern.text} has no problem of its own to acknowledge; ${cure}`);
  }

  async unacknowledge(pattern: Pattern): Promise<void> {
    await forEachPaced(this.core.tokens.matching(pattern), (token) => {
      if (this.core.feed.judges(token)) this.core.tokens.amend(token, { ack: undefined });
    });
  }

  /** Starts maintenance, or ends it when none is given. */
  async maintain(pattern: Pattern, maintenance: Maintenance | undefined): Promise<void> {
    this.onOrder(pattern, maintenance);
    this.stand(pattern, maintenance);
    await this.cover(pattern, maintenance, () => true);
  }

  /** Carries out a MAINT that another pool member took, and has journalled. */
  async follow(pattern: Pattern, maintenance: Maintenance | undefined): Promise<void> {
    this.stand(pattern, maintenance);
    await forEachPaced(this.covered(pattern), (token) => this.core.tokens.amend(token, { maintenance }));
  }

  private stand(pattern: Pattern, maintenance: Maintenance | undefined): void {
    if (maintenance) this.standing.set(pattern.key, [pattern, maintenance]);
    else for (const key of this.standing.keys()) if (covers(pattern, key)) this.standing.delete(key);
  }

  private async cover(
    pattern: Pattern,
    maintenance: Maintenance | undefined,
    replaces: (token: Token) => boolean,
  ): Promise<void> {
    const { tokens, feed, journal, identity } = this.core;
    const time = Date.now();
    const sites = new Set<string>();
    await forEachPaced(this.covered(pattern), (token) => {
      if (!feed.judges(token) || !replaces(token)) return;
      tokens.amend(token, { maintenance });
      sites.add(siteOf(token.token));
    });
    const data = String(maintenance?.until ?? time);
    const marks = [maintenance?.user === SCHEDULE && 'recurring', identity.kind === 'masterd' && 'site-only'];
    const text = [pattern.text, ...marks].filter(Boolean).join(' ');
    for (const site of sites) journal.append({ time, kind: 'maint', token: site, text, data });
  }

  private *covered(pattern: Pattern): Generator<Token> {
    // In natural order a token's descendants come right after it.
    let done: string | undefined;
    for (const token of this.core.tokens.matching(pattern)) {
      if (done !== undefined && token.key.startsWith(done)) continue;
      done = `${token.key}.`;
      yield token;
      if (deviceOf(token.key) === token.key) yield* this.core.tokens.descendants(token.key);
    }
  }

  private schedule(window: WindowConfig): CronJob {
    const open = async (): Promise<void> => {
      const start = openedAt(window, job, Date.now());
      if (start === undefined) return;
      const maintenance = { user: SCHEDULE, until: start + window.duration, note: window.note };
      for (const pattern of window.tokens)
        this.standing.set(`${pattern.key} ${window.schedule}`, [pattern, maintenance]);
      // A window never cuts longer maintenance short.
      const lengthens = (token: Token): boolean => (token.maintenance?.until ?? 0) < maintenance.until;
      await Promise.all(window.tokens.map((pattern) => this.cover(pattern, maintenance, lengthens)));
    };
    const job = cronJob(this.core.log, window.schedule, open, window.timezone);
    open().catch((error: unknown) => this.core.log.bug('a maintenance window', error));
    return job;
  }

  private sweep(): void {
    const { tokens, feed } = this.core;
    const [now, monotonic] = [Date.now(), performance.now()];
    for (const [key, [, maintenance]] of this.standing) if (maintenance.until <= now) this.standing.delete(key);
    for (const token of tokens.timed) {
      if (token.maintenance && token.maintenance.until <= now) tokens.amend(token, { maintenance: undefined });
      if (token.flapping && feed.judges(token) && this.flapping.hasCalmed(token, monotonic)) {
        tokens.amend(token, { flapping: undefined });
      }
      if (!token.maintenance && !token.flapping) tokens.timed.delete(token);
    }
  }
}
