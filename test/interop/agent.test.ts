import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { LAB, MON } from '../support/icms-mib.js';
import { cmsd, DaemonProcess } from '../support/icms.js';
import { freePort } from '../support/ports.js';
import { findProgram, lacks } from '../support/programs.js';
import { LINK_DOWN, type Simulator, simulate } from '../support/simulator.js';
import { netSnmp, type Snmpd, startSnmpd } from '../support/snmpd.js';

/** Debian ships no SNMPv2-SMI, but this test peer does. */
const BASE_MIBS = 'node_modules/net-snmp/lib/mibs';
const WITH_MIB = ['-M', `${BASE_MIBS}:docs`, '-m', 'ICMS-MIB'];
const V3 = '-v3 -l authPriv -u mon -a SHA-256 -A auth-phrase -x AES -X priv-phrase';
const VERSIONS = { '1': '-v1 -c private', '2c': '-v2c -c private', '3': V3 };
const credentials = { lab: LAB, mon: MON, old: { version: 1, community: 'public' } };

const tool = (name: string, flags: string, ...rest: string[]) =>
  netSnmp(name, [...WITH_MIB, '-t', '10', ...flags.split(' '), ...rest]);

it.skipIf(lacks('smilint'))('has an ICMS-MIB that smilint passes', () => {
  const { stdout, stderr, status } = spawnSync(findProgram('smilint')!, ['-l', '4', 'docs/ICMS-MIB.txt'], {
    env: { ...process.env, SMIPATH: BASE_MIBS },
    encoding: 'utf8',
  });
  expect([stdout + stderr, status]).toEqual(['', 0]);
});

describe.skipIf(lacks('snmpwalk', 'snmpd'))("Net-SNMP's tools", () => {
  const agents = { cmsd: '', masterd: '' };
  let [site, master, sw, snmpd] = [] as unknown as [DaemonProcess, DaemonProcess, Simulator, Snmpd];

  beforeAll(async () => {
    [sw, snmpd] = await Promise.all([simulate(), startSnmpd('rocommunity public\nsysLocation "Rack 2"')]);
    for (const kind of ['cmsd', 'masterd'] as const) agents[kind] = `127.0.0.1:${await freePort()}`;
    const real = { address: `127.0.0.1:${snmpd.port}`, profiles: [] };
    site = await DaemonProcess.start('cmsd', {
      site: 'ams',
      credentials,
      agent: { listen: agents.cmsd, credentials: ['lab', 'mon'], proxy: true },
      devices: [
        { name: 'sw1', address: sw.address, credentials: 'lab', control: true },
        { name: 'new', ...real, credentials: 'lab' },
        { name: 'old', ...real, credentials: 'old' },
      ],
    });
    const agent = { listen: agents.masterd, credentials: ['lab', 'mon'] };
    master = await DaemonProcess.start('masterd', { sources: [{ address: site.address }], credentials, agent });
    const allUp = async () => (await master.ask('STATUS ALL')).filter((line) => line.endsWith('UP')).length === 6;
    await vi.waitUntil(allUp, { timeout: 60_000 });
  });
  afterAll(() => Promise.all([site.dispose(), master.dispose(), sw.close(), snmpd.stop()]));

  describe.each(['cmsd', 'masterd'] as const)('against %s', (kind) => {
    it.each(Object.entries(VERSIONS))('walk, list and set on v%s', async (version, flags) => {
      const agent = agents[kind];
      const walked = await tool('snmpwalk', flags, agent, 'icmsMIB');
      expect(walked).toContain(`icmsDaemonKind.0 = INTEGER: ${kind}`);
      expect(walked).toContain("icmsTokenStatus.'ams.sw1.if.Gi0_2' = INTEGER: up(1)");
      expect(walked).toContain("icmsSiteTokens.'ams' = Gauge32: 6");
      expect(walked).not.toMatch(/Wrong Type|icms\w+\.\d+\.\d+/);
      if (version !== '1') expect(await tool('snmpbulkwalk', flags, agent, 'icmsMIB')).toBe(walked);
      const table = await tool('snmptable', `${flags} -Cf | -CH`, agent, 'icmsTokenTable');
      expect(table).toMatch(/^ams\.sw1\.if\.Gi0_1\|up\|20\d\d-.*\|false\|.*\|ready$/m);

      const port = 'ams.sw1.if.Gi0_1';
      for (const [word, status] of [
        ['stop', 'STOPPED'],
        ['start', 'UP'],
      ]) {
        await tool('snmpset', flags, agent, `icmsTokenControl.'${port}'`, '=', word);
        expect(await (kind === 'cmsd' ? site : master).status(port)).toBe(status);
      }
      expect((await site.ask(`CHANGES ${port}`)).at(-1)).toMatch(
        version === '3' ? / mon START result=ok/ : / lab START result=ok/,
      );

      const row = `icmsMaintenanceStatus.'${port}'`;
      await tool('snmpset', flags, agent, row, '=', 'createAndGo', `icmsMaintenanceNote.'${port}'`, 's', 'new optics');
      expect(await tool('snmptable', `${flags} -Cf |`, agent, 'icmsMaintenanceTable')).toMatch(
        /Gi0_1\|\d+ seconds\|new optics\|.*\|active/,
      );
      expect((await site.ask(`WHY ${port}`)).join()).toContain('new optics');
      await tool('snmpset', flags, agent, row, '=', 'destroy');
      expect((await site.ask(`WHY ${port}`)).join()).not.toContain('new optics');
      await expect.poll(() => master.ask(`WHY ${port}`)).not.toContainEqual(expect.stringContaining('new optics'));
    });
  });

  it.each([
    ['snmpbulkwalk', '-v2c -c public@new', '-v2c'],
    ['snmpwalk', '-v1 -c public@new', '-v1'],
    ['snmpbulkwalk', `${V3} -n old`, '-v1'],
    ['snmpwalk', '-v2c -c public@old', '-v1'],
  ])('%s %s through the proxy equals a direct walk', async (name, flags, direct) => {
    // Counters and clocks move between the two walks.
    const steady = (text: string) => text.replace(/(Counter\d\d|Timeticks): .*/g, '$1');
    for (const root of ['1.3.6.1.2.1.1', '1.3.6.1.2.1.31.1.1']) {
      const expected = await tool('snmpwalk', `${direct} -c public`, `127.0.0.1:${snmpd.port}`, root);
      expect(expected.split('\n').length).toBeGreaterThan(5);
      expect(steady(await tool(name, flags, agents.cmsd, root))).toBe(steady(expected));
    }
  });

  it("walk and set the manual's table", async () => {
    const [, example] = /## SNMP agent.*?```js\n(.*?)```/s.exec(readFileSync('docs/library.md', 'utf8'))!;
    const library = pathToFileURL(join(process.env.ICMS_BUILD!, 'snmp/index.js')).href;
    const child = spawn(process.execPath, [
      '--input-type=module',
      '-e',
      example.replace('icms/snmp', library).replace('1161', '0'),
    ]);
    onTestFinished(() => void child.kill());
    const [, , ...args] = String(await once(child.stdout, 'data'))
      .trim()
      .split(' ');
    await netSnmp('snmpset', ['-v2c', '-cprivate', args[3], `${args[4]}.1.1.3.114.101.97.114`, 'i', '70']);
    expect((await netSnmp('snmpwalk', ['-Oqv', ...args])).split('\n')).toEqual(['"front"', '"rear"', '40', '70', '']);
  });
});

it.skipIf(lacks('snmptrapd'))('feeds snmptrapd in every version, and with informs when it starts late', async () => {
  const [sw, trapPort, daemon] = [await simulate({ host: '127.0.0.7' }), await freePort(), await cmsd()];
  const config = (forward: object[]) => ({
    site: 'ams',
    credentials: { ...credentials, signer: { ...MON, user: 'signer' } },
    traps: { listen: `127.0.0.1:${trapPort}` },
    devices: [{ name: 'sw1', address: sw.address, credentials: 'lab' }],
    forward,
  });
  daemon.configure(config([{ address: `127.0.0.1:${await freePort()}`, credentials: 'lab' }]));
  await daemon.ask('RELOAD');
  const keys = 'SHA-256 auth-phrase AES priv-phrase';
  const trapd = await startSnmpd(
    [
      `createUser mon ${keys}`,
      `createUser -e 0x${(await daemon.fields('STATS'))['forward.engineId']} signer ${keys}`,
      'disableAuthorization yes',
      'format1 %P agent=%a generic=%w %v\\n',
      'format2 %P %v\\n',
    ].join('\n'),
    'snmptrapd',
  );
  onTestFinished(async () => void (await Promise.all([trapd.stop(), sw.close()])));
  await expect.poll(() => daemon.status('ams.sw1.if.Gi0_2')).toBe('UP');
  const address = `127.0.0.1:${trapd.port}`;
  const traps = ['old', 'lab', 'signer'].map((name) => ({ address, credentials: name }));
  const informs = ['lab', 'mon'].map((name) => ({ address, credentials: name, inform: true, timeout: '200ms' }));
  daemon.configure(config([...traps, ...informs]));
  await daemon.ask('RELOAD');
  const senders = (wanted: RegExp) => () =>
    [
      ...new Set(
        trapd
          .output()
          .split('\n')
          .filter((line) => wanted.test(line))
          .map((line) => /^\w+, SNMP \w+/.exec(line)?.[0]),
      ),
    ].sort();
  const asInforms = ['INFORM, SNMP v2c', 'INFORM, SNMP v3'];
  const asTraps = ['TRAP2, SNMP v2c', 'TRAP2, SNMP v3'];

  sw.setLink(1, false);
  await sw.linkTrap(trapPort, 1);
  await expect
    .poll(senders(new RegExp(`${LINK_DOWN}.*18\\.1\\.3\\.0 = IpAddress: 127.0.0.7`)))
    .toEqual([...asInforms, ...asTraps]);
  await expect.poll(senders(/agent=127.0.0.7 generic=2 /)).toEqual(['TRAP, SNMP v1']);
  await expect.poll(senders(/"ams.sw1.if.Gi0_1".*INTEGER: 4/)).toEqual([...asInforms, 'TRAP, SNMP v1', ...asTraps]);

  await trapd.kill();
  await sw.inform(trapPort, '1.3.6.1.4.1.32473.0.7');
  await expect.poll(() => daemon.log).toContain(`informs to ${address}#4 wait`);
  await trapd.start();
  await expect.poll(senders(/32473\.0\.7/)).toEqual(asInforms);
});
