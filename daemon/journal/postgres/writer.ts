import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Identity } from '../../core.js';

/** A daemon as a shared database knows it. */
export interface Writer extends Identity {
  /** Made with its data folder, so it outlasts restarts and no two running daemons have the same. */
  daemon: string;
}

/** The caller holds the folder's lock. */
export function writerOf(identity: Identity, folder: string): Writer {
  const file = join(folder, 'daemon-id');
  if (!existsSync(file)) {
    writeFileSync(`${file}.new`, `${randomBytes(8).toString('hex')}\n`, { flush: true });
    renameSync(`${file}.new`, file);
  }
  return { ...identity, daemon: readFileSync(file, 'utf8').trim() };
}

/** A database holds one journal for each site, and one for all its masters. */
export function journalName({ kind, name }: Identity): string {
  return kind === 'cmsd' ? `site:${name.toLowerCase()}` : 'masters';
}

/**
 * Where a record is kept. Masters each have their own view, and share only their cursors. A pool's members share all
 * but what they hold about the site's own token.
 */
export function spaceOf({ kind, name, member, daemon }: Writer, space: string, key: string): string {
  const isPrivate = kind === 'masterd' ? space !== 'source' : member !== undefined && key === name.toLowerCase();
  return isPrivate ? `${space}@${daemon}` : space;
}
