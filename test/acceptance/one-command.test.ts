import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { ICMS } from '../support/icms.js';
import { lineClient } from '../support/line-client.js';
import { simulate } from '../support/simulator.js';

/** Runs a command that prints where to go, and goes there. */
async function started(...args: string[]) {
  const child = spawn(process.execPath, [ICMS, ...args, '--listen', '0', '--web', '0']);
  const exited = once(child, 'close');
  onTestFinished(async () => void (child.kill(), await exited));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  await expect.poll(() => output).toContain('Ctrl-C');
  const client = await lineClient(Number(/telnet 127\.0\.0\.1 (\d+)/.exec(output)![1]));
  return { child, exited, client, url: /http:\S+/.exec(output)![0] };
}

test('the demo has two sites in which things break, traps flow, and services stop and start', async () => {
  const { child, exited, client, url } = await started('demo');
  const kinds = [
    'ams.gw.bgp.198_51_100_1',
    'ams.sw2.if.Gi0_1',
    'ams.app1.cpu',
    'ams.db1.disk._var',
    'ams.ups1.battery',
    'lon.web1.shop',
  ];
  await expect
    .poll(() => client.ok('STATUS ALL'))
    .toEqual(expect.arrayContaining(kinds.map((token) => `${token} = UP`)));
  await client.ok('STOP ams.app1.billing');
  expect(await client.ok('STATUS ams.app1.billing')).toEqual(['ams.app1.billing = STOPPED']);
  await client.ok('START ams.app1.billing');
  await expect.poll(() => client.ok('HISTORY')).toContainEqual(expect.stringContaining('ams.sw1.if.Gi0_7 linkDown'));
  expect(await (await fetch(url)).text()).toContain('<title>');
  child.kill('SIGINT');
  expect(await exited).toEqual([0, null]);
});

test('watch monitors devices with no config file, and SHUTDOWN ends it all', async () => {
  const community = '${not}-a "variable"';
  const credentials = [{ version: '2c', community } as const];
  const devices = await Promise.all([simulate({ credentials }), simulate({ credentials, host: '::1' })]);
  onTestFinished(async () => void (await Promise.all(devices.map((device) => device.close()))));
  const { client, exited } = await started(
    'watch',
    ...devices.map(({ address }) => address),
    '-c',
    community,
    '--no-traps',
  );
  await expect
    .poll(() => client.ok('STATUS *.Gi0_1'))
    .toEqual(['local.127_0_0_1.if.Gi0_1 = UP', 'local._1.if.Gi0_1 = UP']);
  await client.ok('SHUTDOWN');
  expect(await exited).toEqual([0, null]);
});
