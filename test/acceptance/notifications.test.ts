import { expect, test } from 'vitest';
import { device } from '../cmsd/traps/support.js';
import { cmsd, masterd } from '../support/icms.js';
import { webhook } from '../support/webhook.js';

test('a dead router with 50 devices behind it is one notification and one recovery, from either daemon and across kill -9', async () => {
  const [local, central] = [await webhook(), await webhook()];
  const fleet = await Promise.all(Array.from({ length: 51 }, () => device({ ports: 1 })));
  const devices = fleet.map(({ address }, at) =>
    at === 0 ? { name: 'gw', address } : { name: `sw${at}`, address, parent: 'gw' },
  );
  const site = await cmsd({
    credentials: { lab: { community: 'public' } },
    defaults: { interval: '500ms', timeout: '400ms', retries: 1, grace: '20s', profiles: 'interfaces' },
    devices,
    notify: { webhook: local.url, group: '50ms' },
  });
  const master = await masterd([site], { notify: { webhook: central.url, group: '50ms', tokens: 'ams.*' } });
  const count = (status: string) => async () =>
    (await master.ask('STATUS ams.*')).filter((line) => line.endsWith(`= ${status}`)).length;
  const delivered = async () => [
    (await site.fields('STATS'))['notify.waiting.webhook'],
    (await master.fields('STATS'))['notify.waiting.webhook'],
  ];
  await expect.poll(count('UP')).toBe(102);

  for (const each of fleet) each.silent = true;
  await expect.poll(count('UNREACHABLE')).toBe(101);
  await expect.poll(delivered).toEqual(['0', '0']);
  for (const hook of [local, central]) await expect.poll(hook.told).toEqual(['problem ams.gw DOWN']);

  await Promise.all([site.restart('SIGKILL'), master.restart('SIGKILL')]);
  await expect.poll(() => master.status('ams.gw')).toBe('DOWN');
  for (const each of fleet) each.silent = false;
  await expect.poll(count('UP')).toBe(102);
  await expect.poll(delivered).toEqual(['0', '0']);
  for (const hook of [local, central])
    await expect.poll(hook.told).toEqual(['problem ams.gw DOWN', 'recovery ams.gw UP']);
});
