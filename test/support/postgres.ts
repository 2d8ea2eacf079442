import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort } from './ports.js';
import { findProgram } from './programs.js';

export const PASSWORD = 'tiger-s3cret';

/** PostgreSQL refuses to run as root. */
function account() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

/** Runs one statement on a connection of its own. */
export async function sql(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.on('error', () => {}).connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** A throw-away cluster on loopback. It needs nothing of vitest, so the chaos run and the benchmark use it too. */
export class Postgres {
  private readonly folder = mkdtempSync(join(tmpdir(), 'icms-postgres-'));
  private readonly options = { ...account(), cwd: this.folder };
  private server: ChildProcess | undefined;
  private exited: Promise<unknown> = Promise.resolve();
  private databases = 0;
  private readonly abandon = () => void this.server?.kill('SIGQUIT');

  private constructor(
    readonly port: number,
    private readonly durable: boolean,
  ) {}

  /** The caller must `dispose` of it. Only a `durable` one waits for the disk, as a benchmark should. */
  static async start({ durable = false } = {}) {
    const postgres = new Postgres(await freePort(), durable);
    const { folder, options } = postgres;
    if (options.uid !== undefined) chownSync(folder, options.uid, options.gid!);
    writeFileSync(join(folder, 'password'), PASSWORD, { mode: 0o644 });
    const flags = '-D data -U icms -A scram-sha-256 --pwfile password -E UTF8 --no-locale --no-sync'.split(' ');
    await promisify(execFile)(findProgram('initdb')!, flags, options);
    process.once('exit', postgres.abandon);
    await postgres.start();
    return postgres;
  }

  url(database = 'postgres') {
    return `postgres://icms:${PASSWORD}@127.0.0.1:${this.port}/${database}`;
  }

  /** The URL of a new, empty database. */
  async database(options = '') {
    const name = `test${++this.databases}`;
    await sql(this.url(), `CREATE DATABASE ${name} ${options}`);
    return this.url(name);
  }

  async start() {
    const settings = ['listen_addresses=127.0.0.1', `port=${this.port}`, 'unix_socket_directories=', 'lc_messages=C'];
    if (!this.durable) settings.push('fsync=off', 'shared_buffers=32MB');
    const flags = ['-D', 'data', ...settings.flatMap((setting) => ['-c', setting])];
    const server = spawn(findProgram('postgres')!, flags, { ...this.options, stdio: ['ignore', 'ignore', 'pipe'] });
    this.server = server;
    this.exited = once(server, 'close');
    let log = '';
    await new Promise<void>((resolve, reject) => {
      server.stderr.setEncoding('utf8').on('data', (text) => {
        log = log.slice(-4000) + text;
        if (log.includes('ready to accept connections')) resolve();
      });
      this.exited.then(() => reject(new Error(`postgres exited: ${log}`)), reject);
    });
  }

  /** `crash` skips the shutdown checkpoint, so that the next start has to recover. */
  async stop(how: 'clean' | 'crash' = 'clean') {
    this.server?.kill(how === 'clean' ? 'SIGINT' : 'SIGQUIT');
    await this.exited;
    this.server = undefined;
  }

  async restart(how: 'clean' | 'crash' = 'clean') {
    await this.stop(how);
    await this.start();
  }

  /** For a test that may have left it stopped. */
  async ensureRunning() {
    if (!this.server) await this.start();
  }

  async dispose() {
    await this.stop('crash');
    process.off('exit', this.abandon);
    rmSync(this.folder, { recursive: true, force: true });
  }
}
