import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { masterd } from '../support/icms.js';
import { numbersIn, siteWithSwitch } from '../support/site.js';
import { tcpRelay } from '../support/tcp-relay.js';

test("a trap that comes by two ways is pushed and kept once, also while the master's journal is locked", async () => {
  const { daemon, inform } = await siteWithSwitch();
  const master = await masterd([daemon, { address: `127.0.0.1:${(await tcpRelay(daemon.port)).port}` }]);
  await expect.poll(async () => Object.values(await master.fields('STATS'))).toContain('ams(standby)');
  const client = await master.connect();
  await client.ok('TRAPON');
  const locker = new Sqlite(join(master.data, 'journal.db')).exec('BEGIN IMMEDIATE');
  onTestFinished(() => void locker.close());
  for (const number of [1, 2]) {
    await inform(number);
    await expect.poll(() => numbersIn(client.lines)).toContain(number);
  }
  locker.exec('ROLLBACK');
  await inform(3);
  await expect.poll(async () => numbersIn(await master.ask('HISTORY'))).toEqual([1, 2, 3]);
  expect(numbersIn(await client.ok('HELLO'))).toEqual([1, 2, 3]);
});
