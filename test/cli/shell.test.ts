import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { commonStart, completions } from '../../protocol/completion.js';
import { cmsd, ICMS, runIcms, scratchFolder } from '../support/icms.js';
import { lacks } from '../support/programs.js';

const TOKENS = ['ams', 'ams.sw1', 'ams.sw1.if.Gi0_1', 'ams.sw1.if.Gi0_2', 'ams.sw10', 'lon'];
const vocabulary = { tokens: () => TOKENS, informationals: () => ['inBps', 'index', 'speed'] };

test.each([
  ['sto', ['STOP']],
  ['HELP tr', ['TRAPOFF', 'TRAPON']],
  ['STATUS ', ['ams', 'lon']],
  ['STATUS ams', ['ams.']],
  ['why AMS.s', ['ams.sw1', 'ams.sw10']],
  ['WHY ams.sw1.', ['ams.sw1.if.']],
  ['STATUS al', ['ALL']],
  ['PROBE ams.sw1.if.Gi0_1/in', ['ams.sw1.if.Gi0_1/inBps', 'ams.sw1.if.Gi0_1/index']],
  ['HISTORY ams s', ['SINCE']],
  ['AUTH a', []],
])('"%s" completes', async (line, expected) => {
  expect((await completions(line, vocabulary))[0]).toEqual(expected);
});

test('the common start ignores letter case', () => {
  expect([commonStart(['a.Gi1', 'a.gi2']), commonStart([])]).toEqual(['a.Gi', '']);
});

test('from a pipe it prints plain replies', async () => {
  const { address } = await cmsd();
  const { code, stdout } = await runIcms(['shell', '--to', address], { input: 'STATUS ALL\nquit\nHELLO\n' });
  expect([code, stdout]).toEqual([0, 'ams = UP\nOK.\n']);
});

// script(1) of util-linux gives the shell a real terminal.
test.skipIf(lacks('script') || process.platform !== 'linux')(
  'at a terminal it logs in unseen, completes, colours, reconnects, and keeps a history without secrets',
  async () => {
    const daemon = await cmsd({ users: [{ name: 'noc', secret: 'hush-hush', role: 'read' }] });
    const state = scratchFolder();
    const env = { ...process.env, XDG_STATE_HOME: state, TERM: 'xterm', NO_COLOR: '', FORCE_COLOR: undefined };
    const command = `"${process.execPath}" "${ICMS}" shell --to ${daemon.address}`;
    const child = spawn('script', ['-qec', command, '/dev/null'], { env });
    onTestFinished(() => void child.kill());
    let screen = '';
    child.stdout.on('data', (text) => (screen += text));
    const type = async (keys: string, expected: RegExp) => {
      const from = screen.length;
      child.stdin.write(keys);
      await expect.poll(() => stripVTControlCharacters(screen.slice(from))).toMatch(expected);
    };

    await type('', /Log in with AUTH[^]*cmsd> /);
    await type('AUTH noc\r', /Secret for noc: /);
    await type('hush-hush\r', /noc@cmsd> /);
    expect(screen).not.toContain('hush-hush');
    await type('statu', /statu/);
    await type('\t', /STATUS /);
    await type('am', /am/);
    await type('\t', /ams|^s$/);
    await type('\r', /ams = UP[^]*> /);
    expect(screen).toContain('\x1b[32mUP');
    await type('AUTH noc hush-hush\r', /OK\.[^]*> /);
    await daemon.restart();
    await type('WHOAMI\r', /user=noc[^]*> /);
    child.stdin.write('\x04');
    expect((await once(child, 'close'))[0]).toBe(0);
    expect(screen).toContain('Connection lost: the daemon is stopping');
    expect(readFileSync(join(state, 'icms/history'), 'utf8')).toBe('STATUS ams\nWHOAMI\n');
  },
);
