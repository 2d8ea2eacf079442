import { commandNamed, splitRequest } from '../../protocol/commands.js';
import { Pattern } from '../../protocol/pattern.js';

/** Which pushes a connection has asked for and not taken back. */
export class Streams {
  private readonly subscriptions: Map<string, string> = new Map();
  private readonly others: Set<string> = new Set();

  get any(): boolean {
    return this.subscriptions.size + this.others.size > 0;
  }

  /** What to send on a new connection to get the same pushes. */
  get commands(): string[] {
    return [...this.subscriptions.values(), ...this.others];
  }

  /** Call it for each command that was answered with `OK.` */
  note(command: string): void {
    const [word, argument] = splitRequest(command);
    const name = commandNamed(word);
    if (name === 'TRAPON' || name === 'FOLLOW') this.others.add(name);
    if (name === 'TRAPOFF') this.others.delete('TRAPON');
    if (name !== 'SUB' && name !== 'UNSUB') return;
    const { key } = new Pattern(argument);
    if (name === 'SUB') this.subscriptions.set(key, command);
    else if (key === '*') this.subscriptions.clear();
    else this.subscriptions.delete(key);
  }

  clear(): void {
    this.subscriptions.clear();
    this.others.clear();
  }
}
