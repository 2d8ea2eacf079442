import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LIMITS } from '../../daemon/session/limits.js';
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
