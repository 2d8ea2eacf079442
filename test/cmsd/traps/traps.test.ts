import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { runIcms, scratchFolder } from '../../support/icms.js';
import { freePort } from '../../support/ports.js';
import { COLD_START, IF_ENTRY, LINK_DOWN, Value } from '../../support/simulator.js';
import { datagram, device, rawSender, receiver, VENDOR } from './support.js';

const PORT_1 = 'ams.sw1.if.Gi0_1';

async function withSwitch(keys: object = {}, settings: object = {}) {
  const sw = await device({ host: '127.0.8.1' });
  const site = await receiver({ devices: [{ name: 'sw1', address: sw.address, ...settings }], ...keys });
  await expect.poll(() => site.daemon.status(PORT_1)).toBe('UP');
  return { sw, ...site };
}

describe('trap and poll', () => {
  test('a port polled hourly goes DOWN right after its trap, and a false trap changes nothing', async () => {
    const { sw, daemon, port } = await withSwitch();
    const client = await daemon.connect();
    await client.ok('SUB ams.*');
    await client.ok('TRAPON');
    const requests = sw.requests;
    await sw.trap(port, LINK_DOWN, [{ oid: `${IF_ENTRY}.8.2`, ...Value.integer(2) }]);
    await client.sees(/^TRAP: \S+Z ams.sw1.if.Gi0_2 linkDown from=127.0.8.1 ifOperStatus.2=down$/);
    await expect.poll(() => sw.requests).toBeGreaterThan(requests);

    sw.setLink(1, false);
    await sw.linkTrap(port, 1, { version: '1' });
    await client.sees(`${PORT_1} = DOWN`);
    expect(client.lines.slice(3)).toEqual([
      expect.stringContaining(`${PORT_1} linkDown from=127.0.8.1 ifIndex.1=1 ifAdminStatus.1=up ifOperStatus.1=down`),
      `${PORT_1} = DOWN`,
    ]);
  });

  test('a storm is kept whole, causes a bounded number of polls, and ends in the true state', async () => {
    const { sw, daemon, port, stat } = await withSwitch();
    const sender = await rawSender(sw.host, port);
    const [requests, began] = [sw.requests, Date.now()];
    for (let sent = 1; sent <= 3000; sent++) {
      if (sent === 3000) sw.setLink(1, false);
      await sender.send(datagram('Trap', sent));
      // In bursts that the smallest receive buffer can hold.
      if (sent % 150 === 0) await expect.poll(() => stat('traps.kept'), { interval: 1 }).toBe(String(sent));
    }
    await expect.poll(() => daemon.status(PORT_1)).toBe('DOWN');
    expect(sw.requests - requests).toBeLessThan(30 + (Date.now() - began) / 100);
    expect(await stat('traps.dropped')).toBe('0');
    expect(await daemon.ask('HISTORY ams.sw1')).toHaveLength(3000);
  });
});

test('a trap belongs to its source address or an alias; only a listed forwarder may name another', async () => {
  const { port, history } = await withSwitch({ traps: { forwarders: '127.0.8.16/30' } }, { aliases: '127.0.8.2' });
  const claim = [{ oid: '1.3.6.1.6.3.18.1.3.0', ...Value.ipAddress('127.0.8.1') }];
  await (await device({ host: '127.0.8.2' })).inform(port, COLD_START);
  await (await device({ host: '127.0.8.3' })).inform(port, COLD_START, claim);
  await (await device({ host: '127.0.8.17' })).inform(port, COLD_START, claim);
  expect(await history()).toEqual([
    'ams.sw1 coldStart from=127.0.8.2',
    'ams coldStart from=127.0.8.3 snmpTrapAddress.0=127.0.8.1',
    'ams.sw1 coldStart from=127.0.8.1 snmpTrapAddress.0=127.0.8.1 via=127.0.8.17',
  ]);
});

test('agents that share an address are told apart by their credentials and by the part named', async () => {
  const agents = [await device({ host: '127.0.8.8', ports: 1 }), await device({ host: '127.0.8.8', ports: 3 })];
  const credentials = { lab: { community: 'public' }, rw: { community: 'private' } };
  const devices = [
    ...agents.map(({ address }, at) => ({ name: `sw${at}`, address })),
    { name: 'other', address: agents[0].address, credentials: 'rw' },
  ];
  const { daemon, port, history } = await receiver({ credentials, devices });
  await expect.poll(() => daemon.status('ams.sw1.if.Gi0_3')).toBe('UP');
  await agents[1].inform(port, LINK_DOWN, [{ oid: `${IF_ENTRY}.1.3`, ...Value.integer(3) }]);
  await agents[0].inform(port, COLD_START, [], { community: 'private' });
  expect((await history()).map((line) => line.split(' ')[0])).toEqual(['ams.sw1.if.Gi0_3', 'ams.other']);
});

test('unknown credentials and bad datagrams are dropped, and counted by reason and source', async () => {
  const credentials = { lab: { community: 'public' }, other: { community: 'not-for-traps' } };
  const { daemon, port, history } = await receiver({ credentials, traps: { credentials: 'lab' } });
  const sender = await rawSender('127.0.8.4', port);
  for (const bytes of [
    datagram('Trap', 1, 'not-for-traps'),
    datagram('Inform', 2, 'gu3ssed'),
    Buffer.from('junk'),
    datagram('Inform', 3),
  ]) {
    await sender.send(bytes);
  }
  await expect.poll(() => sender.replies).toHaveLength(1);
  const stats = await daemon.fields('STATS');
  expect(stats).toMatchObject({
    'traps.kept': '1',
    'traps.dropped': '3',
    'traps.dropped.wrong-community.127.0.8.4': '2',
    'traps.dropped.malformed.127.0.8.4': '1',
  });
  expect(await history()).toHaveLength(1);
  await expect.poll(() => daemon.log.match(/dropping traps from 127.0.8.4: unknown community/g)).toHaveLength(1);
  expect(daemon.log + JSON.stringify(stats)).not.toMatch(/not-for-traps|gu3ssed/);
});

test.runIf(process.platform === 'linux')('what the kernel drops is counted, so that the books balance', async () => {
  const { daemon, port, stat } = await receiver();
  const sender = await rawSender('127.0.8.4', port);
  const junk = Buffer.alloc(60_000);
  const count = Math.ceil(Number(await stat('traps.bufferBytes')) / junk.length) + 50;
  daemon.child.kill('SIGSTOP');
  for (let sent = 0; sent < count; sent++) await sender.send(junk);
  daemon.child.kill('SIGCONT');
  await expect.poll(() => stat('traps.dropped')).toBe(String(count));
  expect(Number(await stat('traps.dropped.kernel.unknown'))).toBeGreaterThan(0);
});

describe('informs', () => {
  test('a retransmission is acknowledged again and recorded once, from any port and across kill -9', async () => {
    const { daemon, port, history } = await receiver();
    const [first, second, other] = await Promise.all(
      ['127.0.8.5', '127.0.8.5', '127.0.8.6'].map((host) => rawSender(host, port)),
    );
    await Promise.all([first.send(datagram('Inform', 7)), first.send(datagram('Inform', 7))]);
    await expect.poll(() => first.replies).toHaveLength(2);
    await daemon.restart('SIGKILL');
    await Promise.all([second.send(datagram('Inform', 7)), other.send(datagram('Inform', 7))]);
    await expect.poll(() => [second.replies.length, other.replies.length]).toEqual([1, 1]);
    expect(await history()).toEqual([5, 6].map((host) => `ams ${VENDOR}.0.1 from=127.0.8.${host} ${VENDOR}.1=7`));
  });

  test('a locked journal leaves an inform unacknowledged, and it is then recorded once', async () => {
    const { daemon, port, history, stat } = await receiver();
    const sender = await rawSender('127.0.8.5', port);
    const lock = new Database(
      join(
        daemon.data,
        readdirSync(daemon.data).find((name) => /^journal\.\w+$/.test(name))!,
      ),
    );
    onTestFinished(() => void lock.close());
    lock.exec('BEGIN IMMEDIATE');
    for (const tries of ['1', '2']) {
      await sender.send(datagram('Inform', 7));
      await expect.poll(() => stat('informs.unacknowledged')).toBe(tries);
    }
    expect(sender.replies).toEqual([]);
    lock.exec('ROLLBACK');
    await expect.poll(() => stat('journal')).toBe('ok');
    await sender.send(datagram('Inform', 7));
    await expect.poll(() => sender.replies).toHaveLength(1);
    expect(await history()).toHaveLength(1);
  });
});

test('a port in use refuses a start and a reload; a good reload moves the port and changes the credentials', async () => {
  const { daemon, port, config, stat } = await receiver();
  const file = join(scratchFolder(), 'cmsd.yaml');
  writeFileSync(file, stringify({ ...config, listen: 0 }));
  const second = await runIcms(['cmsd', '--config', file]);
  expect(second).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/already in use; .* change "traps.listen"\n$/),
  });

  const [taken, moved] = [await device({}), await freePort()];
  const credentials = { lab: { community: 'changed' } };
  daemon.configure({ ...config, credentials, traps: { listen: [moved, taken.address] } });
  expect(await daemon.ask('RELOAD')).toEqual([expect.stringContaining('already in use')]);
  await taken.inform(port, COLD_START);

  daemon.configure({ ...config, credentials, traps: { listen: moved } });
  expect((await daemon.send('RELOAD')).at(-1)).toBe('OK.');
  await taken.inform(moved, COLD_START, [], { community: 'changed' });
  expect(await stat('traps.kept')).toBe('2');
  await device({ port });
});
