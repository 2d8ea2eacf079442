import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Core } from '../core.js';
import { PostgresStore } from './postgres/postgres-store.js';
import { SpoolingStore } from './postgres/spooling-store.js';
import { writerOf } from './postgres/writer.js';
import { JOURNAL_FILE, SqliteStore } from './sqlite-store.js';
import type { Store } from './store.js';

/** The store that the config names. The caller holds the data folder's lock. */
export async function openStore(core: Core): Promise<Store> {
  const { config, identity, dataFolder } = core;
  if (config.store === undefined) return SqliteStore.open(dataFolder);
  const writer = writerOf(identity, dataFolder);
  // A master needs no spool: its sources keep what it has not committed.
  const store =
    identity.kind === 'masterd'
      ? await PostgresStore.open(config.store, writer)
      : await SpoolingStore.over(config.store, writer, dataFolder, () => core.config.journalLimit);
  const file = join(dataFolder, JOURNAL_FILE);
  if (store.head === 0 && existsSync(file)) {
    core.log.warn(`"store" is set, so ${file} is not used; "icms migrate" moves its history over`);
  }
  return store;
}
