import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Value } from '../../snmp/index.js';
import { at, PUBLIC, sessionTo, USER } from '../snmp/agent/serve.js';
import { ICMS, runIcms, scratchFolder } from '../support/icms.js';

const NAME = '1.3.6.1.2.1.1.5.0';

function recording(text: string) {
  const file = join(scratchFolder(), 'sw1.snmprec');
  writeFileSync(file, text);
  return file;
}

it('serves a recording until it is stopped, and names the lines that it left out', async () => {
  const file = recording(`${NAME}|4|sw1\n1.3.6.1.2.1.1.7.0|2|many\n`);
  const v3 = ['-u', USER.user, '-a', 'SHA-256', '-A', USER.authKey, '-x', 'AES', '-X', USER.privKey];
  const child = spawn(process.execPath, [
    ICMS,
    'simulate',
    file,
    '--listen',
    '127.0.0.1:0',
    '-c',
    'public',
    '--write-community',
    'private',
    ...v3,
  ]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const [banner, warning] = await Promise.all([once(child.stdout, 'data'), once(child.stderr, 'data')]);
  expect(String(warning)).toContain(`${file}:2: "many" is not a whole number`);
  const port = Number(/:(\d+) \(UDP/.exec(String(banner))?.[1]);
  const renamed = [at(NAME, Value.string('sw2'))];
  await expect(sessionTo(port, { version: '2c', community: 'public' }).set(renamed)).rejects.toMatchObject({
    status: 'noAccess',
  });
  await sessionTo(port, PUBLIC).set(renamed);
  expect((await sessionTo(port, USER).walkAll('1.3')).varbinds).toEqual(renamed);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

it('says in one line why it cannot start', async () => {
  const outcomes = await Promise.all([
    runIcms(['simulate', join(scratchFolder(), 'absent')]),
    runIcms(['simulate', recording('SNMPv2-MIB::sysName.0 = STRING: sw1\n')]),
  ]);
  expect(outcomes).toMatchObject([
    { code: 1, stderr: expect.stringMatching(/^icms: cannot read .*absent: no such file or folder\n$/) },
    { code: 1, stderr: expect.stringMatching(/^icms: .*:1: expected OID\|tag\|value; .*"icms snmp record"\)\n$/) },
  ]);
});
