import type { Command } from 'commander';
import { startCmsd } from '../cmsd/cmsd.js';
import { cmsdSchema } from '../cmsd/config.js';
import { loadConfig } from '../daemon/config/load.js';
import { runInForeground } from './foreground.js';

export function addCmsdCommand(program: Command): void {
  program
    .command('cmsd')
    .summary("poll one site's devices and take their traps")
    .description("Polls one site's devices and takes their traps, in the foreground. SIGHUP reloads; SIGTERM stops.")
    .requiredOption('-c, --config <file>', 'the YAML config')
    .action(({ config }: { config: string }) => runInForeground(() => startCmsd(() => loadConfig(config, cmsdSchema))));
}
