import type { Command } from 'commander';
import { FolderLock } from '../daemon/journal/folder-lock.js';
import { importJournal } from '../daemon/journal/postgres/import.js';
import { writerOf } from '../daemon/journal/postgres/writer.js';
import { journalOf, requireJournal } from './journal-source.js';
import { Progress } from './progress.js';

interface Flags {
  config: string;
  to?: string;
  replace?: true;
}

/** A terminal gets one line that is redrawn; a log gets a line at each tenth of a long copy. */
function reporter(progress: Progress): (step: string, done: number, total: number) => void {
  let last = '';
  return (step, done, total) => {
    const percent = total === 0 ? 100 : Math.floor((100 * done) / total);
    const text = `${step}: ${done} of ${total} events (${percent}%)`;
    const tenth = `${step} ${Math.floor(percent / 10)}`;
    if (process.stderr.isTTY) progress.show(text);
    else if (tenth !== last) console.error(text);
    last = tenth;
  };
}

async function migrate({ config, to, replace }: Flags): Promise<void> {
  const { identity, folder, file, store } = journalOf(config);
  const url = to ?? store;
  if (url === undefined) throw new Error(`add "store: postgres://user@host/database" to ${config}, or give --to`);
  if (!/^postgres(ql)?:\/\//.test(url)) throw new Error('--to must be a URL like postgres://user@host/database');
  requireJournal(file);
  const [lock, progress] = [new FolderLock(folder), new Progress()];
  lock.acquire('stop it first, so that nothing is written while the journal moves');
  try {
    const options = { replace, onProgress: reporter(progress) };
    const { label, id, events, records, repeated } = await importJournal(
      file,
      url,
      writerOf(identity, folder),
      options,
    );
    progress.clear();
    if (repeated) return console.log(`Journal ${id} is in ${label} already; nothing was changed.`);
    console.log(`Journal ${id} is in ${label}: ${events} events and ${records} records, verified.`);
    console.log(`Start the daemon with "store" set. ${file} is no longer needed then.`);
  } finally {
    progress.clear();
    lock.release();
  }
}

export function addMigrateCommand(program: Command): void {
  program
    .command('migrate')
    .summary("move a daemon's SQLite journal to PostgreSQL")
    .description(
      "Copies a stopped daemon's SQLite journal to PostgreSQL, whole, and verifies it. It is safe to repeat.",
    )
    .requiredOption('-c, --config <file>', "either daemon's YAML config")
    .option('--to <url>', 'the database; by default, "store" in the config')
    .option('--replace', 'drop the events that the database already has for this site, or for masters')
    .action(migrate);
}
