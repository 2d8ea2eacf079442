import type { Core } from '../../daemon/core.js';
import { isForeign, type News } from '../../daemon/journal/news.js';
import type { Pattern } from '../../protocol/pattern.js';
import type { TokenState } from '../../protocol/state.js';
import { deviceOf } from '../../protocol/token.js';
import type { SavedState } from './saved-state.js';

const TICK_MS = 250;
/** A token's removal makes no event, so all are read again this often. */
const REREAD_MS = 60_000;
/** A device is judged a little before its parts are found. */
const DISCOVERY_MS = 1000;

export interface ForeignSource {
  saved: SavedState | undefined;
  /** False once the database has been away for a lease. */
  isCurrent: boolean;
}

interface Watch {
  patterns: readonly Pattern[];
  readAt: number | undefined;
  /** Since when every device that it may match has had a first poll. */
  polledSince: number | undefined;
  ready: boolean;
}

/** Other members' tokens, as far as the groups that this member holds roll them up. */
export class ForeignTokens {
  private patterns: readonly Pattern[] = [];
  private devices: ReadonlySet<string> = new Set();
  private readonly watches: Map<string, Watch> = new Map();
  private readonly states: Map<string, TokenState> = new Map();
  /** It follows the journal's news as the groups do, so that a token on the move is counted exactly once. */
  private local: Set<string> = new Set();
  private readonly changed: Set<string> = new Set();
  private wasCurrent: boolean = true;
  private reading: boolean = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    private readonly source: () => ForeignSource,
    private readonly onChange: () => void,
  ) {}

  /** The patterns of all groups, and the keys of all devices. */
  configure(patterns: readonly Pattern[], devices: readonly string[]): void {
    this.patterns = patterns;
    this.devices = new Set(devices);
    this.local = new Set(
      patterns.flatMap((pattern) => Array.from(this.core.tokens.matching(pattern), ({ key }) => key)),
    );
    this.stop();
    if (patterns.length > 0) this.timer = setInterval(() => void this.read(), TICK_MS).unref();
  }

  stop(): void {
    clearInterval(this.timer);
  }

  watch(group: string, patterns: readonly Pattern[]): void {
    this.watches.set(group, { patterns, readAt: undefined, polledSince: undefined, ready: false });
  }

  unwatch(group: string): void {
    this.watches.delete(group);
    if (this.watches.size === 0) this.states.clear();
  }

  /** Whether all the group's members are known, so that it may be judged. */
  isReady(group: string): boolean {
    return this.watches.get(group)?.ready ?? false;
  }

  *matching(pattern: Pattern): Generator<TokenState> {
    const cause = this.core.identity.name;
    for (const [key, state] of this.states) {
      if (!pattern.matchesKey(key) || this.local.has(key) || !this.devices.has(deviceOf(key))) continue;
      yield this.wasCurrent ? state : { ...state, status: 'UNKNOWN', cause };
    }
  }

  follow({ items }: News): void {
    if (this.patterns.length === 0) return;
    for (const item of items) {
      if (item.kind !== 'token' && !(item.kind === 'change' && isForeign(item))) continue;
      const key = (item.kind === 'token' ? item.token.token : item.token).toLowerCase();
      if (!this.patterns.some((pattern) => pattern.matchesKey(key))) continue;
      if (item.kind === 'token' && this.core.tokens.get(key) === item.token) {
        this.local.add(key);
        continue;
      }
      if (item.kind === 'token') this.local.delete(key);
      if (this.watches.size === 0) continue;
      if (item.kind === 'token' && item.left === 'gone') this.states.delete(key);
      if (item.kind === 'token' && item.left === 'moved' && !item.token.pending)
        this.states.set(key, { ...item.token });
      this.changed.add(key);
    }
    if (this.changed.size > 0) void this.read();
  }

  private async read(): Promise<void> {
    const { saved, isCurrent } = this.source();
    if (this.wasCurrent && !isCurrent) {
      this.wasCurrent = false;
      this.onChange();
    }
    if (this.reading || !saved || !isCurrent) return;
    const keys = [...this.changed];
    const now = performance.now();
    const due = [...this.watches].filter(
      ([, { ready, readAt = -Infinity }]) => !ready || !this.wasCurrent || now - readAt > REREAD_MS,
    );
    if (keys.length + due.length === 0 && this.wasCurrent) return;
    this.reading = true;
    this.changed.clear();
    try {
      if (keys.length > 0) this.take(await saved.named(keys));
      for (const [group, watch] of due) await this.readAll(saved, group, watch);
      this.wasCurrent = true;
      this.onChange();
    } catch {
      // The site's token says that the database is away, and the next tick tries again.
      for (const key of keys) this.changed.add(key);
    }
    this.reading = false;
  }

  private async readAll(saved: SavedState, group: string, watch: Watch): Promise<void> {
    const ready =
      watch.ready || this.core.tokens.get(group)?.lastSeen !== undefined || (await this.isPolled(saved, watch));
    if (!ready) return;
    for (const pattern of watch.patterns) {
      const states = await saved.matching(pattern);
      for (const key of this.states.keys()) if (pattern.matchesKey(key)) this.states.delete(key);
      this.take(states);
    }
    watch.readAt = performance.now();
    watch.ready = true;
  }

  /** Until the devices that it looks at have been polled, a new group cannot know which members it has. */
  private async isPolled(saved: SavedState, watch: Watch): Promise<boolean> {
    if (watch.polledSince === undefined) {
      const mayMatch = (device: string): boolean =>
        watch.patterns.some(
          ({ prefix, isGlob }) => deviceOf(prefix) === device || (isGlob && device.startsWith(prefix)),
        );
      const devices = [...this.devices].filter(mayMatch);
      const polled = (await saved.named(devices)).filter(({ pending, lastSeen }) => !pending || lastSeen);
      if (polled.length === devices.length) watch.polledSince = performance.now();
    }
    return performance.now() - (watch.polledSince ?? Infinity) >= DISCOVERY_MS;
  }

  private take(states: readonly TokenState[]): void {
    for (const state of states) this.states.set(state.token.toLowerCase(), state);
  }
}
