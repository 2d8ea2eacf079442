import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { runIcms, scratchFolder } from '../../support/icms.js';
import { COLD_START, Value } from '../../support/simulator.js';
import { device, receiver, VENDOR } from './support.js';

const MIB = `ACME-MIB DEFINITIONS ::= BEGIN
IMPORTS enterprises, OBJECT-TYPE, NOTIFICATION-TYPE FROM SNMPv2-SMI DisplayString FROM SNMPv2-TC;
acme OBJECT IDENTIFIER ::= { enterprises 99999 }
psuName OBJECT-TYPE SYNTAX DisplayString MAX-ACCESS read-only STATUS current DESCRIPTION "" ::= { acme 1 }
psuState OBJECT-TYPE SYNTAX INTEGER { ok(1), hot(2), failed(3) } MAX-ACCESS read-only STATUS current DESCRIPTION "" ::= { acme 2 }
psuChange NOTIFICATION-TYPE OBJECTS { psuName, psuState } STATUS current DESCRIPTION "" ::= { acme 9 }
END`;

const PSU = {
  name: 'psu',
  raise: [
    { trap: 'psuChange', when: { psuState: 'failed' } },
    { trap: 'ACME-MIB::psuChange', when: { psuState: 'hot' }, severity: 'WARNING' },
  ],
  clear: ['psuChange', 'coldStart'],
  key: 'psuName',
};

const psu = (name: string, state: number) => [
  { oid: `${VENDOR}.1.0`, ...Value.string(name) },
  { oid: `${VENDOR}.2.0`, ...Value.integer(state) },
];

async function withAlarms(alarms: object[]) {
  const sw = await device({ host: '127.0.8.32' });
  const site = await receiver(
    { mibs: 'ACME-MIB.txt', devices: [{ name: 'sw1', address: sw.address }], alarms },
    { files: { 'ACME-MIB.txt': MIB } },
  );
  const shown = async () =>
    (await site.daemon.ask('STATUS *.alarm.*'))
      .filter((line) => !line.startsWith('ERROR'))
      .map((line) => line.replace('ams.sw1.alarm.', ''));
  return { sw, shown, ...site };
}

test('traps raise and clear alarms by key, which outlast kill -9 and go with their rule', async () => {
  const { sw, shown, daemon, port, history, config } = await withAlarms([PSU]);
  await sw.inform(port, `${VENDOR}.9`, psu('PS 1', 3));
  await expect.poll(shown).toEqual(['psu_PS_1 = CRITICAL']);
  expect(await daemon.ask('PROBLEMS')).toEqual([
    expect.stringContaining('raised by psuChange: psuName.0 PS 1, psuState.0 failed'),
  ]);
  await sw.trap(port, `${VENDOR}.9`, psu('PS/1', 2), { version: '1' });
  await expect.poll(shown).toEqual(['psu_PS_1 = CRITICAL', expect.stringMatching(/^psu_PS_1_\w{8} = WARNING$/)]);
  expect((await history()).at(-1)).toMatch(
    /^ams.sw1.alarm.psu_PS_1_\w+ psuChange from=127.0.8.32 psuName.0=PS\/1 psuState.0=hot$/,
  );

  const problems = await daemon.ask('PROBLEMS');
  await daemon.restart('SIGKILL');
  expect(await daemon.ask('PROBLEMS')).toEqual(problems);
  await sw.inform(port, `${VENDOR}.9`, psu('PS 1', 1));
  await expect.poll(shown).toEqual(['psu_PS_1 = UP', expect.stringMatching(/WARNING$/)]);
  await sw.inform(port, COLD_START);
  expect(await daemon.ask('PROBLEMS')).toEqual([]);

  await sw.inform(port, `${VENDOR}.9`, psu('PS 1', 3));
  daemon.configure({ ...config, alarms: [{ ...PSU, clear: [], expire: '1s' }] });
  await daemon.ask('RELOAD');
  await expect.poll(() => daemon.ask('PROBLEMS')).toEqual([]);

  daemon.configure({ ...config, alarms: [] });
  await daemon.ask('RELOAD');
  expect(await shown()).toEqual([]);
});

test('an alarm keyed by a row expires, and takes no notice of strangers or values under its limit', async () => {
  const rule = {
    name: 'heat',
    raise: { trap: `${VENDOR}.0.5`, when: { [`${VENDOR}.7`]: '> 90' } },
    index: `${VENDOR}.7`,
    expire: '1s',
  };
  const { sw, shown, daemon, port } = await withAlarms([rule]);
  const heat = (row: number, degrees: number) => [{ oid: `${VENDOR}.7.${row}`, ...Value.gauge(degrees) }];
  await (await device({ host: '127.0.8.33' })).inform(port, `${VENDOR}.0.5`, heat(1, 95));
  await sw.inform(port, `${VENDOR}.0.5`, heat(2, 90));
  await sw.inform(port, `${VENDOR}.0.5`, heat(3, 91));
  await expect.poll(shown).toEqual(['heat_3 = UP']);
  expect(await daemon.ask('CHANGES *.alarm.*')).toEqual([
    expect.stringContaining('UNKNOWN CRITICAL'),
    expect.stringMatching(/CRITICAL UP .*expired/),
  ]);
});

test("a device's alarms are bounded, and cleared ones make room", async () => {
  const { sw, shown, port, stat } = await withAlarms([PSU]);
  for (let batch = 0; batch < 11; batch++) {
    await Promise.all(Array.from({ length: 50 }, (_, at) => sw.inform(port, `${VENDOR}.9`, psu(`${batch}-${at}`, 3))));
  }
  await expect.poll(async () => [await stat('alarms.raised'), await stat('alarms.refused')]).toEqual(['500', '50']);
  await sw.inform(port, `${VENDOR}.9`, psu('0-0', 1));
  await sw.inform(port, `${VENDOR}.9`, psu('new', 3));
  expect(await shown()).toHaveLength(500);
  expect(await shown()).toContain('psu_new = CRITICAL');
});

test('a wrong name or label is told with its line', async () => {
  const folder = scratchFolder();
  const alarms = [{ name: 'a', raise: 'psuChang', clear: { trap: 'psuChange', when: { psuState: 'okk' } } }];
  writeFileSync(join(folder, 'ACME-MIB.txt'), MIB);
  writeFileSync(join(folder, 'c.yaml'), stringify({ site: 'ams', mibs: 'ACME-MIB.txt', alarms }));
  const { code, stderr } = await runIcms(['check', 'c.yaml'], { cwd: folder });
  expect(code).toBe(2);
  expect(stderr).toMatch(
    /c.yaml:5: alarms\[0\].raise: .*did you mean psuChange\?\nc.yaml:6: alarms\[0\].clear: "okk" is not a label/,
  );
});
