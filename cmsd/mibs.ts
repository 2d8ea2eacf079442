import { access } from 'node:fs/promises';
import type { Component, Prepared } from '../daemon/component.js';
import type { Core } from '../daemon/core.js';
import { systemReason } from '../daemon/system-error.js';
import { messageOf } from '../protocol/errors.js';
import { type LoadedMibs, loadMibs, Mib } from '../snmp/mib/index.js';
import type { CmsdConfig } from './config.js';

/**
 * The MIB names in force. At the start the folders load while polls and traps already run. A reload reads them first,
 * so that it can be refused for a name that they lack.
 */
export class Mibs implements Component<CmsdConfig> {
  current: Mib = Mib.builtIn();
  /** While components prepare: the Mib that goes with their config, or undefined when it has yet to be loaded. */
  next: Mib | undefined;
  private background: AbortController | undefined;
  private started: boolean = false;
  private readonly listeners: (() => void)[] = [];

  constructor(private readonly core: Core) {}

  get loading(): boolean {
    return this.background !== undefined;
  }

  /** Called when the load that began at the start has ended. */
  onLoaded(listener: () => void): void {
    this.listeners.push(listener);
  }

  async prepare({ mibs: folders }: CmsdConfig): Promise<Prepared> {
    for (const folder of folders) {
      await access(folder).catch((error: unknown) => {
        throw new Error(`cannot read the MIB folder ${folder}: ${systemReason(error)}; correct "mibs"`);
      });
    }
    const loaded = this.started && folders.length > 0 ? await loadMibs(folders) : undefined;
    const next = (this.next = folders.length === 0 ? Mib.builtIn() : loaded?.mib);
    const commit = (): string[] => {
      this.stop();
      this.started = true;
      this.core.health.report('mibs', 'WARNING', undefined);
      if (loaded) this.announce(loaded);
      if (next) this.current = next;
      else void this.loadInBackground(folders);
      return [];
    };
    return { commit };
  }

  stop(): void {
    this.background?.abort();
    this.background = undefined;
  }

  private announce({ modules, files, summary }: LoadedMibs): void {
    this.core.log.info(`loaded ${modules} MIB modules from ${files} files`);
    for (const line of summary) this.core.log.warn(`MIBs: ${line}`);
  }

  private async loadInBackground(folders: readonly string[]): Promise<void> {
    const { signal } = (this.background = new AbortController());
    try {
      const loaded = await loadMibs(folders, { signal });
      if (signal.aborted) return;
      this.current = loaded.mib;
      this.announce(loaded);
    } catch (error) {
      if (signal.aborted) return;
      this.core.log.error(`the MIB folders were not loaded: ${messageOf(error)}`);
      this.core.health.report('mibs', 'WARNING', `the MIB folders were not loaded: ${messageOf(error)}`);
    }
    this.background = undefined;
    for (const listener of this.listeners) listener();
  }
}
