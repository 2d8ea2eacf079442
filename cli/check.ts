import type { Command } from 'commander';
import { escapeText } from '../protocol/escape.js';
import { checkCmsd } from '../cmsd/cmsd.js';
import { loadEitherConfig } from './daemon-config.js';

function count(items: readonly unknown[], noun: string): string {
  return `${items.length} ${noun}${items.length === 1 ? '' : 's'}`;
}

async function check(file: string): Promise<void> {
  const { kind, config } = loadEitherConfig(file);
  if (kind === 'masterd') return console.log(`${file}: OK, a masterd with ${count(config.sources, 'source')}`);
  for (const warning of await checkCmsd(config)) console.error(`warning: ${escapeText(warning)}`);
  console.log(`${file}: OK, a cmsd for site ${config.site} with ${count(config.devices, 'device')}`);
}

export function addCheckCommand(program: Command): void {
  program
    .command('check')
    .summary("check either daemon's config")
    .description("Checks either daemon's config and lists all that is wrong. The exit code is 0 or 2.")
    .argument('<file>', 'the YAML config')
    .action(check);
}
