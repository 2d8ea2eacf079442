import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { holdsSecret } from '../../protocol/completion.js';

export const HISTORY_SIZE = 1000;

function historyFile(): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'icms', 'history');
}

/** Newest first, as readline wants it. */
export function readHistory(): string[] {
  try {
    return readFileSync(historyFile(), 'utf8').split('\n').filter(Boolean).reverse();
  } catch {
    return [];
  }
}

/** The file is read again each time, so that two shells keep each other's lines. */
export function remember(line: string): void {
  if (holdsSecret(line)) return;
  const lines = [line, ...readHistory().filter((known) => known !== line)].slice(0, HISTORY_SIZE).reverse();
  try {
    mkdirSync(dirname(historyFile()), { recursive: true });
    writeFileSync(historyFile(), `${lines.join('\n')}\n`, { mode: 0o600 });
  } catch {
    // With a read-only home the history lasts as long as the shell.
  }
}
