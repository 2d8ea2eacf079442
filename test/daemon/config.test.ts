import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test, vi } from 'vitest';
import { loadEitherConfig } from '../../cli/daemon-config.js';
import { cmsd, runIcms, scratchFolder } from '../support/icms.js';

function fileWith(content: string | Buffer) {
  const file = join(scratchFolder(), 'c.yaml');
  writeFileSync(file, content);
  return file;
}

const load = (content: string | Buffer) => loadEitherConfig(fileWith(content)).config;

function problemsIn(content: string) {
  try {
    load(content);
  } catch (error) {
    return (error as Error).message.split('\n').map((line) => line.replace(/^.*c\.yaml:/, ''));
  }
  return [];
}

describe('reading', () => {
  const CLEAN =
    'site: 0123\ncredentials:\n  lab: { version: 1, community: 0123, writeCommunity: 1e3 }\n  café: { community: señal€ }\n';
  const expected = { lab: { version: '1', community: '0123', writeCommunity: '1e3' }, café: { community: 'señal€' } };

  test.each([
    ['UTF-8', Buffer.from(CLEAN)],
    ['a byte-order mark and CR LF', Buffer.from(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', iconv.encode(CLEAN, 'utf-16le', { addBOM: true })],
    ['UTF-16BE with no mark', iconv.encode(CLEAN, 'utf-16be')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
  ])('%s keeps the text that was typed', (_name, bytes) => {
    expect(load(bytes)).toMatchObject({ site: '0123', credentials: expected });
  });

  test('the environment fills values in, as text', () => {
    vi.stubEnv('ICMS_TEST_SECRET', 'a: [b, ${c}');
    const config = load('sources: []\nusers:\n  - { name: a, role: read, secret: "${ICMS_TEST_SECRET} $${KEPT}" }');
    expect(config.users[0].secret).toBe('a: [b, ${c} ${KEPT}');
  });

  test('paths are relative to the file, and anchors and merges work', () => {
    const file = fileWith('site: a\ndata: ../d\ncredentials:\n  a: &a { community: x }\n  b: { <<: *a, version: 1 }');
    expect(loadEitherConfig(file).config).toMatchObject({
      data: join(file, '../../d'),
      credentials: { b: { version: '1', community: 'x' } },
    });
  });
});

describe('problems', () => {
  test('come all at once, by line, with the likely intention', () => {
    const config = [
      'listen: 0.0.0.0:7160',
      'retension: 9d',
      'silence: 10',
      'log: { level: wran }',
      'sources:',
      '  - address: 127.0.0.1:99999',
      '  - { adress: 127.0.0.1, secret: "${ICMS_TEST_UNSET}" }',
      'maintenance:',
      '  - { tokens: ams, schedule: 0 25 * * *, duration: 1h, timezone: Europe/Amsterdan }',
    ];
    expect(problemsIn(config.join('\n'))).toEqual([
      expect.stringMatching(/^1: listen: .*add "users" or "allow"/),
      '2: unknown key "retension"; did you mean retention?',
      '3: silence: "10" is not a duration; did you mean 10s?',
      expect.stringMatching(/^4: log.level: .*did you mean warn\?/),
      expect.stringMatching(/^6: sources\[0\].address: "127.0.0.1:99999" is not an address/),
      expect.stringMatching(/^7: the environment variable ICMS_TEST_UNSET is not set/),
      '7: sources[1].address: is missing; it is required',
      '7: sources[1]: unknown key "adress"; did you mean address?',
      expect.stringMatching(/^9: maintenance\[0\].schedule: .*not a cron expression/),
      expect.stringMatching(/^9: .*did you mean Europe\/Amsterdam\?/),
    ]);
  });

  test.each([
    'community: *hunter2',
    'community: !hunter2',
    'community: @hunter2',
    'community: "hunter2',
    'community: x,hunter2',
    'community: [hunter2]',
    'user: u, auth: sha, authKey: hunter2',
    'version: 3, community: hunter2',
  ])('never echo the secret in { %s }', (entry) => {
    const problems = problemsIn(`site: a\ncredentials:\n  lab: { ${entry} }\n`);
    expect(problems[0]).toMatch(/^[34]: /);
    expect(problems.join()).not.toContain('hunter2');
  });

  test.each([
    ['', 'is empty'],
    ['site: a\n\tlisten: 1', '2: not valid YAML: a tab is used to indent'],
    ['site: a\nsite: b', '2: not valid YAML: this key is given twice'],
    ['site: a\nusers: noc', '2: users: must be a list'],
    ['site: a\nusers: [{ name: a, role: read }]', 'needs one of "secret" and "secretHash"'],
    ['site: a\nallow: [{ from: 10.0.0.0/33, role: read }]', 'is not an address or a range'],
    ['site: a\nweb: 0.0.0.0:7180', '2: web: 0.0.0.0 is not loopback'],
    ['site: a\ntls: { cert: no.pem, key: no.pem }', 'no.pem cannot be read: no such file'],
    [
      'site: a\ncredentials: { c: { user: u, priv: aes, privKey: 12345678 } }',
      'credentials.c.auth: is missing; priv needs it',
    ],
  ])('%j', (config, problem) => expect(problemsIn(config).join('\n')).toContain(problem));
});

describe('the command line', () => {
  test('check gives 0 or 2, and the daemons refuse a bad config with 2 and no stack trace', async () => {
    expect(await runIcms(['check', fileWith('sources: [127.0.0.1]')])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('masterd'),
    });
    const bad = fileWith('site: ams\ndevcies: []');
    for (const args of [
      ['check', bad],
      ['cmsd', '--config', bad],
    ]) {
      expect(await runIcms(args)).toEqual({
        code: 2,
        stdout: '',
        stderr: `${bad}:2: unknown key "devcies"; did you mean devices?\n`,
      });
    }
    expect(await runIcms(['masterd', '--config', 'nowhere.yaml'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no such file'),
    });
  });

  test('a port in use gets one line with the cure', async () => {
    const { address } = await cmsd();
    const { code, stderr } = await runIcms(['cmsd', '--config', fileWith(`site: lon\nlisten: ${address}`)]);
    expect(stderr).toBe(
      `icms: cannot listen on ${address}: the port is already in use; stop the program that has it, or change "listen"\n`,
    );
    expect(code).toBe(1);
  });

  test('SIGTERM stops cleanly, tells the clients, and the log can be JSON', async () => {
    const daemon = await cmsd({ log: { format: 'json' } });
    const client = await daemon.connect();
    await client.ok('TRAPON');
    expect(await daemon.stop()).toBe(0);
    await client.closed;
    expect(client.lines.slice(1)).toEqual(['ERROR: closing the daemon is stopping', 'NOK.']);
    expect(JSON.parse(daemon.log.trim().split('\n').at(-1)!)).toMatchObject({
      level: 'info',
      message: 'stopped',
      daemon: 'cmsd ams',
    });
  });
});
