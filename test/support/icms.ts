import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { lineClient, openLineClient } from './line-client.js';
import { freePort } from './ports.js';

export const ICMS = join(process.env.ICMS_BUILD ?? 'dist', 'cli/bin/icms.js');

/** A folder for the length of the current test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'icms-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the real program to its end. */
export async function runIcms(args: string[], options: { input?: string; cwd?: string; env?: object } = {}) {
  const child = spawn(process.execPath, [ICMS, ...args], { cwd: options.cwd, env: { ...process.env, ...options.env } });
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  child.stdin.on('error', () => {}).end(options.input);
  const [code] = await once(child, 'close');
  return { code: code as number, stdout, stderr };
}

export interface Launch {
  env?: Record<string, string>;
  /** Arguments for node itself. */
  node?: string[];
  /** Files to put beside the config. */
  files?: Record<string, string | Buffer>;
}

/** A real cmsd or masterd in a process of its own, with its own folder and a port that it keeps across restarts. */
export class DaemonProcess {
  readonly folder = mkdtempSync(join(tmpdir(), 'icms-test-'));
  readonly configFile = join(this.folder, 'config.yaml');
  readonly data = join(this.folder, 'data');
  /** All that it has logged, over all its runs. */
  log = '';
  child!: ChildProcess;
  /** The exit code of the current run. */
  exited!: Promise<number | null>;

  private constructor(
    readonly kind: 'cmsd' | 'masterd',
    readonly port: number,
    public launch: Launch,
  ) {}

  /** The caller must `dispose` of it. Within one test, `cmsd` and `masterd` do that for you. */
  static async start(kind: 'cmsd' | 'masterd', config: object, launch: Launch = {}, port?: number) {
    const daemon = new DaemonProcess(kind, port ?? (await freePort()), launch);
    for (const [name, content] of Object.entries(launch.files ?? {})) writeFileSync(join(daemon.folder, name), content);
    daemon.configure(config);
    await daemon.start().catch(async (error) => {
      await daemon.dispose();
      throw error;
    });
    return daemon;
  }

  get address() {
    return `127.0.0.1:${this.port}`;
  }

  /** Writes the config file; `listen` and `data` are filled in. */
  configure(config: object) {
    writeFileSync(this.configFile, stringify({ listen: this.address, data: './data', ...config }));
  }

  async start() {
    const args = [...(this.launch.node ?? []), ICMS, this.kind, '--config', this.configFile];
    this.child = spawn(process.execPath, args, { env: { ...process.env, ...this.launch.env } });
    this.exited = once(this.child, 'close').then(([code]) => code);
    const from = this.log.length;
    await new Promise<void>((resolve, reject) => {
      let ready = false;
      this.child.stdout!.resume();
      this.child.stderr!.setEncoding('utf8').on('data', (text) => {
        this.log += text;
        if (!ready && (ready = this.log.includes('listening on', from))) resolve();
      });
      void this.exited.then((code) => reject(new Error(`${this.kind} exited with ${code}: ${this.log.slice(from)}`)));
    });
  }

  /** Sends the signal and waits for the exit code. */
  stop(signal: NodeJS.Signals = 'SIGTERM') {
    this.child.kill(signal);
    return this.exited;
  }

  async restart(signal: NodeJS.Signals = 'SIGTERM') {
    await this.stop(signal);
    await this.start();
  }

  /** A connection for the length of the current test. */
  connect(localAddress?: string) {
    return lineClient(this.port, localAddress);
  }

  /** One command on a new connection: its lines, `OK.` or `NOK.` included. */
  async send(command: string) {
    const client = await openLineClient(this.port);
    return client.send(command).finally(() => client.close());
  }

  /** The result lines alone; after a failure, the ERROR line. Made for `expect.poll`. */
  async ask(command: string) {
    return (await this.send(command)).slice(0, -1);
  }

  /** One token's status. */
  async status(token: string) {
    return (await this.ask(`STATUS ${token}`))[0]?.split(' = ')[1];
  }

  /** The `key=value` lines of WHY or STATS, as an object. */
  async fields(command: string): Promise<Record<string, string>> {
    const pairs = (await this.ask(command)).map((line) => line.split(/=(.*)/, 2));
    return Object.fromEntries(
      pairs.map(([key, value = '']) => [key, value.startsWith('"') ? JSON.parse(value) : value]),
    );
  }

  async dispose() {
    await this.stop('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true });
  }
}

async function forThisTest(starting: Promise<DaemonProcess>) {
  const daemon = await starting;
  onTestFinished(({ task }) => {
    if (task.result?.state === 'fail') console.log(daemon.log.slice(-4000));
    return daemon.dispose();
  });
  return daemon;
}

/** A cmsd for the length of the current test. Its site is `ams` unless the config says otherwise. */
export function cmsd(config: object = {}, launch?: Launch, port?: number) {
  return forThisTest(DaemonProcess.start('cmsd', { site: 'ams', ...config }, launch, port));
}

/** A masterd over these daemons (or raw `sources` entries) for the length of the current test. */
export function masterd(sources: (DaemonProcess | object)[], config: object = {}, launch?: Launch, port?: number) {
  const entries = sources.map((source) => (source instanceof DaemonProcess ? { address: source.address } : source));
  return forThisTest(DaemonProcess.start('masterd', { sources: entries, ...config }, launch, port));
}
