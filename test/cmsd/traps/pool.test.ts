import { expect, onTestFinished, test } from 'vitest';
import { Postgres } from '../../support/postgres.js';
import { lacks } from '../../support/programs.js';
import { webhook } from '../../support/webhook.js';
import { device, receiver, VENDOR } from './support.js';

test.skipIf(lacks('initdb'))(
  "in a pool any member takes an alarm's traps, even while its owner is dead, and it notifies once",
  async () => {
    const postgres = await Postgres.start();
    onTestFinished(() => postgres.dispose());
    const [sw, hook] = [await device({ host: '127.0.8.40' }), await webhook()];
    const shared = {
      store: postgres.url(),
      lease: '3s',
      devices: [{ name: 'sw1', address: sw.address }],
      alarms: [{ name: 'door', raise: `${VENDOR}.0.1`, clear: `${VENDOR}.0.2` }],
      notify: { webhook: hook.url, group: '10ms', tokens: 'ams.*' },
    };
    const members = [await receiver({ ...shared, member: 'one' }), await receiver({ ...shared, member: 'two' })];
    const statuses = () => Promise.all(members.map(({ daemon }) => daemon.status('ams.sw1')));
    await expect.poll(async () => (await statuses()).toSorted()).toEqual(['UP', undefined]);
    const [owner, other] = (await statuses())[0] ? members : members.toReversed();

    await sw.inform(other.port, `${VENDOR}.0.1`);
    await expect.poll(hook.told).toEqual(['problem ams.sw1.alarm.door CRITICAL']);
    await expect.poll(() => owner.stat('notify.waiting.webhook')).toBe('0');
    // An acknowledged inform shows that all before it is committed.
    await sw.inform(owner.port, `${VENDOR}.0.3`);
    await owner.daemon.stop('SIGKILL');
    await sw.inform(other.port, `${VENDOR}.0.2`);
    await expect.poll(hook.told).toEqual(['problem ams.sw1.alarm.door CRITICAL', 'recovery ams.sw1.alarm.door UP']);
  },
);
