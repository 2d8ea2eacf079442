import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { formatDuration } from '../protocol/time.js';
import { systemReason } from './system-error.js';

const MOST_OUTPUT = 64 * 1024;
/** How long output may still arrive after the exit. A daemon that the program started can hold its pipes for ever. */
const LINGER_MS = 200;

export interface RunOptions {
  timeoutMs: number;
  cwd?: string | undefined;
  /** Added to the daemon's own environment. */
  env?: Readonly<Record<string, string>> | undefined;
  input?: string | undefined;
  signal?: AbortSignal | undefined;
}

export interface ProgramResult {
  /** Absent when the program did not start, or did not end by itself. */
  code: number | undefined;
  /** Absent for exit code 0. It names the program but not its arguments, which may hold secrets. */
  failure: string | undefined;
  /** The first 64 KiB of each. */
  stdout: string;
  stderr: string;
}

function gather(stream: Readable): () => string {
  const chunks: Buffer[] = [];
  let size = 0;
  stream.on('error', () => undefined);
  stream.on('data', (chunk: Buffer) => {
    if (size < MOST_OUTPUT) chunks.push(chunk.subarray(0, MOST_OUTPUT - size));
    size += chunk.length;
  });
  return () => Buffer.concat(chunks).toString();
}

function run(program: string, args: string[], options: RunOptions, done: (result: ProgramResult) => void): void {
  const { timeoutMs, cwd, env, input, signal } = options;
  // Detached, it leads a process group of its own, so that its children can be ended with it.
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, detached: true, windowsHide: true });
  child.on('error', (error) => done(notStarted(program, error)));
  if (child.pid === undefined) return;
  const group = -child.pid;
  const [stdout, stderr] = [gather(child.stdout), gather(child.stderr)];
  let ended: string | undefined;
  const end = (why: string): void => {
    ended = why;
    try {
      process.kill(group, 'SIGKILL');
    } catch {
      child.kill('SIGKILL');
    }
    // A process that is stuck in the kernel outlives even that.
    timer = setTimeout(finish, LINGER_MS);
  };
  const abort = (): void => {
    clearTimeout(timer);
    end('was stopped');
  };
  const finish = (): void => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
    for (const pipe of child.stdio) pipe?.destroy();
    const code = ended === undefined ? (child.exitCode ?? undefined) : undefined;
    const how = ended ?? (code === undefined ? `was killed by ${child.signalCode}` : `exited with code ${code}`);
    done({ code, failure: code === 0 ? undefined : `${program} ${how}`, stdout: stdout(), stderr: stderr() });
  };
  let timer = setTimeout(() => end(`did not finish within ${formatDuration(timeoutMs)}`), timeoutMs);
  signal?.addEventListener('abort', abort, { once: true });
  child.on('exit', () => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
    // After a stalled event loop, timers run before the output that is waiting has been read.
    timer = setTimeout(() => setImmediate(finish), LINGER_MS);
  });
  child.on('close', finish);
  child.stdin.on('error', () => undefined).end(input);
}

function notStarted(program: string, error: unknown): ProgramResult {
  return { code: undefined, failure: `${program} cannot be run: ${systemReason(error)}`, stdout: '', stderr: '' };
}

/**
 * Runs a program and its arguments with no shell, and never rejects. A timeout or abort ends its whole process group;
 * what a program leaves running when it exits by itself, such as a service that it started, is left alone.
 */
export function runProgram(command: readonly string[], options: RunOptions): Promise<ProgramResult> {
  const [program = '', ...args] = command;
  return new Promise((resolve) => {
    if (options.signal?.aborted) return resolve(notStarted(program, new Error('it was stopped')));
    if (command.some((word) => word.includes('\0'))) {
      return resolve(notStarted(program, new Error('an argument holds a NUL character')));
    }
    try {
      run(program, args, options, resolve);
    } catch (error) {
      resolve(notStarted(program, error));
    }
  });
}

/** The first line that a program wrote, on standard output or else on standard error, cut to a readable length. */
export function firstLine({ stdout, stderr }: ProgramResult): string {
  return ((stdout.trim() || stderr.trim()).split(/[\r\n]/, 1)[0] ?? '').slice(0, 500);
}
