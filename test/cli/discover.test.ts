import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { addressesIn } from '../../cli/discover/address-range.js';
import { runIcms, scratchFolder } from '../support/icms.js';
import { freePort } from '../support/ports.js';
import { simulate } from '../support/simulator.js';

const SYS_DESCR = '1.3.6.1.2.1.1.1.0';

async function check(config: string, env?: object) {
  const file = join(scratchFolder(), 'found.yaml');
  writeFileSync(file, config);
  return runIcms(['check', file], { env });
}

test('a range is its hosts, each once', () => {
  expect(addressesIn(['127.0.1.5/30', '127.0.1.6', '127.0.2.0/31'])).toEqual([
    '127.0.1.5',
    '127.0.1.6',
    '127.0.2.0',
    '127.0.2.1',
  ]);
  expect(addressesIn(['::1/127'])).toEqual(['::', '::1']);
  expect(addressesIn(['127.3.0.0/16'])).toHaveLength(65_534);
});

test.each([
  ['127.0.0.0/8', 'is too large; the most is 65536 addresses, a /16'],
  ['127.0.0.0/33', 'is not a range'],
  ['127.0.0/24', 'is not a range'],
])('%s is refused', (range, message) => {
  expect(() => addressesIn([range])).toThrow(message);
});

test('the agents of a range become a config that passes the check, whatever they call themselves', async () => {
  const port = await freePort();
  const names = ['sw1.example.net', 'SW1', 'Zürich core: "a" #1', '', 'no', 'alarm'];
  const objects = { [SYS_DESCR]: 'evil\r\nsite: other ${HOME}\x1b[2J' };
  await Promise.all(names.map((name, at) => simulate({ host: `127.0.7.${at + 1}`, port, name, objects })));
  const { code, stdout } = await runIcms([
    'discover',
    '127.0.7.0/29',
    '--port',
    String(port),
    '--site',
    'ams',
    '-t',
    '10',
  ]);
  expect(code).toBe(0);
  expect(stdout).not.toContain('\x1b');
  const found = ['sw1', 'SW1-2', 'Zurich_core_a_1', 'host_127_0_7_4', 'no', 'alarm-2'];
  expect(parse(stdout)).toMatchObject({
    site: 'ams',
    devices: found.map((name, at) => ({ name, address: `127.0.7.${at + 1}:${port}` })),
  });
  expect(await check(stdout)).toMatchObject({ code: 0 });
});

test('secrets are printed as references to the environment, and a wrong key is named', async () => {
  const user = {
    version: '3',
    user: 'mon',
    auth: 'sha',
    authKey: 'auth-secret',
    priv: 'aes',
    privKey: 'priv-secret',
  } as const;
  const { port } = await simulate({ host: '127.0.7.9', credentials: [user] });
  const flags = [
    'discover',
    '127.0.7.9',
    '-p',
    String(port),
    '-t',
    '10',
    '-u',
    'mon',
    '-a',
    'sha',
    '-x',
    'aes',
    '-X',
    user.privKey,
  ];
  const { stdout, stderr } = await runIcms([...flags, '-A', user.authKey]);
  expect(stdout + stderr).not.toContain('-secret');
  expect(stderr).toContain('export ICMS_AUTH_KEY and ICMS_PRIV_KEY');
  expect(await check(stdout, { ICMS_AUTH_KEY: user.authKey, ICMS_PRIV_KEY: user.privKey })).toMatchObject({ code: 0 });
  const refused = await runIcms([...flags, '-A', 'another-key']);
  expect(refused).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(/answers, but: .*wrong auth/) });
});

test('finding nothing is a failure that says what to check', async () => {
  const result = await runIcms(['discover', '127.0.7.16/30', '-p', String(await freePort()), '-t', '0.05']);
  expect(result).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('found no agent at 2 address(es)'),
  });
});
