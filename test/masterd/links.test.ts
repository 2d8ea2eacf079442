import { cpSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { cmsd, masterd } from '../support/icms.js';
import { freePort } from '../support/ports.js';
import { numbersIn, siteWithSwitch } from '../support/site.js';

const cutOff = (tokens: string[]) => tokens.map((token, at) => `${token} = ${at === 0 ? 'DOWN' : 'UNKNOWN'}`);

describe('a lost cmsd', () => {
  test('turns its site DOWN and its tokens UNKNOWN, as one problem, and the other site goes on', async () => {
    const [ams, lon] = await Promise.all([siteWithSwitch('ams'), siteWithSwitch('lon')]);
    const master = await masterd([lon.daemon, ams.daemon]);
    await expect.poll(() => master.ask('STATUS ALL')).toEqual([...ams.allUp, ...lon.allUp]);
    const { since } = await master.fields('WHY ams.sw1');
    const client = await master.connect();
    await client.ok('SUB ALL');

    await ams.daemon.stop('SIGKILL');
    await expect.poll(() => client.lines.slice(1)).toEqual(cutOff(ams.tokens));
    expect(await master.ask('PROBLEMS')).toEqual([expect.stringMatching(/^ams = DOWN .*cannot be heard/)]);
    expect(await master.ask('PROBE ams.sw1/sysName')).toEqual([expect.stringMatching(/^ERROR: unreachable /)]);
    expect(await master.ask('STOP ams.sw1.billing')).toEqual([expect.stringMatching(/^ERROR: unreachable /)]);
    expect(await master.ask('CHANGES ams.sw1.billing LAST 1')).toEqual([expect.stringContaining('STOP result=failed')]);
    expect(await master.ask('PROBE lon.sw1/sysName')).toEqual(['sysName sw1']);
    expect(await master.send('ACK ams being moved')).toEqual(['OK.']);
    expect(await master.ask('PROBLEMS')).toEqual([]);

    await master.restart('SIGKILL');
    await expect.poll(() => master.ask('STATUS ams*')).toEqual(cutOff(ams.tokens));
    expect(await master.fields('WHY ams.sw1')).toMatchObject({
      cause: 'ams',
      lastStatus: 'UP',
      lastSeen: expect.stringMatching(/Z$/),
    });

    await ams.daemon.start();
    await expect.poll(() => master.ask('STATUS ams*')).toEqual(ams.allUp);
    expect(await master.fields('WHY ams.sw1')).toMatchObject({ since });
    const changes = (await master.ask('CHANGES ams')).filter((line) => line.startsWith('CHANGE'));
    expect(changes.map((line) => line.split(' ')[4])).toEqual(['UP', 'DOWN', 'UP']);
  });

  test('is noticed when it is only frozen, and a command that waits on it ends', async () => {
    const { daemon, tokens, allUp } = await siteWithSwitch();
    const master = await masterd([daemon], { silence: '2s' });
    await expect.poll(() => master.ask('STATUS ALL')).toEqual(allUp);
    await master.ask('PROBE ams.sw1/sysName');
    daemon.child.kill('SIGSTOP');
    expect(await master.ask('STOP ams.sw1.if.Gi0_9')).toEqual([expect.stringContaining('no-such-token')]);
    expect(await master.ask('START ams.sw1.billing')).toEqual([
      expect.stringMatching(/^ERROR: unreachable .*may or may not/),
    ]);
    await expect.poll(() => master.ask('STATUS ALL')).toEqual(cutOff(tokens));
    daemon.child.kill('SIGCONT');
    await expect.poll(() => master.ask('STATUS ALL')).toEqual(allUp);
  });

  test('that was never reached is a problem until it answers', async () => {
    const port = await freePort();
    const master = await masterd([{ address: `127.0.0.1:${port}` }]);
    await expect
      .poll(() => master.ask('PROBLEMS'))
      .toEqual([expect.stringMatching(/^source_127_0_0_1_\d+ = DOWN .*connection refused/)]);
    await cmsd({}, {}, port);
    await expect.poll(() => master.ask('STATUS ALL')).toEqual(['ams = UP']);
  });
});

describe('history', () => {
  test('has each event once across kills of either daemon, and removed tokens go', async () => {
    const { daemon, inform, config } = await siteWithSwitch();
    const master = await masterd([daemon]);
    await inform(1);
    await expect.poll(() => master.ask('HISTORY')).toHaveLength(1);
    await master.stop('SIGKILL');
    await inform(2);
    daemon.configure({ ...config, devices: [] });
    await daemon.restart('SIGKILL');
    await inform(3);
    await master.start();
    await expect.poll(async () => numbersIn(await master.ask('HISTORY'))).toEqual([1, 2, 3]);
    expect(await master.ask('HISTORY')).toEqual(await daemon.ask('HISTORY'));
    expect(await master.ask('AVAIL')).toEqual(['ams']);
    expect(await master.fields('STATS')).toMatchObject({ gaps: '0' });
  });

  test.each(['replaced', 'restored', 'pruned'])('reports a gap when the journal was %s, and goes on', async (fault) => {
    const { daemon, inform, config } = await siteWithSwitch();
    const master = await masterd([daemon]);
    await daemon.stop();
    cpSync(daemon.data, `${daemon.data}.old`, { recursive: true });
    await daemon.start();
    await inform(1);
    await expect.poll(() => master.ask('HISTORY')).toHaveLength(1);
    await master.stop();
    await inform(2);
    await daemon.stop();
    if (fault === 'pruned') {
      daemon.configure({ ...config, retention: '1s' });
      await daemon.start();
      await expect.poll(() => daemon.ask('HISTORY')).toEqual([]);
      await daemon.stop();
      daemon.configure(config);
    } else {
      rmSync(daemon.data, { recursive: true });
      if (fault === 'restored') cpSync(`${daemon.data}.old`, daemon.data, { recursive: true });
    }
    await daemon.start();
    await inform(3);
    await master.start();
    await expect.poll(async () => numbersIn(await master.ask('HISTORY'))).toEqual([1, 3]);
    const gaps = (await master.ask('CHANGES ams')).filter((line) => line.includes(' GAP '));
    expect(gaps).toEqual([expect.stringMatching(new RegExp(`^AUDIT: \\S+ ams icms GAP .*${fault}`))]);
    expect((await master.fields('WHY ams')).lastGap).toContain(fault);
  });

  test.each([-400, 400])('a cmsd whose clock is off by %i days harms nothing', async (days) => {
    const wrongClock = `const now = Date.now; Date.now = () => now() + ${days} * 86400000;`;
    const { daemon, inform, allUp } = await siteWithSwitch(
      'ams',
      {},
      { node: ['--import', `data:text/javascript,${wrongClock}`] },
    );
    const master = await masterd([daemon]);
    await inform(1);
    await expect.poll(async () => numbersIn(await master.ask('HISTORY SINCE 5m UNTIL 0s'))).toEqual([1]);
    await master.ask('MAINT ams.sw1 1h');
    const why = await master.fields('WHY ams.sw1');
    expect(Math.abs(Date.parse(why.since) - Date.now())).toBeLessThan(300_000);
    expect(Math.abs(Date.parse(why.maintenanceUntil) - Date.now() - 3_600_000)).toBeLessThan(300_000);
    expect(why.sourceClock).toMatch(days > 0 ? /ahead/ : /behind/);
    expect(await master.ask('STATUS ALL')).toEqual(allUp);
  });
});

describe('networks of masters', () => {
  test('a master follows two masters over one cmsd: commands reach it, events come once, and either way will do', async () => {
    const { daemon, inform, allUp } = await siteWithSwitch();
    const [left, right] = await Promise.all([masterd([daemon]), masterd([daemon])]);
    const top = await masterd([left, right]);
    await expect.poll(async () => Object.values(await top.fields('STATS'))).toContain('ams(standby)');
    await expect.poll(() => top.ask('STATUS ALL')).toEqual(allUp);
    await inform(1);
    expect(await top.send('STOP ams.sw1.billing')).toEqual(['OK.']);
    expect(await top.status('ams.sw1.billing')).toBe('STOPPED');

    const { source } = await top.fields('WHY ams.sw1');
    await (source === left.address ? left : right).stop('SIGKILL');
    await inform(2);
    await expect.poll(() => top.send('START ams.sw1.billing')).toEqual(['OK.']);
    expect(await top.ask('STATUS ams*')).toEqual(allUp);
    expect(numbersIn(await top.ask('HISTORY'))).toEqual([1, 2]);
  });

  test('a loop is reported, and neither doubles events nor sends a command round for ever', async () => {
    const [ams, lon, port] = await Promise.all([siteWithSwitch('ams'), siteWithSwitch('lon'), freePort()]);
    const first = await masterd([ams.daemon, { address: `127.0.0.1:${port}` }]);
    const second = await masterd([lon.daemon, first], {}, {}, port);
    await Promise.all([ams.inform(1), lon.inform(2)]);
    for (const master of [first, second]) {
      await expect.poll(() => master.ask('PROBLEMS')).toContainEqual(expect.stringContaining('a loop'));
      await expect.poll(() => master.ask('STATUS *.sw1')).toEqual(['ams.sw1 = UP', 'lon.sw1 = UP']);
      await expect.poll(async () => numbersIn(await master.ask('HISTORY')).sort()).toEqual([1, 2]);
    }
    expect(await first.send('MAINT *.sw1 1h')).toEqual(['OK.']);
    expect((await ams.daemon.ask('CHANGES')).filter((line) => line.includes('MAINT'))).toHaveLength(1);
    await ams.daemon.stop();
    for (const master of [first, second]) await expect.poll(() => master.status('ams')).toBe('DOWN');
  });

  test('a master that follows itself says so', async () => {
    const port = await freePort();
    const master = await masterd([{ address: `127.0.0.1:${port}` }], {}, {}, port);
    await expect.poll(() => master.ask('PROBLEMS')).toEqual([expect.stringContaining('is this masterd itself')]);
  });

  test("two cmsds that claim one site are reported, and the second one's events wait for it", async () => {
    const [first, second] = await Promise.all([siteWithSwitch('ams'), siteWithSwitch('ams')]);
    const master = await masterd([first.daemon]);
    await expect.poll(() => master.ask('STATUS ALL')).toEqual(first.allUp);
    await Promise.all([first.inform(1), second.inform(2), second.daemon.ask('STOP ams.sw1.billing')]);
    master.configure({ sources: [second.daemon.address, first.daemon.address] });
    await master.restart();
    await expect
      .poll(() => master.ask('PROBLEMS'))
      .toEqual([expect.stringContaining(`${second.daemon.address} claims site ams`)]);
    await expect.poll(() => master.ask('STATUS ams*')).toEqual(first.allUp);
    await expect.poll(async () => numbersIn(await master.ask('HISTORY'))).toEqual([1]);

    master.configure({ sources: [second.daemon.address] });
    await master.ask('RELOAD');
    await expect.poll(async () => numbersIn(await master.ask('HISTORY'))).toEqual([1, 2]);
    expect(await master.status('ams.sw1.billing')).toBe('STOPPED');
    expect(await master.ask('PROBLEMS')).toEqual([]);
  });

  test('a source cannot forge a line with a name', async () => {
    const hello = { type: 'hello', node: 'n', journal: 'j', after: 0, head: 1, now: Date.now() };
    const forged = { type: 'event', seq: 1, time: Date.now(), kind: 'trap', token: 'ams', text: 'x\r\nOK.' };
    const feed = `OK.\r\n${[hello, forged].map((message) => `FEED: ${JSON.stringify(message)}\r\n`).join('')}`;
    const port = await freePort();
    const server = createServer((socket) => socket.on('error', () => {}).once('data', () => socket.write(feed)));
    server.listen(port, '127.0.0.1');
    onTestFinished(() => void server.close());
    const master = await masterd([{ address: `127.0.0.1:${port}` }]);
    await expect.poll(() => master.ask('PROBLEMS')).toEqual([expect.stringContaining('its feed cannot be read')]);
    expect(await master.ask('HISTORY')).toEqual([]);
  });
});
