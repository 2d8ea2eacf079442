import { SEVERITY, type TokenState } from '../../protocol/state.js';
import { deviceOf, siteOf } from '../../protocol/token.js';
import type { Component, Prepared } from '../component.js';
import type { DaemonConfig } from '../config/common.js';
import type { Core } from '../core.js';
import type { TokenNotice } from '../journal/news.js';
import { readRecords } from '../journal/search.js';
import { forEachPaced } from '../pace.js';
import type { RouteConfig } from './config.js';
import { type Account, Ledger } from './ledger.js';
import { Route } from './route.js';

/** Its keys are `<token> <route>`. */
const SPACE = 'notify';

type Saved = [key: string, route: string, account: Account];

/** Shows every change of a token to every route, and keeps the routes' accounts in the journal. */
export class Notifications implements Component<DaemonConfig> {
  private readonly routes: Map<string, Route> = new Map();
  /** In a pool: the devices whose accounts are being read, or have been since they arrived. */
  private readonly arrivals: Map<string, { read: boolean }> = new Map();
  private stopListening: (() => void) | undefined;
  /** Outside a pool: whether the saved accounts have been read. That waits for the journal to open. */
  private restored: boolean = false;

  constructor(private readonly core: Core) {
    core.stats.add(() => [...this.routes.values()].flatMap((route) => route.stats()));
  }

  async prepare({ notify }: DaemonConfig): Promise<Prepared> {
    const restoring = this.canRestore;
    const saved = restoring ? await this.read(SPACE, '') : [];
    const commit = (): string[] => {
      this.restored ||= restoring;
      this.setRoutes(notify);
      this.adopt(saved);
      for (const [key] of saved) this.review(key);
      this.stopListening?.();
      if (notify.length === 0) return [];
      this.stopListening = this.core.journal.onNews(({ items }) => {
        if (this.canRestore) this.inBackground(this.restoreLate());
        for (const item of items) if (item.kind === 'token') this.hear(item);
      });
      this.inBackground(this.reviewAll());
      return [];
    };
    return { commit };
  }

  async stop(): Promise<void> {
    this.stopListening?.();
    const routes = [...this.routes.values()];
    this.routes.clear();
    await Promise.all(routes.map((route) => route.stop()));
  }

  private get isPooled(): boolean {
    return this.core.identity.member !== undefined;
  }

  private get canRestore(): boolean {
    return !this.restored && !this.isPooled && this.core.journal.store !== undefined;
  }

  private inBackground(work: Promise<void>): void {
    work.catch((error: unknown) => this.core.log.bug('notifications', error));
  }

  /** Each member of a pool has its own state of the site's token. */
  private spaceOf(key: string): string {
    return this.isPooled && siteOf(key) === key ? `${SPACE}.${this.core.identity.member}` : SPACE;
  }

  private save(key: string, route: string, account: Account | undefined): void {
    this.core.journal.put(this.spaceOf(key), `${key} ${route}`, account && JSON.stringify(account));
  }

  private async read(space: string, prefix: string, patient: boolean = false): Promise<Saved[]> {
    const saved: Saved[] = [];
    for await (const [name, json] of readRecords(this.core.journal, space, prefix, patient)) {
      const [key = '', route = ''] = name.split(' ');
      saved.push([key, route, JSON.parse(json) as Account]);
    }
    return saved;
  }

  private adopt(saved: readonly Saved[]): void {
    for (const [key, name, account] of saved) {
      const route = this.routes.get(name);
      if (route) route.ledger.adopt(key, account);
      else this.save(key, name, undefined);
    }
  }

  /** The saved tokens were not restored either, so one that is absent may yet be found. */
  private async restoreLate(): Promise<void> {
    this.restored = true;
    const saved = await this.read(SPACE, '');
    if (this.routes.size === 0) return;
    this.adopt(saved);
    await this.reviewAll();
  }

  private setRoutes(configs: readonly RouteConfig[]): void {
    for (const [name, route] of this.routes) {
      if (configs.some((config) => config.name === name)) continue;
      this.routes.delete(name);
      void route.stop();
      route.showTrouble(undefined);
      for (const key of route.ledger.keys()) {
        route.ledger.release(key);
        this.save(key, name, undefined);
      }
    }
    if (configs.length === 0) this.arrivals.clear();
    for (const config of configs) {
      const save = (key: string, account: Account | undefined): void => this.save(key, config.name, account);
      const route = this.routes.get(config.name) ?? new Route(this.core, config, new Ledger(save));
      this.routes.set(config.name, route);
      route.configure(config);
    }
  }

  private reviewAll(): Promise<void> {
    return forEachPaced(this.core.tokens.all(), ({ key }) => {
      if (this.isRead(key)) this.review(key);
    });
  }

  private hear({ token, left }: TokenNotice): void {
    const key = token.token.toLowerCase();
    if (left !== 'moved') {
      // A token that is removed because it is healthy, as a masterd's own is, has recovered.
      if (this.isRead(key))
        this.review(key, left && SEVERITY[token.status] === 0 && !token.flapping ? token : undefined);
    } else if (this.isPooled) {
      this.arrivals.delete(deviceOf(key));
      for (const route of this.routes.values()) route.ledger.release(key);
    }
  }

  private review(key: string, lastState?: TokenState): void {
    const state = this.core.tokens.get(key) ?? lastState;
    for (const route of this.routes.values()) route.review(key, state);
  }

  /** Whether the token's accounts are in memory. If not, they are read, and its whole device is then reviewed. */
  private isRead(key: string): boolean {
    if (!this.isPooled) return true;
    const device = deviceOf(key);
    const known = this.arrivals.get(device);
    if (!known && this.core.tokens.get(key)) this.inBackground(this.receive(device));
    return known?.read === true;
  }

  private async receive(device: string): Promise<void> {
    const { journal, tokens } = this.core;
    const arrival = { read: false };
    const isSite = siteOf(device) === device;
    this.arrivals.set(device, arrival);
    await journal.settled();
    const saved = await this.read(this.spaceOf(device), isSite ? `${device} ` : device, !isSite);
    if (this.arrivals.get(device) !== arrival || this.routes.size === 0) return;
    arrival.read = true;
    for (const [key, name, account] of saved)
      if (deviceOf(key) === device) this.routes.get(name)?.ledger.adopt(key, account);
    // Only tokens that are here: the device's others may be still on their way.
    for (const token of [tokens.get(device), ...(isSite ? [] : tokens.descendants(device))])
      if (token) this.review(token.key);
    for (const route of this.routes.values()) route.wake();
  }
}
