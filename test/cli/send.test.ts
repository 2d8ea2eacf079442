import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { lineJson } from '../../cli/shell/line-json.js';
import { jsonPrinter } from '../../cli/shell/printers.js';
import { selfSigned } from '../support/certificates.js';
import { cmsd, ICMS, runIcms } from '../support/icms.js';
import { freePort } from '../support/ports.js';
import { lacks } from '../support/programs.js';
import { siteWithSwitch } from '../support/site.js';

const objectsIn = (text: string) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

test('the exit code follows the reply', async () => {
  const { address } = await cmsd();
  const [ok, refused, absent] = await Promise.all([
    runIcms(['send', '--to', address, 'STATUS', 'ALL']),
    runIcms(['send', 'STATUS amz'], { env: { ICMS_TO: address } }),
    runIcms(['send', '--to', String(await freePort()), 'HELLO']),
  ]);
  expect(ok).toEqual({ code: 0, stdout: 'ams = UP\n', stderr: '' });
  expect(refused).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^ERROR: no-such-token .*did you mean ams/),
  });
  expect(absent).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(/connection refused.*--to/) });
});

test('commands on standard input give one JSON object each, and a failure does not stop the rest', async () => {
  const { address, folder } = await cmsd();
  const input = '\ufeffSTATUS ams\r\n\r\n# a comment\r\nSTATUS nowhere\r\nWHOAMI';
  const { code, stdout } = await runIcms(['send', '--json', '--to', address], { input });
  expect(code).toBe(1);
  const file = join(folder, 'commands.txt');
  writeFileSync(file, input, 'utf16le');
  const fromFile = spawnSync(process.execPath, [ICMS, 'send', '--json', '--to', address], {
    stdio: [openSync(file, 'r')],
  });
  expect(String(fromFile.stdout)).toBe(stdout);
  expect(objectsIn(stdout)).toEqual([
    { command: 'STATUS', ok: true, results: [{ token: 'ams', status: 'UP' }] },
    { command: 'STATUS', ok: false, results: [], error: { code: 'no-such-token', message: expect.any(String) } },
    { command: 'WHOAMI', ok: true, results: [{ user: 'anonymous', role: 'admin', daemon: 'cmsd', logins: 'false' }] },
  ]);
});

test('a stream prints pushes until the daemon goes, which is a failure', async () => {
  const { daemon, device } = await siteWithSwitch();
  const child = spawn(process.execPath, [ICMS, 'send', '--json', '--to', daemon.address, 'SUB', 'ams.*']);
  onTestFinished(() => void child.kill());
  let [stdout, stderr] = ['', ''];
  child.stdout.on('data', (text) => (stdout += text));
  child.stderr.on('data', (text) => (stderr += text));
  const closed = once(child, 'close');
  await expect.poll(async () => (await daemon.fields('STATS'))['clients.subscribed']).toBe('1');
  device.setLink(1, false);
  await expect.poll(() => objectsIn(stdout)).toEqual([{ type: 'status', token: 'ams.sw1.if.Gi0_1', status: 'DOWN' }]);
  await daemon.stop();
  expect([(await closed)[0], stderr]).toEqual([2, `icms: lost ${daemon.address}: the daemon is stopping\n`]);
});

test.skipIf(lacks('openssl'))('it logs in over TLS, and verifies the certificate', async () => {
  const listen = `127.0.0.1:${await freePort()}`;
  const users = [{ name: 'noc', secret: 'two "words",', role: 'read' }];
  const { folder } = await cmsd({ users, tls: { listen, cert: 'cert', key: 'key' } }, { files: selfSigned() });
  const send = (secret: string, ...flags: string[]) =>
    runIcms(['send', '--to', listen, '-u', 'noc', ...flags, 'AVAIL'], { env: { ICMS_SECRET: secret } });
  const ca = ['--ca', join(folder, 'cert')];
  expect(await Promise.all([send(users[0].secret, ...ca), send('wrong', ...ca), send('any', '--tls')])).toMatchObject([
    { code: 0, stdout: 'ams\n' },
    { code: 1, stderr: 'ERROR: login-failed wrong user or secret\n' },
    { code: 2, stderr: expect.stringContaining('--ca') },
  ]);
});

test('a push that comes right behind a reply is printed after it', () => {
  let text = '';
  const printer = jsonPrinter((piece) => (text += piece));
  const reply = printer.reply('avail');
  reply.line('ams');
  printer.push('ams = DOWN');
  reply.end(undefined);
  expect(objectsIn(text).map((object) => object.command ?? object.type)).toEqual(['AVAIL', 'status']);
});

test.each([
  ['PROBE', 'inOctets 18446744073709551615', { informational: 'inOctets', value: '18446744073709551615' }],
  ['WALK', 'ifAlias.1 = a = b\\nc', { name: 'ifAlias.1', value: 'a = b\nc' }],
  ['CHANGES', 'AUDIT: T a icms GAP reason=pruned', { type: 'gap', token: 'a', reason: 'pruned' }],
  ['DESCR', '"OK."', { text: 'OK.' }],
  ['UPTIME', 'ams unknown up=0s', { token: 'ams', percent: null, up: '0s' }],
  [
    'PROBLEMS',
    'a = DOWN since=T reason="x status=UP"',
    { token: 'a', status: 'DOWN', since: 'T', reason: 'x status=UP' },
  ],
  ['CHANGES', 'CHANGE: T a UP DOWN reason=cut', { type: 'change', token: 'a', from: 'UP', to: 'DOWN', reason: 'cut' }],
  [
    'HISTORY',
    'HIST: 2026-01-02T03:04:05.000Z a linkUp from=::1 ifIndex.1=1',
    { name: 'linkUp', fields: { 'ifIndex.1': '1' } },
  ],
] as const)('a line of %s as data', (command, line, data) => {
  expect(lineJson(line, command)).toMatchObject(data);
});
