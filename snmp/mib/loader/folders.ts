import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { fileText } from '../../text/file-text.js';
import { MibError } from '../definition.js';
import type { MibProblem } from './problems.js';

export const MAX_FILE_BYTES: number = 16 * 2 ** 20;
export const MAX_FOLDER_DEPTH: number = 32;

function reason(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

/** The files under some folders, in a fixed order, each once however it is linked. Hidden entries are passed over. */
export async function findFiles(
  folders: readonly string[],
  problems: MibProblem[],
  signal?: AbortSignal,
): Promise<string[]> {
  const files: string[] = [];
  const visited = new Set<string>();

  async function visit(path: string, depth: number): Promise<void> {
    signal?.throwIfAborted();
    const refuse = (message: string): void => void problems.push({ severity: 'error', file: path, message });
    try {
      const [real, status] = await Promise.all([realpath(path), stat(path)]);
      if (visited.has(real)) return;
      visited.add(real);
      if (status.isFile()) {
        if (status.size <= MAX_FILE_BYTES) files.push(path);
        else refuse(`skipped: too large, as a MIB file may have at most ${MAX_FILE_BYTES / 2 ** 20} MiB`);
      } else if (status.isDirectory()) {
        if (depth > MAX_FOLDER_DEPTH) return refuse(`skipped: folders may nest at most ${MAX_FOLDER_DEPTH} deep`);
        const names = (await readdir(path)).filter((name) => !name.startsWith('.')).sort();
        for (const name of names) await visit(join(path, name), depth + 1);
      }
    } catch (error) {
      signal?.throwIfAborted();
      if (depth === 0) throw new MibError('unreadable', `cannot read the MIB folder ${path}: ${reason(error)}`);
      refuse(`cannot be read: ${reason(error)}`);
    }
  }

  for (const folder of folders) await visit(folder, 0);
  return files;
}

/** A file's text, or undefined after saying why there is none. */
export async function readMibFile(file: string, problems: MibProblem[]): Promise<string | undefined> {
  try {
    const bytes = await readFile(file);
    if (!/^(PK\x03\x04|\x1f\x8b)/.test(bytes.toString('latin1', 0, 4))) return fileText(bytes);
    problems.push({ severity: 'warning', topic: 'not-a-mib', file, message: 'skipped: an archive; unpack it first' });
  } catch (error) {
    problems.push({ severity: 'error', file, message: `cannot be read: ${reason(error)}` });
  }
  return undefined;
}
