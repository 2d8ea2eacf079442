import type { Token } from '../../daemon/tokens/token.js';
import type { Varbind } from '../../snmp/index.js';
import { ALARM } from '../config/fields.js';
import type { Agent } from '../polling/agent.js';
import type { Host } from '../polling/host.js';
import type { Part } from '../profiles/part.js';
import { PartMonitor, type Siblings } from './part-monitor.js';
import type { Policy } from './policy.js';
import { judgeUnreadable } from './unreadable.js';

const LONGEST_LINGER_MS = 600_000;
const LINGER_POLLS = 10;

/** The discovered parts of one device, and the tokens under it that nothing stands behind. */
export class Parts implements Siblings {
  /** A device lacks most parts, so between discoveries only the monitors of the others are kept. */
  monitors: readonly PartMonitor[] = [];
  private wanted: readonly Part[] = [];
  /** The agent's epoch when monitors were left out. */
  private thinnedIn: number | undefined;
  private policy: Policy | undefined;
  private tidyDue: boolean = false;
  /** A part was left for the next poll. */
  private deferred: boolean = false;
  /** Since when tokens have been kept that the device no longer lists. */
  private lingeringSince: number | undefined;

  constructor(
    private readonly host: Host,
    private readonly agent: Agent | undefined,
    private readonly serviceTokens: readonly Token[],
  ) {}

  get unsettled(): boolean {
    return this.deferred || this.monitors.some((monitor) => monitor.unsettled);
  }

  /** The monitor whose sweep can bring the uptime along, and so save a request. */
  get lead(): PartMonitor | undefined {
    this.noticeRestart();
    const first = this.monitors.find((monitor) => monitor.rows ?? monitor.needsDiscovery);
    return first?.part.isTable && !first.needsDiscovery && !first.trouble ? first : undefined;
  }

  /** Follows the host's catalog. True when that calls for a poll. */
  adopt(): boolean {
    const { host, agent } = this;
    const { parts, policy } = host.catalog;
    const old = this.everyMonitor();
    const { profiles } = host.config;
    const wanted = (this.wanted = profiles ? parts.filter(({ profile }) => profiles.includes(profile)) : parts);
    const monitors = agent
      ? wanted.map((part) => old.find((kept) => kept.part === part) ?? new PartMonitor(part, host, agent, this))
      : [];
    const changed =
      policy !== this.policy || monitors.length !== old.length || monitors.some((monitor, at) => monitor !== old[at]);
    this.monitors = monitors;
    this.policy = policy;
    this.tidyDue = true;
    if (changed) this.rediscover();
    for (const token of this.strays()) if (!this.couldBeFound(token)) host.table.remove(token);
    return changed;
  }

  rediscover(): void {
    for (const monitor of this.everyMonitor()) monitor.rediscover();
  }

  /** Polls the parts that work, then runs `between`, and only then spends time on those that failed before. */
  async poll(
    prompted: boolean,
    lead: PartMonitor | undefined,
    between: () => Promise<void> | undefined,
  ): Promise<void> {
    this.noticeRestart();
    const troubled = this.monitors.filter((monitor) => monitor.trouble);
    let hasWaited = false;
    this.deferred = false;
    for (let monitor = this.monitors[0]; monitor; monitor = this.after(monitor)) {
      if (monitor.trouble || !(monitor.rows ?? monitor.needsDiscovery)) continue;
      // An agent that ignores what it lacks costs timeouts for each profile, and its ports must not wait for them all.
      if (hasWaited && !monitor.rows) this.deferred = true;
      else await monitor.poll(prompted, monitor === lead);
      hasWaited ||= monitor.isIgnored;
    }
    await between();
    for (const monitor of troubled) {
      if (hasWaited && !monitor.rows) continue;
      const wasAsked = !monitor.isResting;
      await monitor.poll(prompted, false);
      hasWaited ||= wasAsked && monitor.isIgnored && !monitor.rows;
    }
    this.host.requireActive();
    if (this.tidyDue || troubled.length > 0) this.tidy();
    this.thin();
  }

  lose(): void {
    for (const monitor of this.monitors) monitor.lose();
  }

  find(token: Token): [monitor: PartMonitor, row: number] | undefined {
    const monitor = this.monitors.find(({ tokens }) => tokens.includes(token));
    return monitor && [monitor, monitor.tokens.indexOf(token)];
  }

  tokenConcerned(varbind: Varbind): Token | undefined {
    for (const { rows } of this.monitors) {
      const row = rows ? rows.source.rowConcerned(varbind) : -1;
      const token = row < 0 ? undefined : rows?.judge.tokens[row];
      if (token) return token;
    }
    return undefined;
  }

  /** Every token under the device that a poll judges. */
  *polledTokens(): Generator<Token> {
    const { table, token: device } = this.host;
    const alarms = `${device.key}.${ALARM}.`;
    for (const token of table.descendants(device.key)) if (!`${token.key}.`.startsWith(alarms)) yield token;
  }

  takenBefore(monitor: PartMonitor): ReadonlySet<Token | undefined> {
    const earlier = this.namesakes(monitor.part.kind);
    return new Set([
      ...this.serviceTokens,
      ...earlier.slice(0, earlier.indexOf(monitor)).flatMap(({ tokens }) => tokens),
    ]);
  }

  discovered(monitor: PartMonitor): void {
    const later = this.namesakes(monitor.part.kind);
    for (const other of later.slice(later.indexOf(monitor) + 1)) other.rediscover();
    this.tidyDue = true;
    this.host.onDiscovery();
  }

  /** One part's poll may bring others back. None follows a monitor that a reload has just dropped. */
  private after(monitor: PartMonitor): PartMonitor | undefined {
    this.noticeRestart();
    const position = this.monitors.indexOf(monitor);
    return position < 0 ? undefined : this.monitors[position + 1];
  }

  private thin(): void {
    if (this.thinnedIn !== undefined) return;
    this.thinnedIn = this.agent?.epoch;
    // A copy, since a filtered array keeps room to grow.
    this.monitors = this.monitors.filter((monitor) => !monitor.isAbsent).slice();
  }

  /** Brings back the monitors that were left out. */
  private everyMonitor(): readonly PartMonitor[] {
    const { host, agent, monitors, thinnedIn } = this;
    if (!agent || thinnedIn === undefined) return monitors;
    this.thinnedIn = undefined;
    return (this.monitors = this.wanted.map(
      (part) =>
        monitors.find((kept) => kept.part === part) ?? new PartMonitor(part, host, agent, this).absentIn(thinnedIn),
    ));
  }

  private noticeRestart(): void {
    if (this.thinnedIn !== this.agent?.epoch) this.everyMonitor();
  }

  private namesakes(kind: string): PartMonitor[] {
    return this.everyMonitor().filter(({ part }) => part.kind.toLowerCase() === kind.toLowerCase());
  }

  private strays(): Token[] {
    const held = new Set([...this.serviceTokens, ...this.monitors.flatMap(({ tokens }) => tokens)]);
    return [...this.polledTokens()].filter((token) => !held.has(token));
  }

  private couldBeFound({ key }: Token): boolean {
    const { policy, unresolvedKinds } = this.host.catalog;
    const [, , kind = '', name] = key.split('.');
    if (policy.excludes(key)) return false;
    return unresolvedKinds.has(kind) || this.namesakes(kind).some(({ part }) => part.isTable === (name !== undefined));
  }

  /**
   * Removes the tokens of rows that have gone. A device that has just started, or has lost a whole table, may only be
   * slow to list them: those linger as UNKNOWN for a while, and so keep their flags.
   */
  private tidy(): void {
    const { host, agent } = this;
    const now = performance.now();
    const lingerMs = Math.min(LINGER_POLLS * host.config.interval, LONGEST_LINGER_MS);
    const mayLinger = now - (this.lingeringSince ?? now) < lingerMs;
    const isStarting = agent?.startedWithin(lingerMs) ?? false;
    const strays = this.strays();
    let lingering = false;
    for (const kind of new Set(strays.map(({ key }) => key.split('.')[2] ?? ''))) {
      const tokens = strays.filter(({ key }) => key.split('.')[2] === kind && !host.catalog.policy.excludes(key));
      const monitors = this.namesakes(kind);
      const failure = monitors.map(({ trouble, incomplete }) => trouble ?? incomplete).find(Boolean);
      if (monitors.some(({ needsDiscovery, trouble }) => needsDiscovery && !trouble)) continue;
      if (host.catalog.unresolvedKinds.has(kind)) {
        if (!host.mibsLoading) judgeUnreadable(host.table, tokens, 'its profile has a name that no loaded MIB defines');
      } else if (failure) {
        if (!monitors.some(({ unsettled }) => unsettled))
          judgeUnreadable(host.table, tokens, `cannot be read: ${failure.message}`);
        for (const monitor of monitors) monitor.rediscover();
      } else if (mayLinger && tokens.length > 0 && (isStarting || !monitors.some(({ rows }) => rows))) {
        const reason = isStarting
          ? 'the device has just started, and does not list it yet'
          : 'the device no longer lists it';
        if (isStarting) for (const token of tokens) host.table.judge(token, 'UNKNOWN', reason, host.token.token);
        else judgeUnreadable(host.table, tokens, reason);
        for (const monitor of monitors) monitor.rediscover();
        lingering = true;
      } else for (const token of tokens) host.table.remove(token);
    }
    for (const token of strays) if (host.catalog.policy.excludes(token.key)) host.table.remove(token);
    this.lingeringSince = lingering ? (this.lingeringSince ?? now) : undefined;
    this.tidyDue = false;
  }
}
