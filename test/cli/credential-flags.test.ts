import { Command } from 'commander';
import { expect, it } from 'vitest';
import { addCredentialFlags, credentialsFrom, timingFrom } from '../../cli/snmp/credential-flags.js';

function flags(line: string) {
  const command = addCredentialFlags(new Command().exitOverride().configureOutput({ writeErr() {} }));
  return command.parse(line.split(' ').filter(Boolean), { from: 'user' }).opts();
}

it.each([
  ['', { version: '2c', community: 'public' }],
  ['-v1 -c 0123', { version: '1', community: '0123' }],
  ['-u mon -n vlan-7', { version: '3', user: 'mon', context: 'vlan-7' }],
  ['-v3 -l auth -u mon -A one -X two', { version: '3', user: 'mon', auth: 'md5', authKey: 'one' }],
  [
    '-u mon -a SHA-256 -A one -x AES-256-C -X two',
    { version: '3', user: 'mon', auth: 'sha256', authKey: 'one', priv: 'aes256c', privKey: 'two' },
  ],
])('reads "%s"', (line, credentials) => expect(credentialsFrom(flags(line))).toEqual(credentials));

it.each([
  ['-v3', 'add -u'],
  ['-u mon -l authPriv -A one', 'add -X'],
  ['-u mon -X two', 'add -A'],
  ['-u mon -a SHA3', 'Use one of md5, sha'],
  ['-t 0', 'Give seconds'],
])('refuses "%s"', (line, message) => expect(() => credentialsFrom(flags(line))).toThrow(message));

it('gives only the timing that was asked for', () => {
  expect([timingFrom(flags('-t 0.25 -r0')), timingFrom(flags(''))]).toStrictEqual([{ timeoutMs: 250, retries: 0 }, {}]);
});
