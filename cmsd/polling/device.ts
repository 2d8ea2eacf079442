import type { Journal } from '../../daemon/journal/journal.js';
import type { Log } from '../../daemon/log.js';
import type { TokenTable } from '../../daemon/tokens/token-table.js';
import type { Token } from '../../daemon/tokens/token.js';
import type { Status } from '../../protocol/state.js';
import { type Session, SnmpError, type Varbind } from '../../snmp/index.js';
import type { Catalog } from '../catalog.js';
import type { DeviceConfig } from '../config/device.js';
import { Wording } from '../objects.js';
import type { ParentReport } from '../ownership.js';
import { Parts } from '../parts/parts.js';
import { checkHost } from '../services/checks.js';
import { Services } from '../services/services.js';
import { Agent, isSilence } from './agent.js';
import type { Host } from './host.js';
import { PollLoop } from './poll-loop.js';
import { Reachability } from './reachability.js';
import type { Job } from './scheduler.js';
import type { Surroundings } from './surroundings.js';
import { SYSTEM_OBJECTS } from './system.js';

const LONGEST_RECHECK_MS = 1000;
const LONGEST_LEAST_SPAN_MS = 5000;
/** Agents serve their tables from a cache a few seconds old, so a trap can be ahead of them. */
const SECOND_LOOK_MS = 5000;
/** A device that has just started may not list all its parts yet. */
const STARTING_MS = 300_000;
/** Net-SNMP, for one, gives no processor load in its first minute. */
const STARTING_REDISCOVERY_MS = 70_000;
const LONGEST_DESCRIPTION = 500;

/** One monitored device: it runs its polls, and hands what they find to its reachability, parts and services. */
export class Device implements Host, Job {
  readonly token: Token;
  readonly table: TokenTable;
  readonly log: Log;
  readonly leastSpanMs: number;
  readonly agent: Agent | undefined;
  readonly reach: Reachability;
  readonly services: Services;
  readonly parts: Parts;
  readonly loop: PollLoop = new PollLoop((prompted) => this.poll(prompted));
  changes: number = 0;
  /** When its latest poll ended, by the wall clock, and how long that took. */
  polledAt: number | undefined;
  pollMs: number = 0;
  /** When to look for new parts, on the monotonic clock. */
  rediscoverAt: number = Infinity;
  private describedEpoch: number = -1;
  private trapped: boolean = false;
  private readonly ending: AbortController = new AbortController();

  constructor(
    readonly fleet: Surroundings,
    name: string,
    readonly config: DeviceConfig,
  ) {
    const { credentials, address, timeout, retries } = config;
    this.table = fleet.core.tokens;
    this.log = fleet.core.log;
    this.leastSpanMs = Math.min(config.interval / 2, LONGEST_LEAST_SPAN_MS);
    this.token = this.declare(name, credentials && this.table.get(name)?.description);
    const session =
      credentials && fleet.manager.session({ ...address, credentials, timeoutMs: timeout, retries, ...config.tuning });
    this.agent = session && new Agent(session, this.wording(), () => this.log.info(`${name}: its agent has restarted`));
    this.reach = new Reachability(this, {
      parents: () => fleet.parentsOf(this),
      onLost: (status, reason, cause) => this.loseParts(status, reason, cause),
      onTurn: () => fleet.pollNeighbours(this),
    });
    this.services = new Services(this);
    this.parts = new Parts(this, this.agent, this.services.tokens);
    this.adopt(config);
  }

  get session(): Session | undefined {
    return this.agent?.session;
  }

  get journal(): Journal {
    return this.fleet.core.journal;
  }

  get catalog(): Catalog {
    return this.fleet.catalog;
  }

  get mibsLoading(): boolean {
    return this.fleet.mibsLoading;
  }

  get intervalMs(): number {
    return this.config.interval;
  }

  /** Aborts when the device is given up. */
  get signal(): AbortSignal {
    return this.ending.signal;
  }

  requireActive(): void {
    this.ending.signal.throwIfAborted();
  }

  onDiscovery(): void {
    this.fleet.ownership.noteDiscovery?.(this.config.name);
  }

  /** Follows the fleet's catalog, in which `config` stands for this device. True when that calls for a poll. */
  adopt(config: DeviceConfig): boolean {
    if (this.agent) {
      this.agent.wording = this.wording();
      this.agent.probeOid = this.catalog.probes.get(config.probe ?? '');
    }
    return [this.services.adopt(config), this.parts.adopt()].includes(true);
  }

  stop(): void {
    this.ending.abort();
    this.loop.stop();
    this.services.stop();
    this.session?.close();
  }

  onDue(lateMs: number | undefined): void {
    const { tally } = this.fleet;
    this.services.markDue();
    if (lateMs === undefined) return this.loop.after(0);
    tally.noteLateness(lateMs);
    if (!this.loop.scheduled()) tally.skipped++;
  }

  /** For a trap. */
  pollSoon(): void {
    this.trapped = true;
    void this.loop.soon();
  }

  /** Polls until every failure that shows has been confirmed or has passed. */
  async check(): Promise<void> {
    for (let round = 0; round <= this.config.confirm && !this.signal.aborted; round++) {
      await this.loop.now();
      await this.services.idle();
      if (!this.unsettled) return;
    }
  }

  /** Takes a fresh look for a device behind this one that has fallen silent. */
  async vouch(): Promise<ParentReport> {
    const { reach } = this;
    // The poll under way may be the one that confirms an outage, and then no other need be waited for.
    if (!reach.isOut) await this.loop.current;
    if (!reach.isOut) await this.loop.soon();
    while (reach.silent && !reach.isOut && !this.signal.aborted) await this.loop.now();
    return this.signal.aborted ? { answering: true, steadyMs: 0 } : reach.report;
  }

  /** The part or service that a trap's varbinds are about. */
  tokenConcerned(varbinds: readonly Varbind[]): Token | undefined {
    for (const varbind of varbinds) {
      const token = this.services.tokenConcerned(varbind) ?? this.parts.tokenConcerned(varbind);
      if (token) return token;
    }
    return undefined;
  }

  /** Polls again early, to confirm a failure. */
  recheck(): void {
    this.loop.after(Math.min(this.config.interval / 4, LONGEST_RECHECK_MS));
  }

  private get unsettled(): boolean {
    return this.reach.unsettled || (this.reach.condition === 'up' && (this.parts.unsettled || this.services.unsettled));
  }

  private wording(): Wording {
    return new Wording(this.catalog.mib, this.config.charset);
  }

  private declare(name: string, found: string | undefined): Token {
    const informationals = this.config.credentials ? Object.keys(SYSTEM_OBJECTS) : [];
    return this.table.declare(name, { description: this.config.description ?? found, informationals });
  }

  private async poll(prompted: boolean): Promise<void> {
    const { tally } = this.fleet;
    const { trapped, changes } = this;
    const startedAt = performance.now();
    this.trapped = false;
    tally.polls++;
    try {
      await (this.agent ? this.pollAgent(this.agent, prompted, startedAt) : this.pollWithoutSnmp(startedAt));
    } catch (error) {
      if (!this.signal.aborted) this.log.bug(`a poll of ${this.token.token}`, error);
    }
    this.polledAt = Date.now();
    this.pollMs = performance.now() - startedAt;
    if (this.reach.failures > 0 || this.reach.silent) tally.failed++;
    if (this.unsettled) this.recheck();
    else if (trapped && changes === this.changes && this.config.interval > 2 * SECOND_LOOK_MS)
      this.loop.after(SECOND_LOOK_MS);
  }

  private async pollAgent(agent: Agent, prompted: boolean, startedAt: number): Promise<void> {
    const { reach, parts, services } = this;
    if (startedAt >= this.rediscoverAt) {
      this.rediscoverAt = Infinity;
      this.describedEpoch = -1;
      parts.rediscover();
    }
    try {
      const isSteady = reach.condition === 'up' && !reach.unsettled;
      const lead = isSteady && agent.uptime && agent.probeOid === undefined ? parts.lead : undefined;
      if (!lead) {
        await agent.probe();
        reach.answered('answers SNMP');
      }
      await parts.poll(prompted, lead, () => services.poll(agent, prompted));
      if (this.describedEpoch !== agent.epoch) await this.describe(agent);
    } catch (error) {
      if (!(error instanceof SnmpError) || this.signal.aborted) throw error;
      if (isSilence(error)) await reach.missed(error.message, startedAt);
      else reach.refused(error.message);
    }
  }

  private async describe(agent: Agent): Promise<void> {
    this.describedEpoch = agent.epoch;
    if (agent.startedWithin(STARTING_MS)) this.rediscoverAt = performance.now() + STARTING_REDISCOVERY_MS;
    if (this.config.description !== undefined) return;
    try {
      const [sysDescr] = await agent.session.get([SYSTEM_OBJECTS.sysDescr]);
      this.requireActive();
      this.declare(this.token.token, agent.wording.text(sysDescr).slice(0, LONGEST_DESCRIPTION));
    } catch (error) {
      await agent.survive(error);
    }
  }

  private async pollWithoutSnmp(startedAt: number): Promise<void> {
    const { reach, services, config } = this;
    const hasOwnCheck = config.tcp !== undefined || config.command !== undefined;
    const life = await (hasOwnCheck ? checkHost(this) : services.checkLife());
    this.requireActive();
    if (life.status === 'UNKNOWN') return reach.refused(life.reason);
    if (life.status !== 'UP') return reach.missed(life.reason, startedAt);
    reach.answered(life.reason);
    if (hasOwnCheck) services.startChecks();
    else services.settleChecked();
  }

  private loseParts(status: Status, reason: string, cause: string): void {
    if (this.agent) this.agent.epoch++;
    this.parts.lose();
    this.services.lose();
    for (const token of this.parts.polledTokens()) this.table.judge(token, status, reason, cause);
  }
}
