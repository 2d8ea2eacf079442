import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from './ports.js';
import { findProgram } from './programs.js';

/** Keeps Net-SNMP away from the machine's own configuration, state and MIB files. */
function isolated(folder: string) {
  return { ...process.env, MIBS: '', SNMPCONFPATH: join(folder, 'state'), SNMP_PERSISTENT_DIR: join(folder, 'state') };
}

/** Runs one of Net-SNMP's tools and gives its output. Rejects when it fails. */
export async function netSnmp(tool: string, args: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'icms-net-snmp-'));
  try {
    const options = { env: isolated(folder), maxBuffer: 256 * 1024 * 1024 };
    return (await promisify(execFile)(findProgram(tool) ?? tool, args, options)).stdout;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export type Snmpd = Awaited<ReturnType<typeof startSnmpd>>;

/**
 * Debian's snmpd (or snmptrapd) on a free loopback port. A restart keeps the port and, as on a real host, the engine
 * ID and boot count.
 */
export async function startSnmpd(config: string, program: 'snmpd' | 'snmptrapd' = 'snmpd') {
  const folder = mkdtempSync(join(tmpdir(), `icms-${program}-`));
  const file = join(folder, 'test.conf');
  const port = await freePort();
  let child: ChildProcess | undefined;
  let output = '';
  writeFileSync(file, `${config}\n`);

  async function start() {
    const files = `${file},${join(folder, 'state', `${program}.conf`)}`;
    const own = program === 'snmpd' ? ['-r', '-I', '-smux'] : ['-n', '-On'];
    const args = ['-f', '-Lo', '-C', '-c', files, ...own, `udp:127.0.0.1:${port}`];
    const started = (child = spawn(findProgram(program) ?? program, args, { env: isolated(folder) }));
    output = '';
    await new Promise<void>((resolve, reject) => {
      const collect = (chunk: Buffer) => {
        output = (output + chunk.toString()).slice(-100_000);
        // The banner comes once the port is open.
        if (output.includes('NET-SNMP version')) resolve();
      };
      started.stdout.on('data', collect);
      started.stderr.on('data', collect);
      started.on('error', reject).on('exit', () => reject(new Error(`${program} ended at once:\n${output}`)));
    });
  }

  async function kill(signal: NodeJS.Signals = 'SIGTERM') {
    const running = child;
    child = undefined;
    if (!running || running.exitCode !== null || running.signalCode !== null) return;
    running.kill(signal);
    await once(running, 'exit');
  }

  await start();
  return {
    port,
    folder,
    output: () => output,
    start,
    kill,
    async restart() {
      await kill();
      await start();
    },
    async stop() {
      await kill('SIGKILL');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
