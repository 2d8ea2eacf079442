import { isDeepStrictEqual } from 'node:util';
import { formatAddress } from '../../protocol/address.js';
import { messageOf } from '../../protocol/errors.js';
import type { Credentials } from '../../snmp/codec/types.js';
import { SnmpManager } from '../../snmp/manager/manager.js';
import type { Component, Prepared } from '../component.js';
import type { DaemonConfig } from '../config/common.js';
import type { Core } from '../core.js';
import { isForeign, type News } from '../journal/news.js';
import { engineOf } from '../snmp-engine.js';
import { forgetBookmarks } from './bookmark.js';
import { Composer } from './composer.js';
import type { Destination, Route } from './destination.js';
import { InformDestination } from './inform-destination.js';
import { TrapDestination } from './trap-destination.js';

/** One destination with sockets and a queue of its own, so that it can hold up no other. */
interface Outlet {
  destination: Destination;
  manager: SnmpManager;
  credentials: Credentials;
  inform: boolean;
}

type Plan = Omit<Outlet, 'destination'> & { route: Route; kept: Destination | undefined };

/** Sends received traps and state changes on to other managers. */
export class Forwarder implements Component<DaemonConfig> {
  /** By name: the address, and a number for those after the first that have it. */
  private outlets: Map<string, Outlet> = new Map();
  private engineId: string = '';
  private unlisten: (() => void) | undefined;
  private tidying: Promise<unknown> = Promise.resolve();

  constructor(private readonly core: Core) {
    core.stats.add(() => [
      ...(this.outlets.size > 0 ? [{ name: 'forward.engineId', value: this.engineId }] : []),
      ...[...this.outlets.values()].flatMap(({ destination }) => destination.stats()),
    ]);
  }

  async prepare(config: DaemonConfig): Promise<Prepared> {
    await this.tidying;
    const plans = config.forward.length > 0 ? await this.plan(config) : new Map<string, Plan>();
    return { commit: () => (this.commit(plans), []) };
  }

  async stop(): Promise<void> {
    await this.core.journal.settled();
    this.unlisten?.();
    await Promise.all([this.tidying, ...[...this.outlets.values()].map(close)]);
    this.outlets.clear();
  }

  /** A manager opens no socket until it sends, so plans that are never committed hold nothing. */
  private async plan(config: DaemonConfig): Promise<Map<string, Plan>> {
    const engine = await engineOf(this.core);
    const composer = new Composer(config.enterprise, engine.id);
    const plans = new Map<string, Plan>();
    this.engineId = engine.id.toString('hex');
    for (const entry of config.forward) {
      const { address, inform } = entry;
      let name = formatAddress(address);
      for (let count = 2; plans.has(name); count++) name = `${formatAddress(address)}#${count}`;
      const credentials = config.credentials[entry.credentials];
      if (!credentials) throw new Error(`forward to ${name}: its credentials are not defined`);
      const known = this.outlets.get(name);
      const kept = known?.inform === inform ? known : undefined;
      const manager = kept?.manager ?? new SnmpManager();
      try {
        const notifier = isDeepStrictEqual(kept?.credentials, credentials) ? kept?.destination.notifier : undefined;
        const options = { ...address, credentials, engine, steadyTimeout: true };
        const route = { config: entry, composer, notifier: notifier ?? manager.notifier(options) };
        plans.set(name, { manager, credentials, inform, route, kept: kept?.destination });
      } catch (error) {
        throw new Error(`forward to ${name}: ${messageOf(error)}`, { cause: error });
      }
    }
    return plans;
  }

  private commit(plans: Map<string, Plan>): void {
    const { core } = this;
    const dropped = [...this.outlets].filter(([name]) => !plans.get(name)?.kept);
    this.outlets = new Map();
    for (const [name, { route, kept, ...outlet }] of plans) {
      kept?.reroute(route);
      const destination =
        kept ?? (outlet.inform ? new InformDestination(name, route, core) : new TrapDestination(name, route, core.log));
      this.outlets.set(name, { ...outlet, destination });
    }
    this.unlisten?.();
    this.unlisten = plans.size > 0 ? core.journal.onNews((news) => this.take(news)) : undefined;
    this.tidying = Promise.all(dropped.map(([, outlet]) => close(outlet)))
      .then(() => core.journal.settled())
      .then(() => forgetBookmarks(core, (name) => plans.get(name)?.inform === true))
      .catch((error: unknown) => core.log.bug('forwarding', error));
  }

  private take({ items }: News): void {
    for (const { destination } of this.outlets.values()) {
      for (const item of items) if (item.kind !== 'token') destination.take(item, isForeign(item));
      destination.wake();
    }
  }
}

async function close({ destination, manager }: Outlet): Promise<void> {
  await destination.stop();
  await manager.close();
}
