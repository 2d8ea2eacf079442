import type { Command } from 'commander';
import { compareOids } from '../../snmp/codec/oid.js';
import { problemText, qualifiedName } from '../../snmp/mib/index.js';
import { folderOption, loadWithProgress, type FolderFlag } from './folder-flag.js';
import { showLines } from './show.js';
import { print, printError } from './terminal.js';

async function list({ mibs }: FolderFlag): Promise<void> {
  const { mib, summary } = await loadWithProgress(mibs);
  const definitions = [...mib.definitions()].sort((a, b) => compareOids(a.oid, b.oid));
  await print(definitions.map((definition) => `${qualifiedName(definition)}\t${definition.oid}`));
  printError(summary);
}

async function show(names: string[], { mibs }: FolderFlag): Promise<void> {
  const { mib, summary } = await loadWithProgress(mibs);
  try {
    for (const [position, name] of names.entries()) await print([...(position ? [''] : []), ...showLines(mib, name)]);
  } catch (error) {
    // What failed to load is the likely reason for an unknown name.
    printError(summary);
    throw error;
  }
}

async function check(named: string[], { mibs = [] }: FolderFlag): Promise<void> {
  if (named.length + mibs.length === 0) throw new Error('name a folder or file of MIBs to check');
  const { problems, modules, files } = await loadWithProgress([...named, ...mibs]);
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const inOrder = problems.toSorted((a, b) => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0));
  await print([
    ...inOrder.map((problem) => problemText({ ...problem, message: `${problem.severity}: ${problem.message}` })),
    `${modules} module(s) in ${files} file(s): ${errors} error(s), ${problems.length - errors} warning(s)`,
  ]);
  if (errors > 0 || modules === 0) process.exitCode = 1;
}

export function addMibCommands(program: Command): void {
  const mib = program.command('mib').description('look into the built-in names and your MIB files');
  mib
    .command('list')
    .description('print every definition as MODULE::name, a tab, and its numeric OID')
    .addOption(folderOption())
    .action(list);
  mib
    .command('show')
    .description('translate a name or OID, with its syntax, range, labels, index and description')
    .argument('<name-or-oid...>')
    .addOption(folderOption())
    .action(show);
  mib
    .command('check')
    .description('list every problem in MIB files; exit code 1 if anything was left out')
    .argument('[folder-or-file...]')
    .addOption(folderOption())
    .action(check);
}
