import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { backUp } from '../daemon/journal/sqlite-files.js';
import { systemReason } from '../daemon/system-error.js';
import { journalOf, requireJournal } from './journal-source.js';

function targetOf(typed: string, name: string): string {
  const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const isFolder = typed.endsWith('/') || statSync(typed, { throwIfNoEntry: false })?.isDirectory();
  const target = resolve(isFolder ? join(typed, `${name}-${stamp}.db`) : typed);
  try {
    accessSync(dirname(target), constants.W_OK);
  } catch (error) {
    throw new Error(`cannot write in ${dirname(target)}: ${systemReason(error)}`, { cause: error });
  }
  return target;
}

function backup(typed: string, { config, force }: { config: string; force?: true }): void {
  const { identity, file, store } = journalOf(config);
  if (store !== undefined) throw new Error('this journal is in PostgreSQL; back it up with: pg_dump --schema=icms');
  requireJournal(file);
  const target = targetOf(typed, identity.kind === 'cmsd' ? identity.name : identity.kind);
  if (existsSync(target)) {
    const own = ['', '-wal', '-shm'].map((ending) => realpathSync(file) + ending);
    if (own.includes(realpathSync(target))) throw new Error(`${target} is the journal itself; name another file`);
    if (!force) throw new Error(`${target} exists already; name another file, or give --force to replace it`);
  }
  const { id, events, bytes } = backUp(file, target);
  console.log(`${target}: journal ${id}, ${events} events, ${(bytes / 1e6).toFixed(1)} MB, checked`);
}

export function addBackupCommand(program: Command): void {
  program
    .command('backup')
    .summary("copy a daemon's SQLite journal, also while it runs")
    .description("Copies one moment of a daemon's SQLite journal, also while it runs, and checks the copy.")
    .argument('<target>', 'the file to write, or a folder for a file named after the site and the time')
    .requiredOption('-c, --config <file>', "either daemon's YAML config")
    .option('-f, --force', 'replace the target if it exists')
    .action(backup);
}
