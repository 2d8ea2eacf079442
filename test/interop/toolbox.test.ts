import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { ACME, ACME_MIB, folderOf } from '../snmp/mib/fixtures.js';
import { CORPUS, lacksCorpus } from '../support/corpus.js';
import { runIcms } from '../support/icms.js';
import { lacks } from '../support/programs.js';
import { simulate } from '../support/simulator.js';
import { netSnmp, startSnmpd } from '../support/snmpd.js';

const RECORDINGS = join(CORPUS, 'recordings');
const STANDARD = join(CORPUS, 'mibs/standard');
const PATIENT = ['-c', 'public', '-t', '10'];

async function expectSameOutput(tool: string, args: string[]) {
  const [ours, theirs] = await Promise.all([runIcms(['snmp', tool, ...args]), netSnmp(`snmp${tool}`, args)]);
  expect(theirs).not.toBe('');
  expect(ours.stdout.split('\n')).toEqual(theirs.split('\n'));
  expect(ours.code).toBe(0);
}

describe.skipIf(lacks('snmpwalk'))('prints what Net-SNMP prints', () => {
  const OVEN = '2.97.98.99.100.101.102.104.105';
  const recording = [
    '1.3.6.1.2.1.1.1.0|4|say "hi" \\',
    '1.3.6.1.2.1.1.2.0|6|1.3.6.1.4.1.32473.9',
    '1.3.6.1.2.1.1.3.0|67|17280123',
    '1.3.6.1.2.1.1.4.0|4|',
    '1.3.6.1.2.1.2.2.1.6.1|4x|001b2101a2f3',
    '1.3.6.1.2.1.2.2.1.8.1|2|2',
    '1.3.6.1.2.1.25.1.2.0|4x|07ea0c140a0f04002b0100',
    `${ACME}.1.0|2|215`,
    `${ACME}.2.0|4x|c040`,
    `${ACME}.3.1.2.${OVEN}|4x|616263646566`,
    `${ACME}.3.1.3.${OVEN}|4|hi`,
    `${ACME}.3.1.3.${OVEN}.106|4|hij`,
    `${ACME}.4.1.1.${OVEN}|64|10.0.0.1`,
    `${ACME}.9.1|4x|${'00ff41'.repeat(11)}`,
    `${ACME}.9.2|70|18446744073709551615`,
    `${ACME}.9.3|68x|9f78043e800000`,
    `${ACME}.9.4|68x|0102`,
    `${ACME}.9.5|67|8640000`,
    `${ACME}.9.6|4x|610d0a62`,
  ];
  const folder = folderOf({ 'mibs/ACME-MIB': ACME_MIB, 'oven.snmprec': recording.join('\n') });
  const mibs = ['-M', `${join(folder, 'mibs')}:${STANDARD}`, '-m', 'ACME-MIB:SNMPv2-MIB:IF-MIB:HOST-RESOURCES-MIB'];
  let device: Awaited<ReturnType<typeof simulate>>;
  beforeAll(async () => void (device = await simulate({ recording: join(folder, 'oven.snmprec') })));
  afterAll(() => device.close());

  it.each(['walk -v2c -On', 'walk -v1 -Onq', 'bulkwalk -v2c -Cr3 -Onxt'])('%s', async (line) => {
    const [tool, ...flags] = line.split(' ');
    await expectSameOutput(tool!, [...PATIENT, ...flags, device.address, '.1']);
  });

  it('for an empty subtree', () =>
    expectSameOutput('walk', [...PATIENT, '-v2c', '-On', device.address, '1.3.6.1.2.1.1.99']));

  it.skipIf(lacksCorpus).each(['walk -OS', 'walk -OQs0', 'walk -Ofeb', 'table -Ci', 'table -Cb -Cf ,', 'table -Cw 15'])(
    '%s with MIBs',
    async (line) => {
      const [tool, ...flags] = line.split(' ');
      const root = tool === 'table' ? 'acmeOvenTable' : '.1';
      await expectSameOutput(tool!, [...PATIENT, '-v2c', ...mibs, ...flags, device.address, root]);
    },
  );

  const files = lacksCorpus ? [] : readdirSync(RECORDINGS).filter((name) => name.endsWith('.snmprec'));
  it.for(files)('walk -On of %s', async (file) => {
    const recorded = await simulate({ recording: join(RECORDINGS, file) });
    onTestFinished(() => recorded.close());
    // Some recorded values move with time, and the two walks are not in step.
    for (const oid of recorded.store.under('1')) recorded.store.set(oid, recorded.store.value(oid)!);
    await expectSameOutput('walk', [...PATIENT, '-v2c', '-On', recorded.address, '.1']);
  });
});

describe.skipIf(lacks('snmpd', 'snmptrapd'))("against Net-SNMP's daemons", () => {
  const V3 = '-t 10 -u mon -l authPriv -a SHA-256 -A auth-phrase -x AES -X priv-phrase'.split(' ');
  const USER = 'mon SHA-256 auth-phrase AES priv-phrase';

  it('sets and reads over v3, and names a wrong key', async () => {
    const snmpd = await startSnmpd(`createUser ${USER}\nrwuser mon`);
    onTestFinished(() => snmpd.stop());
    const agent = `udp:127.0.0.1:${snmpd.port}`;
    const set = await runIcms(['snmp', 'set', ...V3, agent, 'sysLocation.0', 's', 'Zürich']);
    expect(set).toEqual({ code: 0, stdout: 'SNMPv2-MIB::sysLocation.0 = STRING: Zürich\n', stderr: '' });
    const wrong = await runIcms(['snmp', 'get', ...V3, '-A', 'other-phrase', agent, 'sysLocation.0']);
    expect(wrong).toMatchObject({ code: 1, stderr: expect.stringMatching(/wrong auth/i) });
    expect(wrong.stderr).not.toContain('phrase');
  });

  it('sends traps and informs in every version', async () => {
    const config = `createUser -e 0x8000000001020304 ${USER}\ncreateUser ${USER}\nauthUser log mon\nauthCommunity log public`;
    const snmptrapd = await startSnmpd(`${config}\nformat1 v1 %a %N %w %q %T %v\\n`, 'snmptrapd');
    onTestFinished(() => snmptrapd.stop());
    const to = `127.0.0.1:${snmptrapd.port}`;
    const results = await Promise.all(
      [
        ['trap', '-v1', to, ACME, '10.1.2.3', '6', '17', '55', 'sysName.0', 's', 'one'],
        ['trap', '-v1', to, ACME, '', '2', '0', '56'],
        ['trap', to, '', 'linkDown', 'ifOperStatus.1', 'i', 'down'],
        ['inform', ...PATIENT, to, '7', 'linkUp', 'ifOperStatus.2', 'i', '99'],
        ['trap', ...V3, '-e', '0x8000000001020304', to, '', 'coldStart', 'ifIndex.3', '=', '3'],
        ['inform', ...V3, to, '', 'warmStart', 'ifIndex.4', 'i', '4'],
      ].map((args) => runIcms(['snmp', ...args])),
    );
    expect(results).toEqual(results.map(() => ({ code: 0, stdout: '', stderr: '' })));
    for (const arrived of [
      `v1 10.1.2.3 .${ACME} 6 .17 55 .1.3.6.1.2.1.1.5.0 = STRING: "one"`,
      `v1 127.0.0.1 .${ACME} 2 0 56`,
      'OID: .1.3.6.1.6.3.1.1.5.3\t.1.3.6.1.2.1.2.2.1.8.1 = INTEGER: 2',
      '.1.3.6.1.2.1.2.2.1.8.2 = INTEGER: 99',
      '.1.3.6.1.2.1.2.2.1.1.3 = INTEGER: 3',
      '.1.3.6.1.2.1.2.2.1.1.4 = INTEGER: 4',
    ]) {
      await expect.poll(snmptrapd.output).toContain(arrived);
    }
  });
});
