import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import type { Command } from 'commander';
import { hashSecret } from '../daemon/access/secret-hash.js';

/** On a terminal it is asked for twice and not shown; from a pipe it is the first line. */
async function readSecret(): Promise<string> {
  const terminal = process.stdin.isTTY;
  const silent = new Writable({ write: (_chunk, _encoding, done) => done() });
  const input = createInterface({ input: process.stdin, output: silent, terminal, historySize: 0 });
  const lines = input[Symbol.asyncIterator]();
  const ask = async (prompt: string): Promise<string> => {
    if (terminal) process.stderr.write(prompt);
    const line = await lines.next();
    if (terminal) process.stderr.write('\n');
    return line.done ? '' : line.value;
  };
  try {
    const secret = await ask('Secret: ');
    if (secret === '') throw new Error('no secret was given; type one, or pipe it in');
    if (terminal && (await ask('Again: ')) !== secret) throw new Error('the two differ; try again');
    return secret;
  } finally {
    input.close();
  }
}

export function addPasswdCommand(program: Command): void {
  program
    .command('passwd')
    .summary("hash a user's secret for the config")
    .description('Reads a secret from the terminal or standard input, and prints the value for "secretHash".')
    .action(async () => console.log(await hashSecret(await readSecret())));
}
