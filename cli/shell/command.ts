import type { Command } from 'commander';
import { Shell } from './shell.js';
import { addTargetFlags, type TargetFlags, targetOf } from './target.js';

const KEYS = `
Keys:
  Tab           completes commands, tokens and informationals; twice, it lists them
  Up, Down      earlier commands, kept between runs
  Ctrl-C        ends the reply under way, drops the line being typed, or turns pushes off
  Ctrl-D        leaves

AUTH <user> asks for the secret without showing it.`;

export function addShellCommand(program: Command): void {
  addTargetFlags(program.command('shell').description('talk to a daemon, with completion, history and colour'))
    .addHelpText('after', KEYS)
    .action(async (flags: TargetFlags) => new Shell(await targetOf(flags)).run());
}
