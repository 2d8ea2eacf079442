import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/compile.js';
import { scratchFolder } from '../support/icms.js';

const ADDON = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';
const NOT_SOURCE = ['node_modules', 'dist', '.build', '.git'];

const USER_PROGRAM = `
import { connect, type TokenStatus } from 'icms/protocol';
import { SnmpManager } from 'icms/snmp';
import * as all from 'icms';
const client = await connect(process.argv[2]);
const [{ token }]: TokenStatus[] = await client.status('lon');
console.log(token, all.SnmpManager === SnmpManager);
client.close();
`;

test(
  'the tarball, installed in an empty folder, runs the demo, serves the applet and exports typed clients',
  { timeout: 400_000 },
  async () => {
    const [checkout, folder] = [scratchFolder(), scratchFolder()];
    const run = async (cwd: string, program: string, ...args: string[]) =>
      (await promisify(execFile)(program, args, { cwd })).stdout;
    for (const name of readdirSync(ROOT).filter((name) => !NOT_SOURCE.includes(name))) {
      cpSync(join(ROOT, name), join(checkout, name), { recursive: true });
    }
    symlinkSync(join(ROOT, 'node_modules'), join(checkout, 'node_modules'));
    await run(checkout, 'npm', 'pack', '--pack-destination', folder);

    const [tarball] = readdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    // Compiling SQLite again would take minutes and show nothing about this package.
    await run(folder, 'npm', 'install', '--ignore-scripts', '--prefer-offline', '--no-audit', `./${tarball}`);
    cpSync(join(ROOT, ADDON), join(folder, ADDON));
    expect(
      ['tsx', 'esbuild', 'preact', 'typescript'].filter((name) => existsSync(join(folder, 'node_modules', name))),
    ).toEqual([]);
    expect(readdirSync(join(folder, 'node_modules/icms/docs/samples'))).toContain('icms-cmsd.service');
    for (const short of ['cmsd', 'masterd'])
      expect(await run(folder, `node_modules/.bin/${short}`, '--help')).toContain('--config');

    const demo = spawn('node_modules/.bin/icms', ['demo', '--listen', '0', '--web', '0'], { cwd: folder });
    const exited = once(demo, 'close');
    onTestFinished(async () => void (demo.kill(), await exited));
    let output = '';
    for (const stream of [demo.stdout, demo.stderr]) stream.on('data', (text) => (output += text));
    await expect.poll(() => output).toContain('Ctrl-C');
    const url = /http:\S+/.exec(output)![0];
    const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text())!;
    expect((await fetch(new URL(script, url))).headers.get('content-type')).toContain('javascript');

    writeFileSync(join(folder, 'user.ts'), USER_PROGRAM);
    const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node'];
    await run(folder, join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', ...types, 'user.ts');
    const address = /telnet (\S+) (\d+)/.exec(output)!.slice(1).join(':');
    await expect.poll(() => run(folder, process.execPath, 'user.js', address)).toBe('lon true\n');
  },
);
