import type { Component, Prepared } from '../../daemon/component.js';
import type { Core } from '../../daemon/core.js';
import { isForeign, type News } from '../../daemon/journal/news.js';
import { SpoolingStore } from '../../daemon/journal/postgres/spooling-store.js';
import { counter, type Stat } from '../../daemon/stats.js';
import type { Token } from '../../daemon/tokens/token.js';
import type { Pattern } from '../../protocol/pattern.js';
import type { TokenState } from '../../protocol/state.js';
import type { Varbind } from '../../snmp/index.js';
import type { CmsdConfig } from '../config.js';
import type { Fleet } from '../fleet.js';
import type { Groups } from '../groups/groups.js';
import type { Ownership, ParentReport } from '../ownership.js';
import { type ForeignSource, ForeignTokens } from './foreign-tokens.js';
import { Membership, type Terms } from './membership.js';
import { MaintenanceOrders } from './orders.js';
import { MemberCalls } from './member-calls.js';
import { PartDirectory } from './part-directory.js';
import { SavedState } from './saved-state.js';

/** A record's key may go on after the token with a space. */
const UNIT = /^[\w-]+\.[\w-]*/;
/** Time for a dead owner's successor to be found, and to confirm a failure. */
const PATIENCE_LEASES = 2;
const PATIENCE_MS = 30_000;

interface Joined {
  saved: SavedState;
  membership: Membership;
  calls: MemberCalls;
  directory: PartDirectory;
}

/** A cmsd's share of its site: ties the leases to the fleet, the groups and the journal. */
export class Pool implements Component<CmsdConfig>, Ownership {
  private readonly site: string;
  private readonly orders: MaintenanceOrders;
  private readonly others: ForeignTokens;
  private terms: Terms | undefined;
  private groupPatterns: ReadonlyMap<string, readonly Pattern[]> = new Map();
  /** Absent until the store has been opened. */
  private joined: Joined | undefined;
  /** The parents that did not answer when their owners last said. */
  private readonly fallen: Map<string, ParentReport> = new Map();
  private readonly stopListening: () => void;

  constructor(
    private readonly core: Core,
    private readonly member: string,
    private readonly fleet: Fleet,
    groups: Groups,
  ) {
    this.site = core.identity.name.toLowerCase();
    this.orders = new MaintenanceOrders(core);
    const source = (): ForeignSource => ({
      saved: this.joined?.saved,
      isCurrent: this.joined?.membership.leases.isCertain ?? false,
    });
    this.others = new ForeignTokens(core, source, () => groups.refresh());
    this.stopListening = core.journal.onNews((news) => this.follow(news));
    fleet.ownership = this;
    core.journal.isFenced = (key, what) => this.isFenced(key, what);
    core.tokens.holderOf = (unit) => this.holderOf(unit);
    core.stats.add(() => this.stats());
  }

  prepare({ lease, devices, groups }: CmsdConfig): Prepared {
    const commit = (): string[] => {
      const keys = devices.map(({ name }) => this.unitOf(name));
      this.groupPatterns = new Map(groups.map(({ name, members }) => [this.unitOf(name), members]));
      this.terms = { lease, units: [...keys, ...this.groupPatterns.keys()] };
      this.others.configure([...this.groupPatterns.values()].flat(), keys);
      this.joined?.directory.keepOnly(new Set(keys));
      this.joined?.membership.configure(this.terms);
      for (const unit of this.joined?.membership.holdings.units ?? []) this.watch(unit);
      this.join();
      return [];
    };
    return { commit };
  }

  async stop(): Promise<void> {
    this.stopListening();
    this.others.stop();
    await this.joined?.membership.leave();
  }

  owns(name: string): boolean {
    const unit = this.unitOf(name);
    return this.holds(unit) && (!this.groupPatterns.has(unit) || this.others.isReady(unit));
  }

  async mayAct(name: string): Promise<boolean> {
    const membership = this.joined?.membership;
    await membership?.renew();
    return membership !== undefined && membership.leases.isCertain && !this.isFenced(this.unitOf(name), 'state');
  }

  /** With no word from the owner, what it last said stands; failing that, a silent child answers for itself. */
  async askParent(name: string): Promise<ParentReport> {
    const unit = this.unitOf(name);
    const report = await this.joined?.calls.ask(unit, PATIENCE_LEASES * (this.terms?.lease ?? 0) + PATIENCE_MS);
    if (report?.answering) this.fallen.delete(unit);
    else if (report) this.fallen.set(unit, report);
    return report ?? this.fallen.get(unit) ?? { answering: true, steadyMs: Infinity };
  }

  pollElsewhere(name: string): void {
    this.joined?.calls.poll(this.unitOf(name));
  }

  noteDiscovery(name: string): void {
    const device = this.fleet.named(name)?.device;
    if (device) this.joined?.directory.noteDiscovery(device);
  }

  tokenConcerned(device: string, varbinds: readonly Varbind[]): string | undefined {
    return this.joined?.directory.tokenConcerned(device, varbinds);
  }

  foreign(pattern: Pattern): Iterable<TokenState> {
    return this.others.matching(pattern);
  }

  private unitOf(name: string): string {
    return `${this.site}.${name.toLowerCase()}`;
  }

  private nameOf(unit: string): string {
    return unit.slice(this.site.length + 1);
  }

  private holds(unit: string): boolean {
    return this.joined?.membership.holdings.units.has(unit) ?? false;
  }

  private holderOf(unit: string): string | undefined {
    const holder = this.joined?.membership.leases.view.holders.get(unit);
    return holder === this.member ? undefined : holder;
  }

  /** Each member has its own view of the site's token, so their history of it would contradict itself. */
  private isFenced(key: string, what: 'change' | 'state'): boolean {
    if (key === this.site) return what === 'change';
    if (!key.startsWith(`${this.site}.`)) return false;
    return !this.holds(UNIT.exec(key)?.[0] ?? '') || (this.joined?.membership.wasPaused ?? true);
  }

  private join(): void {
    const { core, terms, fleet } = this;
    const { store } = core.journal;
    if (this.joined || !terms || !(store instanceof SpoolingStore)) return;
    const worker = {
      start: (unit: string, restored: readonly Token[]) => this.start(unit, restored),
      stop: (unit: string) => {
        fleet.giveUp(this.nameOf(unit));
        this.others.unwatch(unit);
      },
    };
    const saved = new SavedState(store.shared);
    const directory = new PartDirectory(core, saved, (unit) => calls.discovered(unit));
    const membership = new Membership(core, store, this.member, terms, worker, () => this.orders.catchUp());
    const calls: MemberCalls = new MemberCalls(store.shared, {
      poll: (unit) => fleet.named(this.nameOf(unit))?.device?.pollSoon(),
      discovered: (unit) => directory.refresh(unit),
      vouch: (unit) => fleet.named(this.nameOf(unit))?.device?.vouch(),
    });
    this.joined = { saved, membership, calls, directory };
    // What was announced while this member was away is read at once, and again when the others' spools are in.
    const catchUp = (): void => {
      for (const delay of [0, terms.lease]) setTimeout(() => void directory.readAll(), delay).unref();
    };
    store.shared.database.listen((payload) => payload === undefined && !store.shared.database.away && catchUp());
    catchUp();
    membership.configure(terms);
  }

  private start(unit: string, restored: readonly Token[]): void {
    for (const token of restored) this.orders.applyTo(token);
    this.fallen.delete(unit);
    this.fleet.takeUp(this.nameOf(unit));
    this.watch(unit);
  }

  private watch(unit: string): void {
    const patterns = this.groupPatterns.get(unit);
    if (patterns) this.others.watch(unit, patterns);
  }

  private follow(news: News): void {
    this.join();
    this.others.follow(news);
    if (news.items.some((item) => item.kind === 'maint' && isForeign(item))) {
      this.orders.catchUp().catch((error: unknown) => this.core.log.bug("another member's MAINT", error));
    }
  }

  private *stats(): Generator<Stat> {
    yield { name: 'pool.member', value: this.member };
    if (!this.joined) return;
    const { leases, holdings } = this.joined.membership;
    yield { name: 'pool.members', value: leases.view.members.size };
    yield { name: 'pool.held', value: holdings.units.size };
    yield counter('pool.gained', holdings.gained);
    yield counter('pool.lost', holdings.lost);
  }
}
