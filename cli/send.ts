import { fstatSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Command } from 'commander';
import { systemReason } from '../daemon/system-error.js';
import { formatAddress } from '../protocol/address.js';
import { commandNamed, splitRequest } from '../protocol/commands.js';
import type { Connection } from '../protocol/connection.js';
import { CommandError, messageOf } from '../protocol/errors.js';
import { watchSilence } from '../protocol/heartbeat.js';
import { fileText } from '../snmp/text/file-text.js';
import { printError } from './mib/terminal.js';
import { jsonPrinter, type Printer, textPrinter } from './shell/printers.js';
import { Streams } from './shell/streams.js';
import { addTargetFlags, connectTo, type TargetFlags, targetOf } from './shell/target.js';

const STDIN = 0;
const REFUSED = 1;
const NO_ANSWER = 2;
const SILENCE_MS = 30_000;

const EXAMPLES = `
Examples:
  icms send PROBLEMS
  icms send --json STATUS 'ams.*' | jq .results
  icms send SUB ALL                    prints changes until interrupted; so do TRAPON and FOLLOW
  icms send < commands.txt             one command a line

Exit code: 0 after OK., 1 after NOK., 2 when the daemon could not be asked.`;

interface SendFlags extends TargetFlags {
  json?: boolean;
}

async function* commandsOnStdin(): AsyncGenerator<string> {
  // A file may be in any encoding; a pipe must be read as it comes.
  const lines = fstatSync(STDIN).isFile()
    ? fileText(readFileSync(STDIN)).split('\n')
    : createInterface({ input: process.stdin, crlfDelay: Infinity });
  for await (const line of lines) {
    if (splitRequest(line)[0] !== '' && !line.trimStart().startsWith('#')) yield line.trim();
  }
}

/** One run of `icms send`. */
class Sender {
  private connection: Connection | undefined;
  private readonly streams: Streams = new Streams();
  private readonly printer: Printer;

  constructor(private readonly flags: SendFlags) {
    const { stdout } = process;
    // A slow reader holds the daemon back.
    stdout.on('drain', () => this.connection?.setPaused(false));
    this.printer = (flags.json ? jsonPrinter : textPrinter)((text) => {
      if (!stdout.write(text)) this.connection?.setPaused(true);
    });
  }

  async run(commands: Iterable<string> | AsyncIterable<string>): Promise<void> {
    try {
      const target = await targetOf(this.flags);
      const connection = (this.connection = await connectTo(target));
      connection.onPush = (line) => this.printer.push(line);
      const lost = (reason: unknown): Error =>
        new Error(`lost ${formatAddress(target.address)}: ${systemReason(reason)}`);
      for await (const command of commands) {
        const failure = await this.ask(connection, command);
        if (failure && !connection.isOpen) throw lost(failure);
        if (commandNamed(splitRequest(command)[0]) === 'CLOSE' && !failure) return;
      }
      if (!this.streams.any) return;
      watchSilence(connection, SILENCE_MS, () => process.stdout.writableNeedDrain);
      throw lost(await connection.closed);
    } catch (error) {
      if (error instanceof CommandError) this.printer.reply('AUTH').end(error);
      else printError([`icms: ${messageOf(error)}`]);
      process.exitCode = error instanceof CommandError ? REFUSED : NO_ANSWER;
    } finally {
      this.connection?.close();
    }
  }

  private async ask(connection: Connection, command: string): Promise<CommandError | undefined> {
    const reply = this.printer.reply(command);
    let failure: CommandError | undefined;
    try {
      await connection.request(command, { onLine: (line) => reply.line(line) });
      this.streams.note(command);
    } catch (error) {
      failure = error instanceof CommandError ? error : new CommandError('closing', systemReason(error));
      process.exitCode = REFUSED;
    }
    reply.end(failure);
    return failure;
  }
}

export function addSendCommand(program: Command): void {
  const command = program
    .command('send')
    .description('send one command to a daemon and print the reply, or the stream that it starts')
    .argument('[command...]', 'without it, commands are read from standard input')
    .option('--json', 'print each reply and each push as one line of JSON');
  addTargetFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(async (words: string[], flags: SendFlags) => {
      if (words.length === 0 && process.stdin.isTTY) {
        command.error('icms: name a command, such as: icms send PROBLEMS', { exitCode: NO_ANSWER });
      }
      await new Sender(flags).run(words.length > 0 ? [words.join(' ')] : commandsOnStdin());
    });
}
