import { expect, test } from 'vitest';
import { masterd } from '../support/icms.js';
import { SERVICE_OID, siteWithSwitch } from '../support/site.js';

const ORIGINAL =
  'ACTION AVAIL CLEAR CLOSE CONNECT DESCR HELLO HELP HISTORY INFO PROBE SHUTDOWN STATUS START STOP SUB TRAPON TRAPOFF';
const LINK_DOWN = String.raw`\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z ams\.sw1\.if\.Gi0_2 linkDown from=127\.0\.0\.1 ifIndex\.2=2 ifAdminStatus\.2=up ifOperStatus\.2=down$`;

// One step for each row of the original command table, written with that table's trailing commas.
test.each(['cmsd', 'masterd'])('%s speaks the original interface', async (kind) => {
  const site = await siteWithSwitch();
  const daemon = kind === 'cmsd' ? site.daemon : await masterd([site.daemon]);
  await expect.poll(() => daemon.ask('STATUS ALL')).toEqual(site.allUp);
  const client = await daemon.connect();
  const listener = await daemon.connect();

  expect(await client.ok('ACTION ams.sw1.billing,')).toEqual(['STOP START']);
  expect(await client.ok('ACTION ams.sw1,')).toEqual([]);

  expect(await client.ok('AVAIL,')).toEqual(site.tokens);

  expect(await client.ok('CLEAR,')).toEqual([]);

  expect(await client.ok('DESCR ams.sw1.billing,')).toEqual(['Billing engine']);

  expect(await client.ok('HELLO,')).toEqual(['Hi.']);

  const [help] = await client.ok('HELP,');
  const supported = ORIGINAL.split(' ').filter((name) => kind === 'masterd' || name !== 'CONNECT');
  expect(help.replace('Supported commands: ', '').split(', ')).toEqual(expect.arrayContaining(supported));

  const informationals = ['sysDescr', 'sysName', 'uptime', 'location', 'contact'].map((name) => `ams.sw1/${name}`);
  expect(await client.ok('INFO ams.sw1,')).toEqual(expect.arrayContaining(informationals));

  site.device.set('1.3.6.1.2.1.1.6.0', 'Moved just now');
  expect(await client.ok('PROBE ams.sw1/location,')).toEqual(['location Moved just now']);
  expect(await client.ok('probe AMS.sw1.if.Gi0/1/name')).toEqual(['name Gi0/1']);

  expect(await client.ok('STATUS ams.sw1,')).toEqual(['ams.sw1 = UP']);
  expect(await client.ok('STATUS ALL,')).toEqual(site.allUp);

  expect(await listener.ok('SUB ams.sw1.billing,')).toEqual([]);

  expect(await client.ok('STOP ams.sw1.billing,')).toEqual([]);
  expect(site.device.get(SERVICE_OID)).toBe(2);
  expect(await client.ok('STATUS ams.sw1.billing')).toEqual(['ams.sw1.billing = STOPPED']);

  expect(await client.ok('START ams.sw1.billing,')).toEqual([]);
  expect(await listener.ok('HELLO')).toEqual(['ams.sw1.billing = STOPPED', 'ams.sw1.billing = UP', 'Hi.']);

  expect(await listener.ok('TRAPON,')).toEqual([]);
  site.device.setLink(2, false);
  await site.device.linkTrap(site.trapPort, 2);
  await listener.sees(new RegExp(`^TRAP: ${LINK_DOWN}`));

  expect(await listener.ok('TRAPOFF')).toHaveLength(1);
  await site.inform(1);
  await expect.poll(() => daemon.ask('HISTORY')).toHaveLength(2);
  expect(await listener.ok('HELLO')).toEqual(['Hi.']);

  const history = await client.ok('HISTORY,');
  expect(history[0]).toMatch(new RegExp(`^HIST: ${LINK_DOWN}`));

  if (kind === 'cmsd') {
    expect(await client.send('CONNECT,')).toEqual([expect.stringMatching(/^ERROR: not-supported .*masterd/), 'NOK.']);
  } else {
    const connect = await client.ok('CONNECT,');
    const billing = connect.filter((line) => line.includes('ams.sw1.billing') && !line.startsWith('INFO'));
    expect(billing).toEqual([
      'ams.sw1.billing = UP',
      'DESCR: ams.sw1.billing Billing engine',
      'ACTION: ams.sw1.billing STOP START',
    ]);
    expect(connect).toContain('INFO: ams.sw1/sysName');
    expect(connect.slice(-2)).toEqual(history);
  }

  expect(await client.send('START ams.sw9')).toEqual([
    'ERROR: no-such-token ams.sw9 is not monitored; did you mean ams.sw1?',
    'NOK.',
  ]);
  expect(await client.send('STAUTS')).toEqual([
    'ERROR: unknown-command STAUTS is not a command; did you mean STATUS?',
    'NOK.',
  ]);

  expect(await listener.ok('CLOSE,')).toEqual([]);
  await listener.closed;

  expect(await client.ok('SHUTDOWN,')).toEqual([]);
  expect(await daemon.exited).toBe(0);
  expect(client.lines.at(-1)).toBe('OK.');
  if (kind === 'masterd') expect(await site.daemon.ask('HELLO')).toEqual(['Hi.']);
});
