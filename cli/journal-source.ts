import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Identity } from '../daemon/core.js';
import { dataFolderOf } from '../daemon/daemon.js';
import { JOURNAL_FILE } from '../daemon/journal/sqlite-store.js';
import { identifyMasterd } from '../masterd/masterd.js';
import { loadEitherConfig } from './daemon-config.js';

export interface JournalSource {
  identity: Identity;
  folder: string;
  /** The SQLite file, which need not exist. */
  file: string;
  store: string | undefined;
}

/** Where the daemon of a config file keeps its journal. */
export function journalOf(configFile: string): JournalSource {
  const { kind, config } = loadEitherConfig(configFile);
  const identity = kind === 'cmsd' ? { kind, name: config.site, member: config.member } : identifyMasterd(config);
  const folder = dataFolderOf(config, identity);
  return { identity, folder, file: join(folder, JOURNAL_FILE), store: config.store };
}

export function requireJournal(file: string): void {
  if (!existsSync(file)) throw new Error(`there is no journal at ${file}; is "data" in the config right?`);
}
