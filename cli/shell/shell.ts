import { clearLine, createInterface, cursorTo, type Interface } from 'node:readline';
import { systemReason } from '../../daemon/system-error.js';
import { formatAddress } from '../../protocol/address.js';
import { commandNamed, splitRequest } from '../../protocol/commands.js';
import { completions, holdsSecret } from '../../protocol/completion.js';
import { CommandError } from '../../protocol/errors.js';
import { safeJson } from '../../protocol/escape.js';
import { printable } from '../mib/terminal.js';
import { askSecret } from './ask-secret.js';
import { coloured, paint } from './colour.js';
import { HISTORY_SIZE, readHistory, remember } from './history-file.js';
import { Link } from './link.js';
import type { Target } from './target.js';

const RETRY_MS = 2000;

/** The line protocol at a prompt. Pushes are printed above the line being typed. */
export class Shell {
  private readonly link: Link;
  private readonly interactive: boolean = process.stdin.isTTY && process.stdout.isTTY;
  private editor: Interface | undefined;
  private history: string[] = this.interactive ? readHistory() : [];
  private busy: boolean = false;
  private retry: NodeJS.Timeout | undefined;

  constructor(private readonly target: Target) {
    this.link = new Link(target, { push: (line) => this.say(coloured(line)), lost: (reason) => this.lost(reason) });
  }

  async run(): Promise<void> {
    await this.link.open();
    const { daemon, role } = this.link.identity;
    const hint =
      role === 'none' ? 'Log in with AUTH <user>.' : 'Tab completes, HELP lists the commands, Ctrl-D leaves.';
    if (this.interactive)
      this.say(printable(`Connected to ${daemon} at ${formatAddress(this.target.address)}. ${hint}`));
    try {
      for (let user = await this.edit(); user !== undefined; user = await this.edit()) {
        const secret = await askSecret(`Secret for ${user}: `).catch(() => undefined);
        if (secret !== undefined) await this.execute(`AUTH ${user} ${safeJson(secret)}`);
      }
    } finally {
      clearTimeout(this.retry);
      this.link.streams.clear();
      this.link.close();
    }
  }

  /** Runs commands until the user leaves, or names a user whose secret must be read with the editor out of the way. */
  private async edit(): Promise<string | undefined> {
    const editor = (this.editor = this.openEditor());
    try {
      this.prompt();
      for await (const line of editor) {
        const [word, argument] = splitRequest(line);
        const name = commandNamed(word);
        if (name === 'CLOSE' || /^(quit|exit)$/i.test(word)) return undefined;
        if (name === 'AUTH' && this.interactive && /^\S+$/.test(argument)) return argument;
        if (word !== '') await this.execute(line.trim());
        this.prompt();
      }
      if (this.interactive) process.stdout.write('\n');
      return undefined;
    } finally {
      editor.close();
    }
  }

  private openEditor(): Interface {
    const editor = createInterface({
      input: process.stdin,
      output: this.interactive ? process.stdout : undefined,
      terminal: this.interactive,
      history: this.history,
      historySize: HISTORY_SIZE,
      removeHistoryDuplicates: true,
      completer: (line: string, done: (error: null, result: [string[], string]) => void) => {
        void completions(line, this.link).then(([found, word]) => {
          done(null, [found.length === 1 && !line.includes(' ') ? [`${found[0]} `] : found, word]);
        });
      },
    });
    editor.on('history', (history) => {
      if (/^\s*AUTH\s+\S+\s+\S/i.test(history[0] ?? '')) history.shift();
      this.history = history;
    });
    editor.on('SIGINT', () => this.interrupt(editor));
    editor.on('close', () => (this.editor = undefined));
    return editor;
  }

  private async execute(command: string): Promise<void> {
    if (this.interactive && !holdsSecret(command)) remember(command);
    this.busy = true;
    try {
      await this.link.request(command, (line) => this.say(coloured(line)));
      this.say(paint('gray', 'OK.'));
    } catch (error) {
      this.say(paint('red', printable(error instanceof CommandError ? error.line : systemReason(error))));
      if (error instanceof CommandError) this.say(paint('gray', 'NOK.'));
      if (!this.interactive) process.exitCode = 1;
    } finally {
      this.busy = false;
    }
  }

  /** Ctrl-C ends the reply under way; else it drops the line being typed; else it ends the pushes. */
  private interrupt(editor: Interface): void {
    if (this.busy) {
      this.link.close();
      this.resumeSoon();
    } else if (editor.line !== '') {
      editor.write(null, { ctrl: true, name: 'e' });
      editor.write(null, { ctrl: true, name: 'u' });
    } else if (this.link.streams.any) {
      this.link.streams.clear();
      this.link.close();
      void this.link.open().then(
        () => this.say(paint('gray', 'Pushes are off.')),
        (error: Error) => this.lost(error),
      );
    } else this.say(paint('gray', 'Ctrl-D leaves.'));
  }

  private lost(reason: Error): void {
    const next = this.link.streams.any ? 'pushes are missed until it is back' : 'the next command connects again';
    this.say(paint('yellow', printable(`Connection lost: ${systemReason(reason)}; ${next}.`)));
    this.resumeSoon();
  }

  private resumeSoon(): void {
    clearTimeout(this.retry);
    const resume = (): void => {
      if (this.link.isOpen || !this.link.streams.any) return;
      this.link.open().then(
        () => this.say(paint('green', 'Connected again; pushes are back on.')),
        (error: unknown) => (error instanceof CommandError ? this.say(paint('red', error.line)) : this.resumeSoon()),
      );
    };
    this.retry = setTimeout(resume, RETRY_MS).unref();
  }

  private prompt(keepCursor: boolean = false): void {
    if (!this.interactive) return;
    const { user, daemon = 'icms' } = this.link.identity;
    const name = printable(user === 'anonymous' ? daemon : `${user}@${daemon}`);
    this.editor?.setPrompt(`${paint(this.link.isOpen ? 'bold' : 'gray', name)}> `);
    this.editor?.prompt(keepCursor);
  }

  private say(text: string): void {
    const atPrompt = this.interactive && !this.busy;
    if (atPrompt) {
      cursorTo(process.stdout, 0);
      clearLine(process.stdout, 0);
    }
    process.stdout.write(`${text}\n`);
    if (atPrompt) this.prompt(true);
  }
}
