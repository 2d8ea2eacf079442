import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { CMSD_PORT, formatAddress, MASTERD_PORT, WEB_PORT } from '../protocol/address.js';
import { startCmsd } from '../cmsd/cmsd.js';
import { cmsdSchema } from '../cmsd/config.js';
import { checkConfig, type ConfigSchema } from '../daemon/config/load.js';
import { YamlFile } from '../daemon/config/yaml-file.js';
import type { Core } from '../daemon/core.js';
import { masterdSchema } from '../masterd/config.js';
import { startMasterd } from '../masterd/masterd.js';
import type { Running } from './foreground.js';

export interface TogetherFlags {
  listen?: string;
  web?: string;
  data?: string;
}

export function addTogetherFlags(command: Command): Command {
  return command
    .option('--listen <address>', `where telnet reaches the masterd (default: 127.0.0.1:${MASTERD_PORT})`)
    .option('--web <address>', `where the applet is served (default: 127.0.0.1:${WEB_PORT})`)
    .option('--data <folder>', 'keep the history here (default: it is gone at exit)');
}

/** The usual port, or any free one when something else has that. */
async function usualOrFree(port: number): Promise<string> {
  const probe = createServer().listen(port, '127.0.0.1');
  const [outcome] = await Promise.allSettled([once(probe, 'listening')]);
  await new Promise((closed) => probe.close(closed));
  return `127.0.0.1:${outcome.status === 'fulfilled' ? port : 0}`;
}

/** cmsds and a masterd in one process, from configs that never touch the disk. They stop together. */
export class Together implements Running {
  readonly stopped: Promise<void>;
  private readonly daemons: (Running & { core: Core })[] = [];
  private readonly folder: string;
  private announceStop: () => void = () => undefined;

  /** `name` stands where a config file's name would, in errors. */
  constructor(
    private readonly name: string,
    private readonly flags: TogetherFlags,
  ) {
    this.folder = flags.data === undefined ? mkdtempSync(join(tmpdir(), 'icms-')) : resolve(flags.data);
    this.stopped = new Promise((resolve) => (this.announceStop = resolve));
  }

  /** The masterd's, once that runs. */
  get core(): Core {
    const last = this.daemons.at(-1);
    if (!last) throw new Error('no daemon has been started');
    return last.core;
  }

  /** The lines that tell a newcomer where to go. */
  get directions(): string[] {
    const [line, web] = [this.core.addresses.get('listen'), this.core.addresses.get('web')];
    return [`  telnet ${line?.host} ${line?.port}`, `  http://${web && formatAddress(web)}/`];
  }

  /** Resolves to the cmsds' cores, in the order of their configs. */
  async start(sites: readonly { site: string }[]): Promise<Core[]> {
    try {
      const sources: { address: string }[] = [];
      for (const [position, site] of sites.entries()) {
        const settings = {
          ...site,
          listen: await usualOrFree(CMSD_PORT + position),
          data: join(this.folder, 'sites', site.site),
        };
        const cmsd = await startCmsd(() => this.configFrom(settings, cmsdSchema));
        this.daemons.push(cmsd);
        sources.push({ address: `127.0.0.1:${cmsd.core.addresses.get('listen')?.port}` });
      }
      const { listen = await usualOrFree(MASTERD_PORT), web = await usualOrFree(WEB_PORT) } = this.flags;
      const settings = { listen, web, sources, data: join(this.folder, 'masterd') };
      const masterd = await startMasterd(() => this.configFrom(settings, masterdSchema));
      this.daemons.push(masterd);
      // SHUTDOWN to a cmsd shows what a lost site looks like; to the masterd it ends everything.
      void masterd.stopped.then(() => this.stop());
      return this.daemons.slice(0, -1).map(({ core }) => core);
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  reload(): Promise<void> {
    // With no file to read again, SIGHUP can only mean that the terminal has gone.
    return this.stop();
  }

  async stop(): Promise<void> {
    for (const daemon of this.daemons.toReversed()) await daemon.stop();
    if (this.flags.data === undefined) rmSync(this.folder, { recursive: true, force: true });
    this.announceStop();
  }

  private configFrom<Config>(settings: object, schema: ConfigSchema<Config>): Config {
    const literal = JSON.stringify({ log: { level: 'warn' }, ...settings }).replace(/\$\{\w+\}/g, '$$$&');
    return checkConfig(new YamlFile(this.name, literal), schema);
  }
}
