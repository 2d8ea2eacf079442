import { setImmediate } from 'node:timers/promises';
import { Mib } from '../mib.js';
import { parseMibText } from '../smi/parser.js';
import { findFiles, readMibFile } from './folders.js';
import { link } from './linker.js';
import { summarise, type MibProblem } from './problems.js';
import type { SourceModule } from './scopes.js';

export interface LoadOptions {
  signal?: AbortSignal;
  /** Called after each file. */
  onProgress?: (progress: { done: number; total: number }) => void;
}

export interface LoadedMibs {
  /** The built-in names, and all that could be loaded. */
  mib: Mib;
  /** How many files held a module. */
  files: number;
  /** How many distinct modules they held. */
  modules: number;
  problems: MibProblem[];
  /** The problems in a few lines for a log; empty when there were none. */
  summary: string[];
}

const SLICE_MS = 2;

/** Runs work that yields often, giving the event loop a turn after each slice of time. */
async function inSlices<Result>(work: Generator<void, Result>, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    signal?.throwIfAborted();
    for (const until = performance.now() + SLICE_MS; performance.now() < until;) {
      const step = work.next();
      if (step.done) return step.value;
    }
    await setImmediate();
  }
}

async function modulesIn(file: string, problems: MibProblem[], signal?: AbortSignal): Promise<SourceModule[]> {
  const text = await readMibFile(file, problems);
  if (text === undefined) return [];
  const parsed = text.includes('DEFINITIONS') ? await inSlices(parseMibText(text), signal) : undefined;
  if (!parsed?.modules.length) {
    const message = 'skipped: not a MIB, as it has no "NAME DEFINITIONS ::= BEGIN"';
    problems.push({ severity: 'warning', topic: 'not-a-mib', file, message });
    return [];
  }
  for (const problem of parsed.problems) problems.push({ ...problem, file });
  return parsed.modules.map((module) => ({ ...module, file }));
}

/**
 * Loads every MIB in and under `folders` (single files will do too), without holding up the event loop. A bad file
 * costs only what is unreadable in it. Rejects only when aborted, or with a MibError when a folder cannot be read.
 */
export async function loadMibs(folders: readonly string[], options: LoadOptions = {}): Promise<LoadedMibs> {
  const { signal, onProgress } = options;
  const problems: MibProblem[] = [];
  const files = await findFiles(folders, problems, signal);
  const modules: SourceModule[] = [];
  for (const [position, file] of files.entries()) {
    signal?.throwIfAborted();
    for (const module of await modulesIn(file, problems, signal)) modules.push(module);
    onProgress?.({ done: position + 1, total: files.length });
  }
  const mib = new Mib(await inSlices(link(modules, problems), signal));
  const distinct = (key: 'file' | 'name'): number => new Set(modules.map((module) => module[key])).size;
  return { mib, files: distinct('file'), modules: distinct('name'), problems, summary: summarise(problems) };
}
