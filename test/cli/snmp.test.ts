import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { runIcms, scratchFolder } from '../support/icms.js';
import { simulate } from '../support/simulator.js';

async function device(options: Parameters<typeof simulate>[0] = {}) {
  const simulated = await simulate({ name: 'sw1', ...options });
  onTestFinished(() => simulated.close());
  return simulated;
}

const snmp = (tool: string, ...args: string[]) => runIcms(['snmp', tool, '-t', '10', ...args]);

it('reads by name with no MIB file, over IPv6 too', async () => {
  const { port } = await device({ host: '::1' });
  expect(await snmp('get', `udp6:[::1]:${port}`, 'sysName.0', 'ifOperStatus.1', 'ifOperStatus.9')).toEqual({
    code: 0,
    stdout: [
      'SNMPv2-MIB::sysName.0 = STRING: sw1',
      'IF-MIB::ifOperStatus.1 = INTEGER: up(1)',
      'IF-MIB::ifOperStatus.9 = No Such Instance currently exists at this OID\n',
    ].join('\n'),
    stderr: '',
  });
});

it('exits with 2 for what is missing on v1, and prints the rest', async () => {
  const { address } = await device();
  expect(await snmp('get', '-v1', '-Oqv', address, 'sysName.1', 'sysName.0')).toEqual({
    code: 2,
    stdout: 'sw1\n',
    stderr: expect.stringMatching(/Reason: noSuchName.*\nFailed object: SNMPv2-MIB::sysName.1/),
  });
});

it("shows a device's text in its charset, and lets it drive no terminal", async () => {
  const sw = await device();
  sw.set('1.3.6.1.2.1.1.6.0', { type: 'OctetString', value: Buffer.from('Z\xfcrich \x1b[2J', 'latin1') });
  expect((await snmp('getnext', '--charset', 'latin1', '-Ov', sw.address, 'sysLocation')).stdout).toBe(
    'STRING: Zürich .[2J\n',
  );
});

it('checks a SET before sending it, and reports a refusal', async () => {
  const sw = await device();
  const unsent = await snmp('set', '-c', 'private', sw.address, 'ifAdminStatus.1', 'i', '9');
  expect([unsent.code, unsent.stderr, sw.requests]).toEqual([1, expect.stringContaining('one of up(1), down(2)'), 0]);
  const set = await snmp('set', '-c', 'private', sw.address, 'ifAdminStatus.1', 'down');
  expect(set.stdout).toBe('IF-MIB::ifAdminStatus.1 = INTEGER: down(2)\n');
  const refused = await snmp('set', sw.address, 'ifAdminStatus.1', '=', 'up');
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringMatching(/^Error in packet.\nReason: noAccess/) });
});

it('exits with 1 after as many tries as were asked for', async () => {
  const sw = await device();
  sw.silent = true;
  const result = await snmp('walk', '-t', '0.05', '-r', '1', sw.address);
  expect(result).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(`Timeout: No Response from ${sw.address}`),
  });
});

it.each([
  ['get 127.0.0.1:9', 'usage: icms snmp get'],
  ['get -Oz 127.0.0.1:9 sysName.0', '-Oz is not an output option'],
  ['table 127.0.0.1:9 system', 'Was that a table?'],
  ['set 127.0.0.1:9 sysName.0 s', 'needs a type and a value'],
])('refuses %s', async (line, message) => {
  expect(await runIcms(['snmp', ...line.split(' ')])).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

it('records a device so that its simulation is the same', async () => {
  const folder = scratchFolder();
  const lines = ['1.0.8802.1.0|2|-5', '1.3.6.1.2.1.1.1.0|4x|610d0a7cff00', '1.3.6.1.4.1.9.1|70|18446744073709551615\n'];
  writeFileSync(join(folder, 'first.snmprec'), lines.join('\n'));
  const { address } = await device({ recording: join(folder, 'first.snmprec'), name: undefined });
  const result = await snmp('record', address, '-o', join(folder, 'second.snmprec'));
  expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('Recorded 3 values') });
  expect(readFileSync(join(folder, 'second.snmprec'), 'utf8')).toBe(lines.join('\n'));
});

it('keeps a recording that was cut short apart from an earlier one', async () => {
  const file = join(scratchFolder(), 'sw.snmprec');
  writeFileSync(file, 'earlier');
  const sw = await device();
  sw.set('1.3.6.1.2.1.1.6.0', () => ((sw.silent = true), { type: 'Integer', value: 1 }));
  const result = await snmp('record', '-CB', '-t', '0.5', '-r', '2', sw.address, file);
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('The recording is partial') });
  expect(readFileSync(file, 'utf8')).toBe('earlier');
  expect(readFileSync(`${file}.partial`, 'utf8')).toContain('1.3.6.1.2.1.1.5.0|4|sw1\n');
});
