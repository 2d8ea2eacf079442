import { type ChildProcess, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { DaemonProcess } from '../support/icms.js';
import { findProgram } from '../support/programs.js';

/** CPU of a whole process, user and system, all threads, in microseconds. */
export function cpuOf(pid: number) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /s, '')
    .split(' ');
  return (Number(fields[11]) + Number(fields[12])) * 10_000;
}

export function residentOf(pid: number) {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) * 1024;
}

export function openFilesOf(pid: number) {
  return readdirSync(`/proc/${pid}/fd`).length;
}

export function percentile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export async function until(what: string, holds: () => unknown, seconds = 60) {
  const deadline = performance.now() + seconds * 1000;
  while (!(await holds())) {
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await sleep(seconds > 60 ? 1000 : 200);
  }
}

export function report(title: string, rows: Record<string, string | number>[]) {
  const shown = (value: string | number) => (typeof value === 'number' ? String(Number(value.toPrecision(3))) : value);
  const table = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(shown))];
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  console.log(`\n${title}`);
  for (const row of table)
    console.log(`  ${row.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`.trimEnd());
}

/** A script of the benchmark in a process of its own. It says when it is ready, and then answers messages. */
export interface Worker {
  pid: number;
  ask<Answer>(message: object): Promise<Answer>;
}

/** The processes and files of one measurement. */
export class Rig {
  readonly folder = mkdtempSync(join(tmpdir(), 'icms-bench-'));
  private readonly undo: (() => unknown)[] = [];

  static async run<Result>(work: (rig: Rig) => Promise<Result>) {
    const rig = new Rig();
    try {
      return await work(rig);
    } finally {
      for (const step of rig.undo.toReversed()) await step();
      rmSync(rig.folder, { recursive: true, force: true });
    }
  }

  atEnd(step: () => unknown) {
    this.undo.push(step);
  }

  /** ICMS_NODE_FLAGS goes to the daemons alone: `--cpu-prof --cpu-prof-dir=...` profiles them. */
  async daemon(kind: 'cmsd' | 'masterd', config: object) {
    const daemon = await DaemonProcess.start(kind, config, { node: process.env.ICMS_NODE_FLAGS?.split(' ') });
    this.atEnd(() => daemon.stop().then(() => daemon.dispose()));
    return daemon;
  }

  program(name: string, args: string[], env = {}) {
    return this.adopt(spawn(findProgram(name)!, args, { stdio: 'ignore', env: { ...process.env, ...env } })).pid!;
  }

  async worker(script: string, options: object): Promise<Worker> {
    const child = this.adopt(fork(fileURLToPath(new URL(script, import.meta.url)), [JSON.stringify(options)]));
    await once(child, 'message', { signal: AbortSignal.timeout(60_000) });
    return { pid: child.pid!, ask: async (message) => (child.send(message), (await once(child, 'message'))[0]) };
  }

  private adopt(child: ChildProcess) {
    const closed = once(child, 'exit');
    this.atEnd(() => (child.kill('SIGKILL'), closed));
    return child;
  }
}
