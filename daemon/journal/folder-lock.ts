import { accessSync, constants, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { codeOf, systemReason } from '../system-error.js';
import { UnusableStore } from './store.js';

/** Keeps a second daemon out of a data folder. The lock is the kernel's, so it ends with the process, however that ends. */
export class FolderLock {
  private lock: Database | undefined;

  constructor(private readonly folder: string) {}

  /** Makes the folder if need be. Does nothing when the lock is already held. */
  acquire(cure: string = 'stop it, or change "data"'): void {
    if (this.lock) return;
    let lock: Database | undefined;
    try {
      mkdirSync(this.folder, { recursive: true });
      accessSync(this.folder, constants.W_OK);
      lock = new Sqlite(join(this.folder, 'lock'), { timeout: 0 });
      lock.pragma('journal_mode = MEMORY');
      lock.exec('BEGIN EXCLUSIVE');
      this.lock = lock;
    } catch (error) {
      lock?.close();
      const code = codeOf(error);
      if (code === 'SQLITE_BUSY') {
        throw new UnusableStore(`the data folder ${this.folder} is in use by another daemon; ${cure}`);
      }
      const problem = `the data folder ${this.folder} cannot be used: ${systemReason(error)}`;
      const passing = code === 'ENOSPC' || code.startsWith('SQLITE_');
      throw passing ? new Error(problem) : new UnusableStore(`${problem}; fix that, or change "data"`);
    }
  }

  release(): void {
    this.lock?.close();
    this.lock = undefined;
  }
}
