import { expect, it, onTestFinished } from 'vitest';
import { Composer } from '../../../daemon/forward/composer.js';
import { type Notification, Value, decodeVarbinds, encodeVarbinds, notificationVarbinds } from '../../../snmp/index.js';
import { at } from '../../snmp/agent/serve.js';
import { ICMS_MIB, LAB, MON, otherManager, TOKEN_CHANGE } from '../../support/icms-mib.js';
import { cmsd, masterd } from '../../support/icms.js';
import { freePort } from '../../support/ports.js';
import { Postgres } from '../../support/postgres.js';
import { lacks } from '../../support/programs.js';
import { LINK_DOWN, simulate } from '../../support/simulator.js';

const VENDOR = '1.3.6.1.4.1.32473.0.7';
const credentials = { lab: LAB, mon: MON };
const numbered = (n: number) => [at('1.3.6.1.4.1.32473.1.0', Value.integer(n))];
const numbers = (received: Notification[]) => received.map(({ varbinds }) => varbinds[0].value);

async function site(forward: object[], port?: number) {
  const [sw, trapPort] = [await simulate({ host: '127.0.0.7' }), port ?? (await freePort())];
  onTestFinished(() => sw.close());
  const config = {
    site: 'ams',
    credentials,
    statusAsTraps: true,
    traps: { listen: `127.0.0.1:${trapPort}` },
    devices: [{ name: 'sw1', address: sw.address, credentials: 'lab' }],
    forward: forward.map((entry) => ({ credentials: 'lab', timeout: '100ms', ...entry })),
  };
  const daemon = await cmsd(config);
  await expect.poll(() => daemon.status('ams.sw1.if.Gi0_2')).toBe('UP');
  return { sw, trapPort, config, daemon };
}

it('sends each destination what it asks for, from masterd too, while another is dead', async () => {
  const [changes, byName, byOid, central] = await Promise.all([0, 0, 0, 0].map((port) => otherManager(port)));
  const { sw, trapPort, daemon } = await site([
    { address: `127.0.0.1:${await freePort()}`, inform: true },
    { address: changes.address, events: 'changes', tokens: '*.if.*', except: '*_2', credentials: 'mon' },
    { address: byName.address, events: 'traps', traps: 'link*' },
    { address: byOid.address, events: 'traps', traps: '1.3.6.1.4.1.32473.*', inform: true, credentials: 'mon' },
  ]);
  await masterd([daemon], {
    credentials,
    forward: [{ address: central.address, credentials: 'lab', inform: true, events: 'traps' }],
  });
  await sw.trap(trapPort, VENDOR, numbered(1), { version: '1' });
  sw.setLink(1, false);
  await sw.linkTrap(trapPort, 1);

  const summary =
    ({ received }: typeof central) =>
    () =>
      received.map(({ trapOid, trapAddress }) => `${trapOid} ${trapAddress}`);
  await expect.poll(summary(central)).toEqual([`${VENDOR} 127.0.0.7`, `${LINK_DOWN} 127.0.0.7`]);
  await expect.poll(summary(byName)).toEqual([`${LINK_DOWN} 127.0.0.7`]);
  await expect.poll(summary(byOid)).toEqual([`${VENDOR} 127.0.0.7`]);
  await expect
    .poll(() =>
      changes.received.map(({ trapOid, varbinds }) =>
        [trapOid, ...varbinds.slice(0, 3).map(({ value }) => value)].join(' '),
      ),
    )
    .toEqual([`${TOKEN_CHANGE} ams.sw1.if.Gi0_1 1 7`, `${TOKEN_CHANGE} ams.sw1.if.Gi0_1 4 1`]);
});

it('owes a manager its informs across outages, reloads and kill -9, and a new one nothing', async () => {
  const [port, late] = [await freePort(), await otherManager()];
  const { sw, trapPort, config, daemon } = await site([
    { address: `127.0.0.1:${port}`, inform: true, events: 'traps' },
  ]);
  const send = async (from: number, to: number) => {
    for (let n = from; n <= to; n++) await sw.inform(trapPort, VENDOR, numbered(n));
  };
  await send(1, 20);
  await daemon.restart('SIGKILL');
  await send(21, 40);
  const first = await otherManager(port);
  await expect.poll(() => [...new Set(numbers(first.received))]).toEqual(Array.from({ length: 40 }, (_, n) => n + 1));
  await expect.poll(async () => (await daemon.fields('STATS'))[`forward.waiting.127.0.0.1:${port}`]).toBe('0');

  await first.close();
  await send(41, 42);
  const [entry] = config.forward;
  daemon.configure({
    ...config,
    forward: [
      { ...entry, credentials: 'mon' },
      { ...entry, address: late.address },
    ],
  });
  await daemon.ask('RELOAD');
  await send(43, 43);
  await daemon.restart();
  const second = await otherManager(port);
  await expect.poll(() => [...new Set(numbers(second.received))]).toEqual([41, 42, 43]);
  expect(second.received[0].version).toBe('3');
  await expect.poll(() => [...new Set(numbers(late.received))]).toEqual([43]);
});

it('says so when retention takes informs that were still owed, and goes on', async () => {
  const port = await freePort();
  const { sw, trapPort, config, daemon } = await site([
    { address: `127.0.0.1:${port}`, inform: true, events: 'traps' },
  ]);
  for (const n of [1, 2]) await sw.inform(trapPort, VENDOR, numbered(n));
  daemon.configure({ ...config, retention: '1s' });
  await daemon.ask('RELOAD');
  await expect.poll(() => daemon.ask('HISTORY')).toEqual([]);
  daemon.configure(config);
  await daemon.ask('RELOAD');
  await sw.inform(trapPort, VENDOR, numbered(3));
  const { received } = await otherManager(port);
  await expect.poll(() => [...new Set(numbers(received))]).toEqual([1, 3]);
  expect((await daemon.fields('STATS'))[`forward.dropped.pruned.127.0.0.1:${port}`]).toBe('1');
});

it.skipIf(lacks('initdb'))('sends an event once from two masters that share a journal', async () => {
  const [postgres, informed, trapped] = await Promise.all([Postgres.start(), otherManager(), otherManager()]);
  onTestFinished(() => postgres.dispose());
  const { sw, trapPort, daemon } = await site([]);
  const entry = { credentials: 'lab', events: 'traps', timeout: '20s' };
  const forward = [
    { ...entry, address: informed.address, inform: true },
    { ...entry, address: trapped.address },
  ];
  const masters = await Promise.all(
    [1, 2].map(() => masterd([daemon], { credentials, store: postgres.url(), forward })),
  );
  for (let n = 1; n <= 20; n++) await sw.inform(trapPort, VENDOR, numbered(n));
  for (const master of masters) {
    await expect
      .poll(async () => (await master.ask('HISTORY')).filter((line) => line.includes(VENDOR)))
      .toHaveLength(20);
    await expect.poll(async () => (await master.fields('STATS'))[`forward.waiting.${informed.address}`]).toBe('0');
  }
  await expect.poll(() => [informed.received.length, trapped.received.length]).toEqual([20, 20]);
  expect(new Set(numbers(informed.received)).size).toBe(20);
});

it('stops a loop between two daemons', async () => {
  const [here, there] = [await freePort(), await freePort()];
  const forward = (port: number) => [{ address: `127.0.0.1:${port}`, credentials: 'lab', events: 'traps' }];
  const other = await cmsd({
    site: 'lon',
    credentials,
    traps: { listen: `127.0.0.1:${there}` },
    forward: forward(here),
  });
  const { sw, daemon } = await site(forward(there), here);
  await sw.trap(here, VENDOR, numbered(1));
  await expect.poll(async () => (await daemon.fields('STATS'))[`forward.dropped.loop.127.0.0.1:${there}`]).toBe('1');
  expect((await daemon.fields('STATS'))[`forward.sent.127.0.0.1:${there}`]).toBe('1');
  expect(await other.ask('HISTORY')).toHaveLength(1);
});

it('names an IPv6 origin, and keeps the first time over further hops', () => {
  const pass = (id: number, data: string, time: number) => {
    const event = { seq: 1, time, kind: 'trap', token: 'ams', text: 'x from=2001:db8::7 a=b', data } as const;
    return Buffer.from(Reflect.get(new Composer(ICMS_MIB, Buffer.of(id)).compose(event)!, 'raw'));
  };
  const once = pass(
    1,
    encodeVarbinds(notificationVarbinds(VENDOR, 5)).toString('base64'),
    Date.UTC(2026, 11, 20, 10, 15, 4, 120),
  );
  const [, , time, source, path, ...rest] = decodeVarbinds(pass(2, once.toString('base64'), 0));
  expect(time.value).toEqual(Buffer.of(7, 234, 12, 20, 10, 15, 4, 1, 43, 0, 0));
  expect([String(source.value), String(path.value), rest]).toEqual([
    '2001:db8::7',
    expect.stringMatching(/^\w{12} \w{12}$/),
    [],
  ]);
});
