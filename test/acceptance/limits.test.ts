import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LIMITS } from '../../daemon/session/limits.js';
import { Outbox } from '../../daemon/session/outbox.js';
import { Subscriptions } from '../../daemon/session/subscriptions.js';
import { Pattern } from '../../protocol/pattern.js';
import { jumpingBy } from '../support/clock-jump.js';
import { cmsd, ICMS, masterd, scratchFolder } from '../support/icms.js';

const NOBODY = 65534;
const FIRST_OPEN_PORT = '/proc/sys/net/ipv4/ip_unprivileged_port_start';
const needsPrivilege = existsSync(FIRST_OPEN_PORT) && Number(readFileSync(FIRST_OPEN_PORT, 'utf8')) > 162;

test('a connection has only so many globs, each only so costly, and UNSUB makes room', async () => {
  const client = await (await cmsd()).connect();
  for (let count = 0; count < LIMITS.globSubscriptions; count++) await client.ok(`SUB ams.sw${count}.*`);
  for (const command of ['SUB lon.*', `STATUS ${'a*'.repeat(17)}`, `STATUS ${'a'.repeat(1024)}*`]) {
    expect(await client.send(command)).toEqual([expect.stringMatching(/^ERROR: limit /), 'NOK.']);
  }
  await client.ok('UNSUB ams.sw0.*');
  await client.ok('SUB lon.*');
});

test('a connection has only so many subscriptions in all, whatever others have', () => {
  const [subscriptions, greedy, other] = [new Subscriptions(), { push() {} }, { push() {} }];
  for (let at = 0; at < LIMITS.subscriptions; at++) subscriptions.subscribe(greedy, new Pattern(`ams.sw${at}`));
  const site = new Pattern('ams');
  expect(() => subscriptions.subscribe(greedy, site)).toThrow('100000 subscriptions');
  subscriptions.subscribe(other, site);
  expect(subscriptions.unsubscribe(greedy, new Pattern('ams.sw1'))).toBe(1);
  subscriptions.subscribe(greedy, site);
});

test('a connection past the limit is told so, and gets in once another leaves', async () => {
  const daemon = await cmsd();
  const clients = [];
  const greeted = () => daemon.connect().then(async (client) => (await client.ok('HELLO'), client));
  while (clients.length < LIMITS.connections)
    clients.push(...(await Promise.all(Array.from({ length: 100 }, greeted))));
  expect(await (await daemon.connect()).reply()).toEqual([expect.stringContaining('5000 connections'), 'NOK.']);
  for (const client of clients.slice(0, 100)) client.close();
  await expect.poll(() => daemon.send('HELLO')).toEqual(['Hi.', 'OK.']);
});

test('a connection that does not log in is closed in the end, and one that has is not', async () => {
  const daemon = await cmsd(
    { users: [{ name: 'noc', secret: 'correct horse', role: 'read' }] },
    jumpingBy(LIMITS.loginMs),
  );
  const [stranger, user] = [await daemon.connect(), await daemon.connect()];
  await stranger.ok('HELLO');
  await user.ok('AUTH noc correct horse');
  daemon.child.kill('SIGUSR2');
  expect(await stranger.reply()).toEqual([expect.stringContaining('no login within 30 seconds'), 'NOK.']);
  await stranger.closed;
  await user.ok('STATUS ams');
});

test('pushes that wait behind a reply that never ends are bounded too', async () => {
  const socket = (await (await cmsd()).connect()).socket;
  const outbox = new Outbox(socket);
  const endless = { [Symbol.asyncIterator]: () => ({ next: () => new Promise<never>(() => {}) }) };
  void outbox.block(endless, () => '');
  const lines = 'x'.repeat(LIMITS.pushBacklog / 64);
  for (let count = 0; count < 64; count++) outbox.push(lines);
  expect(outbox.tooFarBehind).toBe(false);
  outbox.push('x');
  expect(outbox.tooFarBehind).toBe(true);
});

test('a follower past the limit is refused until one leaves', async () => {
  const daemon = await cmsd();
  const followers = await Promise.all(Array.from({ length: LIMITS.followers }, () => daemon.connect()));
  await Promise.all(followers.map((client) => client.ok('FOLLOW')));
  expect(await daemon.send('FOLLOW')).toEqual([expect.stringMatching(/^ERROR: limit 500 clients/), 'NOK.']);
  followers[0].close();
  await expect.poll(() => daemon.send('FOLLOW')).toEqual(['OK.']);
});

test('connections that never log in shut out only their own address', async () => {
  const daemon = await cmsd({ users: [{ name: 'noc', secret: 'correct horse', role: 'read' }] });
  const waiting = await Promise.all(Array.from({ length: LIMITS.awaitingLogin }, () => daemon.connect()));
  await Promise.all(waiting.map((client) => client.ok('HELLO')));
  expect(await (await daemon.connect()).reply()).toEqual([expect.stringContaining('have yet to log in'), 'NOK.']);
  expect(await (await daemon.connect('127.0.0.2')).send('AUTH noc correct horse')).toEqual(['OK.']);
});

test('a burst of commands for one frozen source is refused past the limit', async () => {
  const daemon = await cmsd();
  const master = await masterd([daemon], { silence: '10m' });
  await expect.poll(() => master.status('ams')).toBe('UP');
  const clients = await Promise.all(Array.from({ length: 260 }, () => master.connect()));
  daemon.child.kill('SIGSTOP');
  for (const client of clients) client.socket.write('PROBE ams/x\r\n');
  const refusals = () => clients.filter(({ lines }) => lines[0]?.includes('256 commands are waiting'));
  await expect.poll(refusals).toHaveLength(4);
});

test('a note that speaks of HTTP is no HTTP request', async () => {
  const daemon = await cmsd();
  expect(await daemon.ask('ACK ams HTTP/1.1 503')).toEqual([expect.stringContaining('no-problem')]);
});

test('a signal that comes twice, as under npm, still stops the daemon cleanly', async () => {
  const daemon = await cmsd();
  const echo = setInterval(() => daemon.log.includes('stopped') || daemon.child.kill('SIGINT'), 1);
  await daemon.exited.finally(() => clearInterval(echo));
  expect(daemon.log).toContain('stopped');
});

test.runIf(needsPrivilege)('port 162 without privilege gets one line with the cure', ({ skip }) => {
  const folder = scratchFolder();
  chmodSync(folder, 0o777);
  const file = join(folder, 'cmsd.yaml');
  const credentials = 'credentials: { lab: { version: 2c, community: public } }';
  writeFileSync(file, `site: ams\nlisten: 127.0.0.1:0\n${credentials}\ntraps: { listen: "127.0.0.1:162" }\n`);
  const as = { uid: process.getuid!() === 0 ? NOBODY : undefined, cwd: folder, timeout: 30_000 };
  skip(spawnSync(process.execPath, [ICMS, 'check', file], as).status !== 0, 'only root can read this checkout');
  const { status, stderr } = spawnSync(process.execPath, [ICMS, 'cmsd', '--config', file], as);
  expect(String(stderr)).toMatch(/^icms: cannot listen on 127.0.0.1:162: .*need privilege.* such as 10162\n$/);
  expect(status).toBe(1);
});
