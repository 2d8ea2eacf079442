import { expect, onTestFinished, test } from 'vitest';
import { cmsd, masterd } from '../support/icms.js';
import { simulate } from '../support/simulator.js';
import { freePort } from '../support/ports.js';

const credentials = { lab: { community: 'public' } };

async function device() {
  const simulator = await simulate();
  onTestFinished(() => simulator.close());
  return simulator;
}

test('a lost linkUp is repaired by the next poll', async () => {
  const [sw, trapPort] = [await device(), await freePort()];
  const traps = { listen: `127.0.0.1:${trapPort}` };
  const ams = await cmsd({ credentials, traps, devices: [{ name: 'sw1', address: sw.address, interval: '500ms' }] });
  const client = await ams.connect();
  await expect.poll(() => ams.status('ams.sw1.if.Gi0_1')).toBe('UP');
  await client.ok('SUB ams.sw1.if.*');

  sw.setLink(1, false);
  await sw.linkTrap(trapPort, 1);
  await client.sees('ams.sw1.if.Gi0_1 = DOWN');

  sw.setLink(1, true);
  await client.sees('ams.sw1.if.Gi0_1 = UP');
  expect(await ams.ask('HISTORY')).toEqual([expect.stringContaining('linkDown')]);
});

test('a dead router with 50 devices behind it is one problem, going down and coming back', async () => {
  const [router, ...behind] = await Promise.all(Array.from({ length: 51 }, device));
  const devices = behind.map(({ address }, at) => ({ name: `sw${at}`, address, parent: 'gw' }));
  const defaults = { interval: '1s', timeout: '150ms', retries: 1, grace: '1m' };
  const ams = await cmsd({ credentials, defaults, devices: [{ name: 'gw', address: router!.address }, ...devices] });
  const master = await masterd([ams]);
  const count = async (status: string) =>
    (await master.ask('STATUS ams.*')).filter((line) => line.endsWith(`= ${status}`)).length;
  await expect.poll(() => count('UP')).toBe(51 * 3);
  const client = await master.connect();
  await client.ok('SUB ams.*');

  for (const each of [router!, ...behind]) each.silent = true;
  await expect.poll(() => count('UNREACHABLE')).toBe(51 * 3 - 1);
  expect(await master.ask('PROBLEMS')).toEqual([expect.stringMatching(/^ams.gw = DOWN /)]);

  // What is behind the router goes on failing for a while after it is back.
  router!.silent = false;
  await client.sees('ams.gw = UP');
  const asked = behind[0]!.requests;
  await expect.poll(() => behind[0]!.requests).toBeGreaterThan(asked + 5);
  for (const each of behind) each.silent = false;
  await expect.poll(() => count('UP')).toBe(51 * 3);
  expect(client.lines.filter((line) => line.endsWith('DOWN'))).toEqual(['ams.gw = DOWN']);
});
