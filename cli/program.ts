import { Command } from 'commander';
import { messageOf } from '../protocol/errors.js';
import { escapeText } from '../protocol/escape.js';
import { VERSION } from '../daemon/version.js';

type Add = (program: Command) => void;

/** In the order of `--help`. Each is loaded only when needed, so that `icms send` does not wait for SQLite. */
const SUBCOMMANDS: Readonly<Record<string, () => Promise<Add>>> = {
  demo: async () => (await import('./demo/command.js')).addDemoCommand,
  watch: async () => (await import('./watch.js')).addWatchCommand,
  cmsd: async () => (await import('./cmsd.js')).addCmsdCommand,
  masterd: async () => (await import('./masterd.js')).addMasterdCommand,
  check: async () => (await import('./check.js')).addCheckCommand,
  discover: async () => (await import('./discover.js')).addDiscoverCommand,
  send: async () => (await import('./send.js')).addSendCommand,
  shell: async () => (await import('./shell/command.js')).addShellCommand,
  snmp: async () => (await import('./snmp/command.js')).addSnmpCommands,
  mib: async () => (await import('./mib/command.js')).addMibCommands,
  backup: async () => (await import('./backup.js')).addBackupCommand,
  migrate: async () => (await import('./migrate.js')).addMigrateCommand,
  simulate: async () => (await import('./simulate.js')).addSimulateCommand,
  passwd: async () => (await import('./passwd.js')).addPasswdCommand,
};

function fail(error: unknown): void {
  const exitCode = error instanceof Error && 'exitCode' in error ? Number(error.exitCode) : 1;
  // A config's problems are lines of `file:line: ...`, escaped already, which editors can jump to.
  const isConfig = error instanceof Error && error.name === 'ConfigError';
  console.error(isConfig ? error.message : `icms: ${messageOf(error).split('\n').map(escapeText).join('\n')}`);
  process.exitCode = exitCode;
}

export async function main(args: readonly string[]): Promise<void> {
  // `icms ... | head` is not a failure.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));
  const program = new Command('icms')
    .description('A network monitor for SNMP devices that people and scripts reach with telnet.')
    .version(VERSION)
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see how it is used.')
    .addHelpText('after', '\nNew here? Run "icms demo", or "icms watch <host> -c <community>" for a real device.');
  const [name = ''] = args;
  const wanted = Object.entries(SUBCOMMANDS).filter(([key]) => key === name || !Object.hasOwn(SUBCOMMANDS, name));
  try {
    for (const [, load] of wanted) (await load())(program);
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    fail(error);
  }
}
