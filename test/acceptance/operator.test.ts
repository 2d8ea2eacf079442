import { expect, test } from 'vitest';
import { cmsd, masterd } from '../support/icms.js';
import { numbersIn, siteWithSwitch } from '../support/site.js';

const PORT = 'ams.sw1.if.Gi0_1';

test('an ack is shared by two masters, survives restarts with "since", and ends with the problem', async () => {
  const { daemon, device } = await siteWithSwitch();
  const [first, second] = await Promise.all([masterd([daemon]), masterd([daemon])]);
  await expect.poll(() => first.status(PORT)).toBe('UP');
  expect(await first.ask(`ACK ${PORT}`)).toEqual([expect.stringContaining('ERROR: no-problem')]);

  device.setLink(1, false);
  await expect
    .poll(() => first.ask('PROBLEMS'))
    .toEqual([expect.stringMatching(/^ams.sw1.if.Gi0_1 = DOWN since=\S+Z reason=\S/)]);
  const { since } = await daemon.fields(`WHY ${PORT}`);
  expect(await first.send(`ACK ams.* cable "B" is on order`)).toEqual(['OK.']);
  expect(await first.ask('PROBLEMS')).toEqual([]);

  await Promise.all([daemon.restart('SIGKILL'), second.restart('SIGKILL')]);
  const acked = { status: 'DOWN', since, previous: 'UP', flags: 'acknowledged', ackNote: 'cable "B" is on order' };
  await expect.poll(() => second.fields(`WHY ${PORT}`)).toMatchObject(acked);
  expect(await second.send(`UNACK ${PORT}`)).toEqual(['OK.']);
  expect(await second.ask('PROBLEMS')).toHaveLength(1);
  await second.ask(`ACK ${PORT}`);

  device.setLink(1, true);
  await expect.poll(() => first.fields(`WHY ${PORT}`)).toMatchObject({ status: 'UP', flags: 'none' });
  const changes = (await first.ask(`CHANGES ${PORT}`)).filter((line) => line.startsWith('CHANGE'));
  expect(changes.map((line) => line.split(' ').slice(3, 5).join('>'))).toEqual(['UNKNOWN>UP', 'UP>DOWN', 'DOWN>UP']);
});

test('maintenance covers parts, later ones too, survives a restart, and is set apart in UPTIME', async () => {
  const { daemon, device } = await siteWithSwitch();
  const master = await masterd([daemon]);
  await expect.poll(() => master.status(PORT)).toBe('UP');
  expect(await master.send('MAINT ams.sw1 1h new firmware')).toEqual(['OK.']);
  device.setLink(1, false);
  device.addPort(3);
  await expect.poll(() => master.status(PORT)).toBe('DOWN');
  await daemon.restart();
  await expect
    .poll(() => master.fields('WHY ams.sw1.if.Gi0_3'))
    .toMatchObject({ status: 'UP', maintenanceNote: 'new firmware' });
  await expect.poll(() => master.status(PORT)).toBe('DOWN');
  expect(await master.ask('PROBLEMS')).toEqual([]);
  expect((await master.ask(`UPTIME ${PORT}`))[0]).toMatch(/^\S+ 100\.000 up=\S+ down=0s .* maintenance=[1-9]/);

  await master.ask('MAINT ams.sw1 OFF');
  expect(await master.ask('PROBLEMS')).toHaveLength(1);
  await expect
    .poll(async () => (await master.ask(`UPTIME ${PORT} SINCE 1h`))[0])
    .toMatch(/^\S+ \d?\d\.\d{3} .*down=[1-9].* unknown=59m/);

  await master.ask(`MAINT ${PORT} 1s`);
  await expect.poll(() => master.ask('PROBLEMS')).toHaveLength(1);
});

test('a recurring window is honoured in its time zone, also by a daemon that starts inside it', async () => {
  const hourIn = (timeZone: string) =>
    Number(new Date().toLocaleString('en-GB', { timeZone, hour: 'numeric', hourCycle: 'h23' }));
  const window = { tokens: 'ams', schedule: `0 ${hourIn('Asia/Kathmandu')} * * *`, duration: '2h', note: 'nightly' };
  const [inside, outside] = await Promise.all([
    cmsd({ maintenance: [{ ...window, timezone: 'Asia/Kathmandu' }] }),
    cmsd({ maintenance: [{ ...window, timezone: 'America/Lima' }] }),
  ]);
  const why = await inside.fields('WHY ams');
  expect(why).toMatchObject({ flags: 'maintenance', maintenanceNote: 'nightly' });
  expect(why.maintenanceUntil).toMatch(/:15:00.000Z$/);
  expect(await outside.fields('WHY ams')).toMatchObject({ flags: 'none' });
});

test('a window opens and closes by the clock', async () => {
  const daemon = await cmsd({ maintenance: [{ tokens: 'ALL', schedule: '*/3 * * * * *', duration: '1500ms' }] });
  for (const flags of ['none', 'maintenance', 'none'])
    await expect.poll(() => daemon.fields('WHY ams')).toMatchObject({ flags });
});

test('a token that keeps changing flaps, stays in PROBLEMS, and calms down', async () => {
  const { daemon, device } = await siteWithSwitch('ams', { flap: { changes: 3, window: '10s' } });
  for (const up of [false, true, false]) {
    device.setLink(1, up);
    await expect.poll(() => daemon.ask(`CHECK ${PORT}`)).toEqual([`${PORT} = ${up ? 'UP' : 'DOWN'}`]);
  }
  expect(await daemon.ask('PROBLEMS')).toEqual([expect.stringMatching(/Gi0_1 = DOWN .* flags=flapping$/)]);
  await expect.poll(() => daemon.fields(`WHY ${PORT}`)).toMatchObject({ flags: 'none' });
});

test.each([
  [true, false],
  [false, true],
  [true, true],
])('statusAsTraps on cmsd (%s) or masterd (%s) reports a change as one trap', async (onCmsd, onMaster) => {
  const { daemon } = await siteWithSwitch('ams', { statusAsTraps: onCmsd });
  const master = await masterd([daemon], { statusAsTraps: onMaster });
  await expect.poll(() => master.ask('HISTORY ams.sw1.billing')).toEqual([expect.stringContaining('status=UP')]);
  const client = await master.connect();
  await client.ok('TRAPON');
  await master.ask('STOP ams.sw1.billing');
  expect(await client.ok('HELLO')).toEqual([
    expect.stringMatching(/^TRAP: \S+ ams.sw1.billing statusChange from=\S+ status=STOPPED previous=UP/),
    'Hi.',
  ]);
});

test('HISTORY selects by pattern, time and count', async () => {
  const { daemon, inform } = await siteWithSwitch();
  const times: string[] = [];
  for (const number of [1, 2, 3, 4]) {
    await inform(number);
    times.push((await daemon.ask('HISTORY LAST 1'))[0].split(' ')[1]);
    await expect.poll(() => Date.now()).toBeGreaterThan(Date.parse(times.at(-1)!));
  }
  const ask = async (rest: string) => numbersIn(await daemon.ask(`HISTORY ${rest}`));
  expect(await ask('last 2')).toEqual([3, 4]);
  expect(await ask('AMS.SW1 LAST 9')).toEqual([1, 2, 3, 4]);
  expect(await ask(`ams.* SINCE ${times[1]} UNTIL ${times[2]}`)).toEqual([2, 3]);
  expect(await ask(`LAST 1 UNTIL ${times[1]} SINCE 5m`)).toEqual([2]);
  expect(await daemon.send('HISTORY lon.*')).toEqual(['OK.']);
  expect(await daemon.send('HISTORY LAST 0')).toEqual(['OK.']);
  expect(await daemon.ask('HISTORY ams.sw2')).toEqual([expect.stringContaining('did you mean ams.sw1?')]);
});

test('a reload is all or nothing, and keeps state and connections', async () => {
  const [ams, lon] = await Promise.all([siteWithSwitch('ams'), siteWithSwitch('lon')]);
  const master = await masterd([ams.daemon]);
  await expect.poll(() => master.ask('STATUS ALL')).toEqual(ams.allUp);
  const client = await master.connect();
  await client.ok('SUB ams*');
  const both = [{ address: ams.daemon.address }, { address: lon.daemon.address }];

  master.configure({ sources: both, retension: '1d' });
  expect(await client.send('RELOAD')).toEqual([
    expect.stringMatching(/^ERROR: bad-config .*config.yaml:\d+: .*did you mean retention/),
    'NOK.',
  ]);
  master.configure({ sources: both, web: lon.daemon.address });
  expect(await client.send('RELOAD')).toEqual([expect.stringContaining('already in use'), 'NOK.']);
  expect(await client.ok('AVAIL')).toEqual(ams.tokens);

  master.configure({ sources: both });
  expect(await client.ok('RELOAD')).toContain(`added source ${lon.daemon.address}`);
  await expect.poll(() => client.ok('STATUS ALL')).toEqual([...ams.allUp, ...lon.allUp]);

  master.configure({ sources: both.slice(0, 1) });
  master.child.kill('SIGHUP');
  await expect.poll(() => client.ok('AVAIL')).toEqual(ams.tokens);
  expect((await master.fields('STATS'))[`link.connects.${ams.daemon.address}`]).toBe('1');
});
