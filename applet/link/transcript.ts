import { commonStart, completions, type Vocabulary } from '../../protocol/completion.js';
import type { Connection } from '../../protocol/connection.js';
import { CommandError, messageOf } from '../../protocol/errors.js';
import { Changing } from '../model/changing.js';
import { link } from './link.js';

const MOST_LINES = 2000;
const MOST_SUGGESTIONS = 200;
const LOGIN = /^(AUTH\s+\S+\s+).+/i;

export interface ConsoleLine {
  id: number;
  kind: 'sent' | 'reply' | 'push' | 'note' | 'error';
  text: string;
}

const FROM_THE_FEED: Vocabulary = {
  tokens: (prefix) =>
    link.tree.root.descendants((_state, key) => key.startsWith(prefix.toLowerCase())).map(({ name }) => name),
  informationals: (token) => link.tree.get(token)?.state?.informationals ?? [],
};

/** The console's own connection and what was said on it. It lasts while the user looks at other views. */
class Transcript extends Changing {
  history: string[] = [];
  private all: ConsoleLine[] = [];
  private lastId: number = 0;
  private connection: Promise<Connection> | undefined;

  constructor() {
    super();
    // The next user gets neither the last one's lines nor a connection with that user's role.
    link.watch(() => {
      if (link.phase !== 'connecting' && link.phase !== 'login') return;
      this.history = [];
      this.reset();
    });
  }

  get lines(): readonly ConsoleLine[] {
    return this.all.slice(-MOST_LINES);
  }

  async send(command: string): Promise<void> {
    if (!LOGIN.test(command) && command !== this.history.at(-1)) this.history.push(command);
    this.add('sent', command.replace(LOGIN, '$1••••••'));
    try {
      const connection = await (this.connection ??= this.connect());
      await connection.request(command, { onLine: (line) => this.add('reply', line) });
      this.add('note', 'OK.');
    } catch (error) {
      this.add('error', error instanceof CommandError ? `${error.line}\nNOK.` : messageOf(error));
    }
  }

  /** The line, grown as far as is certain. Where that is no further, the choices are listed. */
  async complete(line: string): Promise<string> {
    const [found, word] = await completions(line, FROM_THE_FEED);
    const common = commonStart(found);
    if (found.length > 1 && common.length <= word.length) this.add('note', found.slice(0, MOST_SUGGESTIONS).join('  '));
    if (found.length === 0) return line;
    return line.slice(0, line.length - word.length) + common + (found.length === 1 && word === line ? ' ' : '');
  }

  reset(): void {
    this.connection?.then(
      (connection) => connection.close(),
      () => undefined,
    );
    this.connection = undefined;
    this.all = [];
    this.changed();
  }

  private connect(): Promise<Connection> {
    const opening = link.open();
    const serve = async (connection: Connection): Promise<void> => {
      connection.onPush = (line) => this.add('push', line);
      await connection.closed;
      if (this.connection === opening) this.add('note', 'Disconnected; the next command connects again.');
    };
    const forget = (): void => {
      if (this.connection === opening) this.connection = undefined;
    };
    opening.then(serve).then(forget, forget);
    return opening;
  }

  private add(kind: ConsoleLine['kind'], text: string): void {
    if (this.all.push({ id: ++this.lastId, kind, text }) > 2 * MOST_LINES) this.all = this.all.slice(-MOST_LINES);
    this.changedSoon();
  }
}

export const transcript: Transcript = new Transcript();
