import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { parseDuration } from '../../protocol/time.js';
import { cmsd, masterd } from '../support/icms.js';
import { freePort } from '../support/ports.js';
import { numbersIn, siteWithSwitch } from '../support/site.js';
import { scriptedSource } from './scripted-source.js';

const shareIn = (line: string, share: string) => parseDuration(line.split(` ${share}=`)[1].split(' ')[0]);

test('restarts of a master do not move the time that a lost site was last seen, and the outage counts against the site', async () => {
  const { daemon } = await siteWithSwitch();
  const master = await masterd([daemon]);
  await expect.poll(() => master.status('ams.sw1')).toBe('UP');
  await daemon.stop();
  await expect.poll(() => master.status('ams')).toBe('DOWN');
  const { lastSeen } = await master.fields('WHY ams.sw1');
  const [before] = await master.ask('UPTIME ams.sw1');
  for (let restarts = 0; restarts < 2; restarts++) {
    await master.restart();
    await expect.poll(() => master.fields('WHY ams.sw1')).toMatchObject({ cause: 'ams', lastSeen });
  }
  expect(shareIn((await master.ask('UPTIME ams.sw1'))[0], 'up')).toBe(shareIn(before, 'up'));

  const downSoFar = shareIn((await master.ask('UPTIME ams'))[0], 'down')!;
  await daemon.start();
  await expect.poll(() => master.status('ams.sw1')).toBe('UP');
  await master.ask('CHECK ams.sw1');
  const [site, device] = [...(await master.ask('UPTIME ams')), ...(await master.ask('UPTIME ams.sw1'))];
  expect(shareIn(site, 'down')).toBeGreaterThanOrEqual(downSoFar);
  expect(device).toMatch(/ 100\.000 .*down=0s .*unknown=[1-9]/);
});

test('a feed that starts again past what was taken is asked for from the cursor', async () => {
  const source = await scriptedSource();
  const master = await masterd([{ address: source.address }]);
  const start = (after: number) => [
    { type: 'hello', node: 'n', journal: 'a1', after, head: 3, now: Date.now() },
    { type: 'synced' },
  ];
  const trap = (seq: number) => ({ type: 'event', seq, time: Date.now(), kind: 'trap', token: 'ams', text: `${seq}` });
  await expect.poll(() => source.follows).toEqual(['0']);
  source.send(...start(0), trap(1), ...start(2), trap(3));
  await expect.poll(() => source.follows).toEqual(['0', 'a1:1']);
  source.send(...start(1), trap(2), trap(3));
  await expect.poll(async () => (await master.ask('HISTORY')).map((line) => line.at(-1))).toEqual(['1', '2', '3']);
});

test('a site that goes and is back within one commit stays on a master further on', async () => {
  const source = await scriptedSource();
  const middle = await masterd([{ address: source.address }]);
  const top = await masterd([middle]);
  const state = { since: Date.now(), reason: '', description: '', informationals: [], actions: [] };
  const site = (status: string) => [
    { type: 'site', site: 'ams', journal: 'a1', path: ['n'] },
    { type: 'token', token: 'ams', status, ...state },
  ];
  await expect.poll(() => source.follows).toHaveLength(1);
  source.send({ type: 'hello', node: 'n', journal: 'a1', after: 0, head: 0, now: Date.now() }, ...site('UP'), {
    type: 'synced',
  });
  await expect.poll(() => top.status('ams')).toBe('UP');
  source.send({ type: 'gone', token: 'ams' }, ...site('WARNING'));
  await expect.poll(() => top.ask('STATUS ALL')).toEqual(['ams = WARNING']);
});

test('a renamed site leaves no tokens behind, on the cmsd or on a chain of masters', async () => {
  const { daemon, config, allUp } = await siteWithSwitch();
  const top = await masterd([await masterd([daemon])]);
  await expect.poll(() => top.ask('STATUS ALL')).toEqual(allUp);
  for (const site of ['AMS', 'rtm']) {
    daemon.configure({ ...config, site });
    await daemon.restart();
    const renamed = allUp.map((line) => line.replace('ams', site));
    for (const asked of [daemon, top]) await expect.poll(() => asked.ask('STATUS ALL')).toEqual(renamed);
  }
});

test('after pruning, UPTIME counts the time before the first change that is kept', async () => {
  const { daemon, config } = await siteWithSwitch();
  daemon.configure({ ...config, retention: '2s' });
  await daemon.ask('RELOAD');
  await expect.poll(() => daemon.ask('CHANGES ams.sw1.billing')).toEqual([]);
  await daemon.ask('STOP ams.sw1.billing');
  expect(shareIn((await daemon.ask('UPTIME ams.sw1.billing'))[0], 'up')).toBeGreaterThan(0);
});

test('a reload moves the listener to another address with the same port, or leaves it as it was', async () => {
  const web = await freePort();
  const [daemon, other] = await Promise.all([cmsd({ web: `127.0.0.1:${web}` }), cmsd()]);
  const listen = `localhost:${daemon.port}`;
  const client = await daemon.connect();
  daemon.configure({ site: 'ams', listen, web: other.address });
  expect(await client.send('RELOAD')).toEqual([expect.stringContaining('change "web"'), 'NOK.']);
  await expect.poll(() => daemon.ask('HELLO')).toEqual(['Hi.']);
  daemon.configure({ site: 'ams', listen, web: `localhost:${web}` });
  expect(await client.ok('RELOAD')).toEqual(['changed listen', 'changed web']);
  expect((await fetch(`http://localhost:${web}/healthz`)).status).toBe(200);
});

test.each(['unlocked', 'killed'])(
  'a master whose journal is locked stays live, and has each event once when %s',
  async (end) => {
    const { daemon, inform } = await siteWithSwitch();
    const master = await masterd([daemon]);
    const top = await masterd([master]);
    await expect.poll(() => top.status('ams.sw1.billing')).toBe('UP');
    const client = await master.connect();
    await client.ok('TRAPON');
    const lock = new Database(join(master.data, 'journal.db'), { timeout: 30_000 }).exec('BEGIN IMMEDIATE');
    onTestFinished(() => void lock.close());
    await inform(1);
    await expect.poll(() => top.ask('PROBLEMS')).toEqual([expect.stringMatching(/^masterd_\S+ = CRITICAL .*locked/)]);
    await inform(2);
    expect(await top.send('STOP ams.sw1.billing')).toEqual(['OK.']);
    expect(await top.status('ams.sw1.billing')).toBe('STOPPED');
    if (end === 'killed') await master.stop('SIGKILL');
    lock.close();
    if (end === 'killed') await master.start();
    await inform(3);
    for (const asked of [master, top]) {
      await expect.poll(async () => numbersIn(await asked.ask('HISTORY'))).toEqual([1, 2, 3]);
      expect(await asked.ask('CHANGES ams.*')).toEqual(await daemon.ask('CHANGES ams.*'));
      await expect.poll(() => asked.ask('PROBLEMS')).toEqual([]);
    }
    expect(numbersIn(client.lines)).toEqual(end === 'killed' ? [1, 2] : [1, 2, 3]);
  },
);

test("a master's window covers a site that is lost after it opened, and its MAINT does not count for devices", async () => {
  const { daemon } = await siteWithSwitch();
  const master = await masterd([daemon], { maintenance: [{ tokens: 'ams', schedule: '0 0 * * *', duration: '2d' }] });
  await expect.poll(() => master.status('ams.sw1')).toBe('UP');
  await daemon.stop();
  await expect.poll(() => master.fields('WHY ams')).toMatchObject({ status: 'DOWN', maintenanceBy: 'schedule' });
  expect(await master.ask('PROBLEMS')).toEqual([]);
  expect(await master.send('MAINT ams 1h')).toEqual(['OK.']);
  await daemon.start();
  await expect.poll(() => master.fields('WHY ams.sw1')).toMatchObject({ status: 'UP', flags: 'none' });
  expect(await master.ask('UPTIME ams.sw1')).toEqual([expect.stringMatching(/ maintenance=0s$/)]);
});

test('when a master in between restarts, the site comes back on the one above with a change to UP', async () => {
  const daemon = await cmsd();
  const middle = await masterd([daemon], { silence: '10m' });
  const top = await masterd([middle]);
  await expect.poll(() => top.status('ams')).toBe('UP');
  await middle.stop();
  await expect.poll(() => top.status('ams')).toBe('DOWN');
  daemon.child.kill('SIGSTOP');
  await middle.start();
  await expect.poll(() => top.fields('STATS')).toMatchObject({ [`link.state.${middle.address}`]: 'live' });
  daemon.child.kill('SIGCONT');
  await expect.poll(() => top.status('ams')).toBe('UP');
  expect((await top.ask('CHANGES ams')).map((line) => line.split(' ')[4])).toEqual(['UP', 'DOWN', 'UP']);
});
