import type { Command } from 'commander';
import { loadConfig } from '../daemon/config/load.js';
import { masterdSchema } from '../masterd/config.js';
import { startMasterd } from '../masterd/masterd.js';
import { runInForeground } from './foreground.js';

export function addMasterdCommand(program: Command): void {
  program
    .command('masterd')
    .summary('join several cmsds into one view')
    .description('Joins several cmsds into one view, in the foreground. SIGHUP reloads; SIGTERM stops.')
    .requiredOption('-c, --config <file>', 'the YAML config')
    .action(({ config }: { config: string }) =>
      runInForeground(() => startMasterd(() => loadConfig(config, masterdSchema))),
    );
}
