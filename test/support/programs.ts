import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The outside programs that tests use, and the Debian package of each. */
const TEST_PROGRAMS = {
  snmpwalk: 'snmp',
  snmpd: 'snmpd',
  snmptrapd: 'snmptrapd',
  telnet: 'telnet',
  smilint: 'smitools',
  openssl: 'openssl',
  chromium: 'chromium',
  initdb: 'postgresql',
};

const POSTGRES = '/usr/lib/postgresql';

export function findProgram(name: string) {
  const postgres = existsSync(POSTGRES) ? readdirSync(POSTGRES).map((version) => join(POSTGRES, version, 'bin')) : [];
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', ...postgres];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** For `describe.skipIf(lacks('snmpd'))`. The global set-up has already said aloud what is missing. */
export function lacks(...names: string[]) {
  return names.some((name) => !findProgram(name));
}

export function installPrograms(programs: Record<string, string> = TEST_PROGRAMS) {
  const missing = () => Object.entries(programs).flatMap(([name, debian]) => (findProgram(name) ? [] : [debian]));
  if (missing().length > 0 && process.getuid?.() === 0 && findProgram('apt-get')) {
    const options = { stdio: 'inherit', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } } as const;
    try {
      execFileSync('apt-get', ['update', '-qq'], options);
      execFileSync('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...missing()], options);
    } catch (error) {
      console.warn(`apt-get failed: ${(error as Error).message}`);
    }
  }
  if (missing().length === 0) return;
  const cure = `sudo apt-get install ${missing().join(' ')}`;
  if (process.env.CI) throw new Error(`Programs are missing. Install them with: ${cure}`);
  console.warn(`SKIPPING what needs missing programs. Install them with: ${cure}`);
}
