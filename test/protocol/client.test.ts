import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { CommandError, connect, type FeedMessage } from '../../protocol/index.js';
import { siteWithSwitch } from '../support/site.js';

async function connected() {
  const site = await siteWithSwitch();
  const client = await connect(site.daemon.address);
  onTestFinished(() => client.close());
  return { ...site, client };
}

async function takeUntil<Item>(items: AsyncIterable<Item>, isLast: (item: Item) => boolean) {
  const taken: Item[] = [];
  for await (const item of items) if (isLast(taken[taken.push(item) - 1])) break;
  return taken;
}

test('replies come back typed and unescaped, and failures as errors with their code', async () => {
  const { client, device } = await connected();
  const hostile = 'line one\r\nOK.\r\nams = DOWN \x1b[2J \\ "x"';
  device.set('1.3.6.1.2.1.1.6.0', hostile);
  expect(await client.probe('ams.sw1', 'location')).toBe(hostile);
  expect(await client.status('ams.sw1')).toEqual([{ token: 'ams.sw1', status: 'UP' }]);
  expect(await client.actions('ams.sw1.billing')).toEqual(['STOP', 'START']);
  expect(await client.description('ams.sw1.billing')).toBe('Billing engine');
  expect(await client.informationals('ams.sw1')).toContain('uptime');

  device.setLink(1, false);
  await expect
    .poll(() => client.problems())
    .toMatchObject([{ token: 'ams.sw1.if.Gi0_1', status: 'DOWN', since: expect.any(Date) }]);
  await client.ack('ams.*', 'two\nlines,');
  expect(await client.why('ams.sw1.if.Gi0_1')).toMatchObject({ ackNote: 'two\nlines,' });

  await expect(client.start('ams.sw9')).rejects.toMatchObject({ code: 'no-such-token' });
  await expect(client.start('x\r\nSHUTDOWN')).rejects.toBeInstanceOf(CommandError);
});

test('an aborted request leaves later replies matched to their requests', async () => {
  const { client, device } = await connected();
  device.silent = true;
  const abort = new AbortController();
  const probe = client.probe('ams.sw1', 'sysName', { signal: abort.signal });
  abort.abort(new Error('enough'));
  await expect(probe).rejects.toThrow('enough');
  expect(await client.request('HELLO')).toEqual(['Hi.']);
});

test('streams are async iterators that end by break, signal or a lost daemon', async () => {
  const { client, inform, daemon } = await connected();
  const abort = new AbortController();
  const [changes, traps, aborted] = await Promise.all([
    client.subscribe('ams.*'),
    client.traps(),
    client.traps({ signal: abort.signal }),
  ]);
  await client.stop('ams.sw1.billing');
  await inform(7);
  expect(await takeUntil(changes, () => true)).toEqual([{ token: 'ams.sw1.billing', status: 'STOPPED' }]);
  const trap = { token: 'ams.sw1', from: '127.0.0.1', fields: [[expect.any(String), '7']] };
  expect(await takeUntil(client.history('ALL', { since: '1h', last: 5 }), () => false)).toMatchObject([trap]);

  abort.abort(new Error('enough'));
  await expect(takeUntil(aborted, () => false)).rejects.toThrow('enough');
  await daemon.stop();
  await expect(takeUntil(traps, () => false)).rejects.toThrow('the daemon is stopping');
});

test('FOLLOW from a cursor gives current state first, then each missed event once, then live ones', async () => {
  const { client, inform, tokens } = await connected();
  const isTrap = (message: FeedMessage) => message.type === 'event' && message.kind === 'trap';
  await inform(1);
  const [hello, ...first] = await takeUntil(await client.follow({ seq: 0 }), isTrap);
  await inform(2);
  const feed = await client.follow({ journal: hello.journal, seq: first.at(-1).seq });
  await inform(3);
  const messages = (await takeUntil(feed, (message) => isTrap(message) && message.text.endsWith('=3'))).filter(
    ({ type }) => type !== 'clock',
  );
  expect(messages.map(({ type }) => type)).toEqual([
    'hello',
    'site',
    ...tokens.map(() => 'token'),
    'synced',
    'event',
    'event',
  ]);
  expect(messages.filter(isTrap).map(({ text }) => text.at(-1))).toEqual(['2', '3']);
});

test("the manual's example runs", async () => {
  const { daemon } = await siteWithSwitch();
  const [, example] = /## Protocol client.*?```js\n(.*?)```/s.exec(readFileSync('docs/library.md', 'utf8'))!;
  const source = example
    .replace('icms/protocol', `${process.env.ICMS_BUILD}/protocol/index.js`)
    .replace('127.0.0.1:7160', daemon.address);
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', source]);
  expect(stdout).toBe('sw1\nams.sw1.billing STOPPED\n');
});
