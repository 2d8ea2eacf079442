import { codeOf, systemReason } from '../system-error.js';
import { UnusableStore } from './store.js';

export const DAMAGED = /^SQLITE_(CORRUPT|NOTADB)/;

/** SQLite's error in an operator's words. */
export function explainSqlite(error: unknown, file: string): Error {
  const code = codeOf(error);
  if (error instanceof UnusableStore) return error;
  if (/^SQLITE_(BUSY|LOCKED)/.test(code)) return new Error(`${file} is locked by another program`);
  if (code === 'SQLITE_FULL') return new Error(`the disk of ${file} is full`);
  if (DAMAGED.test(code)) return new Error(`${file} is damaged; move it aside, or put a backup in its place`);
  const hint = code.startsWith('SQLITE_IOERR') ? '; the disk may be full or failing' : '';
  return new Error(`${file} cannot be used: ${systemReason(error)}${hint}`);
}
