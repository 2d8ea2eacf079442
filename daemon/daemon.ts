import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { CommandError, messageOf } from '../protocol/errors.js';
import { applyConfig, type Component } from './component.js';
import type { DaemonConfig } from './config/common.js';
import { Core, type Identity } from './core.js';
import type { Feed } from './feed.js';
import { FolderLock } from './journal/folder-lock.js';
import { Journal } from './journal/journal.js';
import { openStore } from './journal/open-store.js';
import { Retention } from './journal/retention.js';
import type { Store } from './journal/store.js';
import { Upkeep } from './journal/upkeep.js';
import { Log } from './log.js';
import { outletsOf } from './outlets.js';
import { processStats } from './process-stats.js';

/** What makes a daemon a cmsd or a masterd. */
export interface Blueprint<Config extends DaemonConfig> {
  /** Reads and checks the config: at the start, and at each reload. */
  load(): Config | Promise<Config>;
  identify(config: Config): Identity;
  /** The journal is open and the saved tokens are back. The components stop in reverse order, before the journal. */
  build(core: Core): { feed: Feed; components: Component<Config>[] };
}

export function dataFolderOf(config: DaemonConfig, { kind, name, member }: Identity): string {
  return config.data ?? join(config.folder, 'data', kind === 'cmsd' ? (member ? `${name}.${member}` : name) : kind);
}

/** A running cmsd or masterd: the one place that starts, reloads and stops the parts. */
export class Daemon<Config extends DaemonConfig = DaemonConfig> {
  readonly core: Core;
  /** Resolves when it has stopped, whoever asked. */
  readonly stopped: Promise<void>;
  private readonly lock: FolderLock;
  private readonly upkeep: Upkeep;
  private components: Component<Config>[] = [];
  private reloading: Promise<unknown> = Promise.resolve();
  private stopping: boolean = false;
  private announceStop: () => void = () => undefined;

  private constructor(
    private readonly blueprint: Blueprint<Config>,
    private config: Config,
  ) {
    const identity = blueprint.identify(config);
    const folder = dataFolderOf(config, identity);
    const log = new Log(identity.kind === 'cmsd' ? `cmsd ${identity.name}` : identity.kind, config.log);
    this.lock = new FolderLock(folder);
    this.core = new Core(identity, config, folder, log, new Journal(() => this.openStore(), log), this);
    this.upkeep = new Upkeep(this.core);
    this.stopped = new Promise((resolve) => (this.announceStop = resolve));
  }

  static async start<Config extends DaemonConfig>(blueprint: Blueprint<Config>): Promise<Daemon<Config>> {
    const daemon = new Daemon(blueprint, await blueprint.load());
    try {
      await daemon.run();
    } catch (error) {
      await daemon.takeDown();
      throw error;
    }
    return daemon;
  }

  reload(): Promise<string[]> {
    const result = this.reloading.then(() => this.applyNewConfig());
    this.reloading = result.catch(() => undefined);
    return result;
  }

  async stop(): Promise<void> {
    if (this.stopping) return this.stopped;
    this.stopping = true;
    await this.reloading;
    await this.takeDown();
    this.core.log.info('stopped');
    this.announceStop();
  }

  private async openStore(): Promise<Store> {
    this.lock.acquire();
    return openStore(this.core);
  }

  private async run(): Promise<void> {
    const { core } = this;
    const retention = new Retention(core.journal, core.log);
    core.stats.add(() => processStats(core));
    await core.journal.open();
    await this.upkeep.start();
    core.stats.add(() => [{ name: 'journal.bytes', value: retention.bytes }]);
    const { feed, components } = this.blueprint.build(core);
    core.feed = feed;
    this.components = [this.settings(), core.access, core.flags, retention, ...components, ...outletsOf(core)];
    await applyConfig(this.components, this.config);
  }

  private settings(): Component<Config> {
    const { core } = this;
    const commit = (config: Config): string[] => {
      const keys = Object.keys({ ...this.config, ...config }) as (keyof Config & string)[];
      const changed = keys.filter((key) => !isDeepStrictEqual(this.config[key], config[key]));
      this.config = core.config = config;
      core.log.configure(config.log);
      core.tokens.statusAsTraps = config.statusAsTraps;
      core.health.show();
      return changed.map((key) => `changed ${key}`);
    };
    return { prepare: (config) => ({ commit: () => commit(config) }), stop: () => undefined };
  }

  private async applyNewConfig(): Promise<string[]> {
    const { core } = this;
    try {
      if (this.stopping) throw new Error('the daemon is stopping');
      const config = await this.blueprint.load();
      const identity = this.blueprint.identify(config);
      const sameSelf = identity.kind === 'masterd' || isDeepStrictEqual(identity, core.identity);
      if (!sameSelf || dataFolderOf(config, identity) !== core.dataFolder || config.store !== core.config.store) {
        throw new Error('"site", "member", "data" and "store" cannot change in a reload; restart the daemon instead');
      }
      const changes = await applyConfig(this.components, config);
      core.log.info(`reloaded: ${changes.length === 0 ? 'nothing changed' : changes.slice(0, 20).join('; ')}`);
      return changes;
    } catch (error) {
      const sentence = `the old config stays in force: ${messageOf(error).replaceAll('\n', ' | ')}`;
      core.log.error(sentence);
      throw new CommandError('bad-config', sentence);
    }
  }

  private async takeDown(): Promise<void> {
    const { core } = this;
    for (const component of this.components.toReversed()) {
      try {
        await component.stop();
      } catch (error) {
        core.log.bug('stopping', error);
      }
    }
    this.upkeep.stop();
    await core.journal.settled();
    await core.sessions.closeAll();
    await core.journal.close();
    this.lock.release();
  }
}
