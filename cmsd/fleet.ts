import { isDeepStrictEqual } from 'node:util';
import type { Component, Prepared } from '../daemon/component.js';
import { ConfigError } from '../daemon/config/error.js';
import type { Core } from '../daemon/core.js';
import { type CronJob, cronJob } from '../daemon/cron.js';
import type { Token } from '../daemon/tokens/token.js';
import { formatAddress } from '../protocol/address.js';
import { deviceOf } from '../protocol/token.js';
import { SnmpManager, type Varbind } from '../snmp/index.js';
import { AddressBook } from './address-book.js';
import { type Catalog, compileCatalog } from './catalog.js';
import type { CmsdConfig } from './config.js';
import type { DeviceConfig } from './config/device.js';
import { ALARM } from './config/fields.js';
import type { Mibs } from './mibs.js';
import { type Ownership, OWNS_ALL } from './ownership.js';
import { forgetSegments } from './parts/saved-segments.js';
import { Device } from './polling/device.js';
import type { Parent } from './polling/reachability.js';
import { watchLoad } from './polling/load.js';
import { Scheduler } from './polling/scheduler.js';
import type { Surroundings } from './polling/surroundings.js';
import { Tally } from './polling/tally.js';
import { Programs } from './services/programs.js';

/** A device of the config. */
export interface Listing {
  /** `site.device` */
  readonly token: string;
  config: DeviceConfig;
  /** Undefined while it is another pool member's. */
  device: Device | undefined;
}

/** A rediscovery costs several polls, so those of a fleet are this far apart. */
const REDISCOVERY_GAP_MS = 50;

/** Every device of the site. It follows the config, and keeps the state of each device that a reload leaves alone. */
export class Fleet implements Component<CmsdConfig>, Surroundings {
  ownership: Ownership = OWNS_ALL;
  readonly manager: SnmpManager;
  readonly programs: Programs = new Programs();
  readonly tally: Tally = new Tally();
  readonly scheduler: Scheduler = new Scheduler(watchLoad());
  private byName: Map<string, Listing> = new Map();
  private children: Map<string, Listing[]> = new Map();
  private readonly addresses: AddressBook<Listing> = new AddressBook();
  private inForce: { config: CmsdConfig; catalog: Catalog } | undefined;
  private rediscovery: CronJob | undefined;

  constructor(
    readonly core: Core,
    private readonly mibs: Mibs,
  ) {
    this.manager = new SnmpManager({
      onWarning: (warning) =>
        core.log.warnRarely(`${warning.kind} ${warning.host}`, `${formatAddress(warning)}: ${warning.message}`),
    });
    mibs.onLoaded(() => this.adoptLoadedMibs());
  }

  get catalog(): Catalog {
    if (!this.inForce) throw new Error('the fleet has no config yet');
    return this.inForce.catalog;
  }

  get mibsLoading(): boolean {
    return this.mibs.loading;
  }

  /** In any letter case. */
  named(name: string): Listing | undefined {
    return this.byName.get(name.toLowerCase());
  }

  /** The devices that have this IP address, or have it as an alias, in the order of the config. */
  at(address: string): readonly Listing[] {
    return this.addresses.at(address);
  }

  listings(): IterableIterator<Listing> {
    return this.byName.values();
  }

  *devices(): Generator<Device> {
    for (const { device } of this.byName.values()) if (device) yield device;
  }

  /** Polls are shared and bounded however often this is called, and the last starts after the last call. */
  pollSoon({ device, config }: Listing): void {
    if (device) device.pollSoon();
    else this.ownership.pollElsewhere(config.name);
  }

  /** The token of the part or service that a trap's varbinds are about. */
  tokenConcerned({ device, token }: Listing, varbinds: readonly Varbind[]): string | undefined {
    return device ? device.tokenConcerned(varbinds)?.token : this.ownership.tokenConcerned?.(token, varbinds);
  }

  async mayAct(listing: Listing): Promise<boolean> {
    return (await this.ownership.mayAct(listing.config.name)) && listing.device !== undefined;
  }

  /** Starts polling a device, whose saved tokens must be back by now. */
  takeUp(name: string): void {
    const listing = this.named(name);
    if (!listing || listing.device) return;
    listing.device = new Device(this, listing.token, listing.config);
    this.scheduler.admit(listing.device);
  }

  /** Stops polling a device, and leaves its saved tokens to the member that has it next. */
  giveUp(name: string): void {
    const listing = this.named(name);
    if (!listing) return;
    this.halt(listing);
    this.removeTokens(listing, 'moved');
  }

  parentsOf({ config }: Device): Parent[] {
    return config.parents.map((name) => {
      const { device, token = name, config: parent = { name } } = this.named(name) ?? {};
      const ask: Parent['ask'] = () => device?.vouch() ?? this.ownership.askParent(parent.name);
      return { token, known: device?.reach.report, ask };
    });
  }

  pollNeighbours({ config, reach }: Device): void {
    const parents = reach.isOut ? [] : config.parents.flatMap((name) => this.named(name) ?? []);
    const children = this.children.get(config.name.toLowerCase()) ?? [];
    for (const { device, config: neighbour } of [
      ...parents.filter(({ device }) => device?.reach.isOut ?? true),
      ...children,
    ]) {
      if (device) this.scheduler.admit(device);
      else this.ownership.pollElsewhere(neighbour.name);
    }
  }

  prepare(config: CmsdConfig): Prepared {
    const { next, current } = this.mibs;
    const catalog = compileCatalog(config, next ?? current, this.inForce?.catalog);
    if (next && catalog.problems.length > 0) throw new ConfigError(catalog.problems);
    return { commit: () => this.commit(config, catalog) };
  }

  async stop(): Promise<void> {
    this.rediscovery?.stop();
    this.addresses.stop();
    this.scheduler.stop();
    for (const listing of this.byName.values()) this.halt(listing);
    await this.manager.close();
  }

  private commit(config: CmsdConfig, catalog: Catalog): string[] {
    const isFirst = !this.inForce;
    const old = this.byName;
    const changes: string[] = [];
    this.inForce = { config, catalog };
    this.programs.limit = config.maxCommands;
    this.core.health.report('names', 'WARNING', undefined);
    this.byName = new Map();
    for (const device of config.devices) {
      const key = device.name.toLowerCase();
      const known = old.get(key);
      const listing =
        known?.config.name === device.name
          ? known
          : { token: `${config.site}.${device.name}`, config: device, device: undefined };
      if (!known || !isDeepStrictEqual(known.config, device))
        changes.push(`${known ? 'changed' : 'added'} device ${device.name}`);
      if (known && !isDeepStrictEqual(known.config, device)) this.halt(known);
      listing.config = device;
      this.byName.set(key, listing);
    }
    for (const [key, listing] of old) {
      if (this.byName.get(key) === listing) continue;
      if (!this.byName.has(key)) changes.push(`removed device ${listing.config.name}`);
      this.halt(listing);
      this.removeTokens(listing, 'gone');
    }
    if (isFirst && config.member === undefined) this.removeUnconfigured(config);
    this.link();
    this.adoptCatalog();
    for (const { name } of config.devices) if (this.ownership.owns(name)) this.takeUp(name);
    this.rediscovery?.stop();
    this.rediscovery = cronJob(this.core.log, config.rediscover, () => this.rediscoverAll());
    return isFirst ? [] : changes;
  }

  private link(): void {
    const listings = [...this.byName.values()];
    this.addresses.set(listings.map((listing) => [listing, [listing.config.address.host, ...listing.config.aliases]]));
    this.children = new Map();
    for (const listing of listings) {
      for (const parent of listing.config.parents.map((name) => name.toLowerCase())) {
        if (!this.children.get(parent)?.push(listing)) this.children.set(parent, [listing]);
      }
    }
  }

  private adoptCatalog(): void {
    for (const { device, config } of this.byName.values()) if (device?.adopt(config)) this.scheduler.admit(device);
  }

  /** The daemon is running by now, so a name that is still unknown is reported and costs only what uses it. */
  private adoptLoadedMibs(): void {
    if (!this.inForce) return;
    const { config, catalog: previous } = this.inForce;
    const catalog = compileCatalog(config, this.mibs.current, previous);
    this.inForce = { config, catalog };
    this.adoptCatalog();
    const lines = catalog.problems.map((problem) => new ConfigError([problem]).message);
    for (const line of lines) this.core.log.error(line);
    this.core.health.report('names', 'WARNING', lines[0] && `the config has a name that does not resolve: ${lines[0]}`);
  }

  private rediscoverAll(): void {
    let at = performance.now();
    for (const device of this.devices()) {
      device.rediscoverAt = Math.min(device.rediscoverAt, at);
      at += REDISCOVERY_GAP_MS;
    }
  }

  private halt(listing: Listing): void {
    if (listing.device) this.scheduler.remove(listing.device);
    listing.device?.stop();
    listing.device = undefined;
  }

  private removeTokens({ token }: Listing, how: 'gone' | 'moved'): void {
    const { tokens } = this.core;
    for (const each of [...tokens.descendants(token), tokens.get(token)]) if (each) this.removeToken(each, how);
  }

  private removeToken(token: Token, how: 'gone' | 'moved'): void {
    if (how === 'gone') forgetSegments(this.core.journal, token.key);
    this.core.tokens.remove(token, how);
  }

  /** Saved tokens of devices and groups that left the config while the daemon was not running. */
  private removeUnconfigured({ site, devices, groups }: CmsdConfig): void {
    const { tokens } = this.core;
    const keyOf = ({ name }: { name: string }): string => `${site}.${name}`.toLowerCase();
    const branches = new Set([...devices, { name: ALARM }].map(keyOf));
    const leaves = new Set([site.toLowerCase(), ...groups.map(keyOf)]);
    for (const token of [...tokens.all()]) {
      if (!leaves.has(token.key) && !branches.has(deviceOf(token.key))) this.removeToken(token, 'gone');
    }
  }
}
