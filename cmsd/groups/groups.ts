import type { Component, Prepared } from '../../daemon/component.js';
import type { Core } from '../../daemon/core.js';
import type { News } from '../../daemon/journal/news.js';
import type { Field } from '../../protocol/escape.js';
import type { Pattern } from '../../protocol/pattern.js';
import type { TokenState } from '../../protocol/state.js';
import { compareTokens } from '../../protocol/token.js';
import type { CmsdConfig } from '../config.js';
import type { GroupConfig } from '../config/group.js';
import type { Fleet } from '../fleet.js';
import { rollUp } from './roll-up.js';

interface Group {
  token: string;
  config: GroupConfig;
  members: Set<TokenState>;
}

/** Changes come in bursts, and a group is judged once for each. */
const GATHER_MS = 20;
const EARLY_RETRY_MS = 100;
const MOST_MEMBERS_SHOWN = 50;

/** Tokens that roll others up. They follow the journal's news, so they cost nothing while nothing changes. */
export class Groups implements Component<CmsdConfig> {
  private byKey: Map<string, Group> = new Map();
  private readonly stale: Set<Group> = new Set();
  private timer: NodeJS.Timeout | undefined;
  private unsubscribe: (() => void) | undefined;

  constructor(
    private readonly core: Core,
    private readonly fleet: Fleet,
  ) {}

  prepare({ site, groups }: CmsdConfig): Prepared {
    const commit = (): string[] => {
      const { tokens, journal } = this.core;
      const old = this.byKey;
      this.stop();
      const made = groups.map((config): Group => ({ token: `${site}.${config.name}`, config, members: new Set() }));
      this.byKey = new Map(made.map((group) => [group.token.toLowerCase(), group]));
      for (const [key, { config }] of old) {
        const token = tokens.get(key);
        if (token && !this.byKey.has(key) && !this.fleet.named(config.name)) tokens.remove(token);
      }
      for (const { config, members } of made) {
        for (const pattern of config.members) {
          for (const token of tokens.matching(pattern)) if (this.mayBeMember(token.key)) members.add(token);
        }
      }
      if (made.length > 0) this.unsubscribe = journal.onNews((news) => this.follow(news));
      this.refresh();
      return [];
    };
    return { commit };
  }

  stop(): void {
    clearTimeout(this.timer);
    this.unsubscribe?.();
    this.timer = this.unsubscribe = undefined;
    this.stale.clear();
  }

  /** Judges every group that is ours again. A pool calls it when a group or a member's state has come from elsewhere. */
  refresh(): void {
    for (const group of this.byKey.values()) this.stale.add(group);
    this.judgeStale();
  }

  /** For WHY; undefined when the token is no group. */
  explain(key: string): Field[] | undefined {
    const group = this.byKey.get(key);
    if (!group) return undefined;
    const members = this.membersOf(group).sort(
      (a, b) => Number(a.status === 'UP') - Number(b.status === 'UP') || compareTokens(a.token, b.token),
    );
    const { atLeast } = group.config;
    return [
      ['rule', atLeast === undefined ? 'worst of' : `at least ${atLeast}`],
      ['members', members.length],
      ...members.slice(0, MOST_MEMBERS_SHOWN).map(({ token, status }): Field => [`member.${token}`, status]),
    ];
  }

  membersUnder(key: string): TokenState[] {
    return [...(this.byKey.get(key)?.members ?? [])];
  }

  /** Neither the site nor a group, so that no group can depend on itself. */
  private mayBeMember(key: string): boolean {
    return key.includes('.') && !this.byKey.has(key);
  }

  private membersOf({ config, members }: Group): TokenState[] {
    const foreign = config.members.flatMap((pattern) => [...(this.fleet.ownership.foreign?.(pattern) ?? [])]);
    const others = new Map(foreign.map((state) => [state.token.toLowerCase(), state]));
    return [...members, ...[...others].flatMap(([key, state]) => (this.mayBeMember(key) ? state : []))];
  }

  private awaitsFirstPoll(patterns: readonly Pattern[]): boolean {
    for (const { polledAt, token } of this.fleet.devices()) {
      if (polledAt !== undefined) continue;
      const under = `${token.key}.`;
      if (patterns.some(({ prefix, isGlob }) => prefix.startsWith(under) || (isGlob && under.startsWith(prefix))))
        return true;
    }
    return false;
  }

  private follow({ items }: News): void {
    for (const item of items) {
      if (item.kind !== 'token') continue;
      const key = item.token.token.toLowerCase();
      for (const group of this.mayBeMember(key) ? this.byKey.values() : []) {
        if (!group.config.members.some((pattern) => pattern.matchesKey(key))) continue;
        if (this.core.tokens.get(key) === item.token) group.members.add(item.token);
        else group.members.delete(item.token);
        this.stale.add(group);
      }
    }
    this.judgeAfter(GATHER_MS);
  }

  private judgeAfter(delayMs: number): void {
    if (this.stale.size > 0) this.timer ??= setTimeout(() => this.judgeStale(), delayMs);
  }

  private judgeStale(): void {
    const { tokens } = this.core;
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const group of [...this.stale]) {
      const { name, description, atLeast, members } = group.config;
      this.stale.delete(group);
      if (!this.fleet.ownership.owns(name)) continue;
      const token = tokens.declare(group.token, { description });
      // Until the devices that it looks at have been polled, a group cannot know which members it has.
      const isEarly = (token.pending ?? false) && this.awaitsFirstPoll(members);
      const state = isEarly ? undefined : rollUp(this.membersOf(group), atLeast);
      if (isEarly) this.stale.add(group);
      if (state) tokens.judge(token, state.status, state.reason, state.cause);
    }
    this.judgeAfter(EARLY_RETRY_MS);
  }
}
