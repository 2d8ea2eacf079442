import type { Component, Prepared } from '../../daemon/component.js';
import { ConfigError } from '../../daemon/config/error.js';
import type { Core } from '../../daemon/core.js';
import { isForeign, type News, type TokenNotice } from '../../daemon/journal/news.js';
import { counter } from '../../daemon/stats.js';
import type { Token } from '../../daemon/tokens/token.js';
import type { JournalEvent } from '../../protocol/events.js';
import { deviceOf, siteOf } from '../../protocol/token.js';
import { decodeVarbinds } from '../../snmp/codec/index.js';
import type { Oid, Varbind } from '../../snmp/codec/types.js';
import type { CmsdConfig } from '../config.js';
import type { Fleet, Listing } from '../fleet.js';
import type { Mibs } from '../mibs.js';
import type { AlarmConfig } from './alarm-config.js';
import { AlarmRules, type Match } from './alarm-rules.js';
import { type AlarmState, AlarmTable, isAlarmToken } from './alarm-table.js';
import { MissedTraps } from './missed-traps.js';

const SWEEP_MS = 500;
const MOST_HELD_TRAPS = 10_000;

/** What a trap does to one alarm. */
export interface AlarmChange {
  token: string;
  match: Match;
  /** The alarm as it stands, if it does. */
  known: AlarmState | undefined;
}

/** The `alarms` key: tokens that traps raise and clear, for what cannot be polled. */
export class Alarms implements Component<CmsdConfig> {
  private readonly table: AlarmTable;
  private readonly missed: MissedTraps = new MissedTraps();
  /** Tokens that have come from another member, and whose records are being read. */
  private readonly adopting: Set<Token> = new Set();
  private configs: readonly AlarmConfig[] = [];
  private rules: AlarmRules | undefined;
  /** Traps that came while the MIBs that name the rules were still loading. */
  private held: [Listing, Oid, Varbind[]][] | undefined;
  private started: boolean = false;
  private sweeper: NodeJS.Timeout | undefined;
  private stopListening: (() => void) | undefined;

  constructor(
    private readonly core: Core,
    private readonly fleet: Fleet,
    private readonly mibs: Mibs,
  ) {
    const table = (this.table = new AlarmTable(core));
    core.stats.add(() => [{ name: 'alarms.raised', value: table.raised }, counter('alarms.refused', table.refused)]);
    mibs.onLoaded(() => this.takeLoadedNames());
  }

  async prepare({ alarms }: CmsdConfig): Promise<Prepared> {
    const { next } = this.mibs;
    const rules = next && new AlarmRules(alarms, next);
    if (rules && rules.problems.length > 0) throw new ConfigError(rules.problems);
    const saved = this.started || this.core.identity.member !== undefined ? [] : await this.table.readAll();
    return { commit: () => this.commit(alarms, rules, saved) };
  }

  stop(): void {
    clearInterval(this.sweeper);
    this.stopListening?.();
  }

  /** Undefined for the usual trap, which no rule is about. In a pool only the device's owner keeps its alarms. */
  changesFor(listing: Listing, trapOid: Oid, varbinds: Varbind[]): AlarmChange[] | undefined {
    if (this.held && this.held.length < MOST_HELD_TRAPS) this.held.push([listing, trapOid, varbinds]);
    const matches = this.rules?.matches(listing, trapOid, varbinds);
    if (!matches) return undefined;
    if (this.isReady(listing) && !this.missed.has(listing))
      return matches.flatMap((match) => this.changesOf(listing.token, match));
    for (const match of matches) this.missed.note(listing, match, Date.now());
    return undefined;
  }

  apply(changes: readonly AlarmChange[], now: number): void {
    for (const { token, match, known } of changes) {
      const { rule, key = '', status } = match;
      const reason = known?.status === status ? known.reason : match.reason();
      if (status === 'UP') {
        if (known) this.table.clear(known, reason, now);
        continue;
      }
      const description = `${rule.description ?? `Alarm ${rule.name}`}${key && `: ${key}`}`;
      const until = rule.expire === undefined ? undefined : now + rule.expire;
      this.table.raise({ token, rule: rule.name, key, description, status, reason, until });
    }
  }

  /** Whether the device is ours, and its saved alarms are back. */
  private isReady({ device, token }: Listing): boolean {
    return device !== undefined && ![...this.adopting].some(({ key }) => deviceOf(key) === token.toLowerCase());
  }

  private sweep(): void {
    const now = Date.now();
    for (const [{ token }, { match, time }] of this.missed.release((listing) => this.isReady(listing), now)) {
      const isOver = match.status !== 'UP' && time + (match.rule.expire ?? Infinity) <= now;
      if (!isOver && this.configs.some(({ name }) => name === match.rule.name))
        this.apply(this.changesOf(token, match), time);
    }
    this.table.expire(now);
  }

  private changesOf(device: string, match: Match): AlarmChange[] {
    const { rule, key, status } = match;
    // A clearing trap that does not say which, such as a restart, clears them all.
    if (status === 'UP' && key === undefined) {
      const raised = this.table.of(device).filter((alarm) => alarm.rule === rule.name && alarm.status !== 'UP');
      return raised.map((known) => ({ token: raised.length === 1 ? known.token : device, match, known }));
    }
    const known = this.table.find(device, rule.name, key ?? '');
    const token = known?.token ?? (status === 'UP' ? undefined : this.table.nameFor(device, rule.name, key ?? ''));
    return token === undefined ? [] : [{ token, match, known }];
  }

  private commit(
    configs: readonly AlarmConfig[],
    rules: AlarmRules | undefined,
    saved: readonly AlarmState[],
  ): string[] {
    const { journal, tokens, identity } = this.core;
    this.stop();
    this.configs = configs;
    this.held = rules || configs.length === 0 ? undefined : (this.held ?? []);
    if (rules) this.useRules(rules);
    for (const alarm of saved) this.restore(alarm);
    for (const alarm of this.table.all()) this.conform(alarm);
    this.table.expire(Date.now());
    if (!this.started && identity.member === undefined) {
      for (const token of tokens.all()) if (token.pending && isAlarmToken(token.key)) tokens.remove(token);
    }
    this.started = true;
    if (configs.length > 0) this.sweeper = setInterval(() => this.sweep(), SWEEP_MS).unref();
    if (identity.member !== undefined) this.stopListening = journal.onNews((news) => this.followPool(news));
    return [];
  }

  private listingOf(token: string): Listing | undefined {
    const listing = this.fleet.named(deviceOf(token).slice(siteOf(token).length + 1));
    return listing?.token === deviceOf(token) ? listing : undefined;
  }

  /** Undefined when the alarm's rule or device has left the config. */
  private ruleOf({ token, rule }: AlarmState): AlarmConfig | undefined {
    const applies = ({ name, devices }: AlarmConfig): boolean =>
      name === rule && devices.some((each) => each.matches(deviceOf(token)));
    return this.listingOf(token) && this.configs.find(applies);
  }

  /** A standing alarm follows its rule, so that none is left without a way to end. */
  private conform(alarm: AlarmState): void {
    const rule = this.ruleOf(alarm);
    if (!rule) return this.table.remove(alarm, 'gone');
    if (alarm.status === 'UP') return;
    const until = rule.expire && Math.min(alarm.until ?? Infinity, Date.now() + rule.expire);
    this.table.raise({ ...alarm, until });
  }

  private restore(alarm: AlarmState): void {
    if (this.ruleOf(alarm)) this.table.set(alarm);
    this.conform(alarm);
  }

  private useRules(rules: AlarmRules): void {
    const trouble =
      rules.problems.length === 0 ? undefined : new ConfigError(rules.problems).message.replaceAll('\n', '; ');
    if (trouble) this.core.log.error(`some alarm rules cannot work: ${trouble}`);
    this.core.health.report('alarms', 'WARNING', trouble && `some alarm rules cannot work: ${trouble}`);
    this.rules = rules;
  }

  private takeLoadedNames(): void {
    const { held } = this;
    if (!held) return;
    this.held = undefined;
    this.useRules(new AlarmRules(this.configs, this.mibs.current));
    for (const trap of held) this.apply(this.changesFor(...trap) ?? [], Date.now());
  }

  /** Alarms come and go with their device, and other members take some of its traps. */
  private followPool({ items }: News): void {
    for (const item of items) {
      if (item.kind === 'token') this.followToken(item);
      else if (item.kind === 'trap' && this.configs.length > 0 && isForeign(item)) this.replay(item);
    }
  }

  private followToken({ token, left }: TokenNotice): void {
    const present = this.core.tokens.get(token.token);
    if (left && !present && deviceOf(token.token) === token.token) {
      for (const alarm of this.table.of(token.token)) this.table.remove(alarm, left);
    } else if (present?.pending && isAlarmToken(present.key)) {
      this.adopt(present).catch((error: unknown) => this.core.log.bug('taking over an alarm', error));
    }
  }

  private async adopt(token: Token): Promise<void> {
    if (this.adopting.has(token)) return;
    this.adopting.add(token);
    const alarm = await this.table.read(token).finally(() => this.adopting.delete(token));
    if (!token.pending || !this.core.tokens.has(token)) return;
    if (alarm) this.restore(alarm);
    else this.core.tokens.remove(token);
  }

  private replay({ token, data }: JournalEvent): void {
    const listing = this.listingOf(token);
    if (!listing || data === undefined) return;
    const [, name, ...varbinds] = decodeVarbinds(Buffer.from(data, 'base64'));
    if (name?.type === 'ObjectIdentifier') this.apply(this.changesFor(listing, name.value, varbinds) ?? [], Date.now());
  }
}
