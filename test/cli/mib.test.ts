import { expect, it } from 'vitest';
import { ACME, ACME_MIB, folderOf, moduleText } from '../snmp/mib/fixtures.js';
import { runIcms } from '../support/icms.js';

const good = folderOf({ 'sub/acme.txt': ACME_MIB.replace('Zero is off', 'Zero is \x1b[2Joff') });
const bad = folderOf({ orphan: moduleText('ORPHAN', 'IMPORTS x FROM GONE-MIB;') });

it('lists definitions on stdout and problems on stderr', async () => {
  const { code, stdout, stderr } = await runIcms(['mib', 'list', '-M', `+${good}:${bad}`]);
  expect(code).toBe(0);
  expect(stdout).toContain(`\nACME-MIB::acmeBurnt\t${ACME}.0.1\n`);
  expect(stdout.split('\n').filter((line) => !/^\S+::\S+\t[\d.]+$/.test(line))).toEqual(['']);
  expect(stderr).toBe(`${bad}/orphan:2: module GONE-MIB is missing; ORPHAN imports x from it\n`);
});

it('shows a definition by its OID, with nothing that drives the terminal', async () => {
  expect((await runIcms(['mib', 'show', '-M', good, `${ACME}.1.0`])).stdout).toBe(`ACME-MIB::acmeTarget.0
  OID:         ${ACME}.1.0
  kind:        scalar
  syntax:      Tenths (Integer)
  hint:        d-1
  range:       0..2500
  units:       degrees
  default:     1800
  access:      read-write
  status:      current
  instance:    0
  description: How hot it should be.
               Zero is .[2Joff.
`);
});

it('suggests a name for a misspelt one', async () => {
  const result = await runIcms(['mib', 'show', 'ifOperStats']);
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('did you mean ifOperStatus?') });
});

it('checks folders, with an exit code', async () => {
  const [clean, broken] = await Promise.all([runIcms(['mib', 'check', good]), runIcms(['mib', 'check', bad])]);
  expect(clean).toMatchObject({ code: 0, stdout: '1 module(s) in 1 file(s): 0 error(s), 0 warning(s)\n' });
  expect(broken).toMatchObject({ code: 1, stdout: expect.stringContaining('orphan:2: error: module GONE-MIB') });
});
