import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { feedLine, type FeedMessage } from '../../protocol/feed.js';
import { freePort } from '../support/ports.js';
import { percentile, report, Rig, until } from './meter.js';
import { linkDown } from './trap.js';
import { cmsdConfig } from './work.js';

const SUBSCRIBERS = 1000;
const TOKENS = 100_000;

async function client(rig: Rig, port: number, command: string) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  rig.atEnd(() => socket.destroy());
  socket.write(`${command}\r\n`);
  await once(socket, 'data');
  return socket;
}

/** Milliseconds for each of `count` runs, after as many again to warm up. */
async function timings(count: number, pauseMs: number, work: (run: number) => Promise<unknown>) {
  const times = [];
  for (let run = 0; run < 2 * count; run++) {
    const started = performance.now();
    await work(run);
    times.push(performance.now() - started);
    await sleep(pauseMs);
  }
  return times.slice(count);
}

function compare(title: string, share: number, own: number[], bare: number[]) {
  const row = (server: string, times: number[]) => {
    const ratio = percentile(times, share) / percentile(bare, share);
    return {
      server,
      'median ms': percentile(times, 0.5),
      'p99 ms': percentile(times, 0.99),
      [`p${share * 100} times bare`]: ratio,
    };
  };
  report(title, [row('iCMS', own), row('bare Node', bare)]);
}

async function trapTimings(rig: Rig, udpPort: number, port: number) {
  const [reader, sender] = [await client(rig, port, 'TRAPON'), createSocket('udp4')];
  rig.atEnd(() => sender.close());
  await sleep(200);
  const trap = linkDown(1, 1);
  return timings(3000, 3, () => (sender.send(trap, udpPort, '127.0.0.1'), once(reader, 'data')));
}

export async function latency() {
  const own = await Rig.run(async (rig) => {
    const udpPort = await freePort();
    const cmsd = await rig.daemon('cmsd', { ...cmsdConfig(0, 30), traps: { listen: `127.0.0.1:${udpPort}` } });
    const master = await rig.daemon('masterd', { sources: [cmsd.address] });
    await until('the link', async () => (await master.status('bench')) === 'UP');
    return trapTimings(rig, udpPort, master.port);
  });
  const bare = await Rig.run(async (rig) => {
    const [udpPort, source, port] = [await freePort(), await freePort(), await freePort()];
    await rig.worker('peers/bare.ts', { job: 'firstHop', udpPort, port: source });
    await rig.worker('peers/bare.ts', { job: 'relay', source, port });
    return trapTimings(rig, udpPort, port);
  });
  compare('A trap, to its TRAP line through cmsd and masterd; 3000 traps', 0.99, own, bare);
}

const nameOf = (at: number) => `bench.sw${Math.floor(at / 50)}.if.Gi1_0_${at % 50}`;

function stateOf(token: string, status: 'UP' | 'DOWN'): FeedMessage {
  return {
    type: 'token',
    token,
    status,
    since: Date.now(),
    reason: '',
    description: '',
    informationals: [],
    actions: [],
  };
}

/** The benchmark plays the source, so that it knows the very moment of each change. */
async function source(rig: Rig) {
  const [server, port] = [createServer({ noDelay: true }), await freePort()];
  rig.atEnd(() => server.close());
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { port, socket: once(server, 'connection').then(([socket]) => (socket as Socket).on('error', () => {})) };
}

async function fanOutTimings(rig: Rig, port: number, change: (status: 'UP' | 'DOWN') => void) {
  let [waiting, done] = [0, () => {}];
  for (let count = 0; count < SUBSCRIBERS; count++)
    (await client(rig, port, 'SUB ALL')).on('data', () => --waiting || done());
  return timings(
    100,
    20,
    (run) =>
      new Promise<void>((resolve) => ((waiting = SUBSCRIBERS), (done = resolve), change(run % 2 ? 'UP' : 'DOWN'))),
  );
}

async function statusTimings(reader: Socket, length: number) {
  let [waiting, done] = [0, () => {}];
  reader.on('data', (bytes) => (waiting -= bytes.length) || done());
  return timings(
    50,
    20,
    () => new Promise<void>((resolve) => ((waiting = length), (done = resolve), reader.write('STATUS ALL\r\n'))),
  );
}

export async function fanOut() {
  const names = Array.from({ length: TOKENS }, (_, at) => nameOf(at));
  const reply = `${['bench', ...names].map((name) => `${name} = UP\r\n`).join('')}OK.\r\n`;
  const own = await Rig.run(async (rig) => {
    const feed = await source(rig);
    const master = await rig.daemon('masterd', { sources: [`127.0.0.1:${feed.port}`] });
    const socket = await feed.socket;
    const send = (messages: FeedMessage[]) =>
      socket.write(messages.map((message) => `${feedLine(message)}\r\n`).join(''));
    await once(socket, 'data');
    socket.on('data', () => socket.write('Hi.\r\nOK.\r\n')).write('OK.\r\n');
    send([
      { type: 'hello', node: 'n', journal: 'j', after: 0, head: 0, now: Date.now() },
      { type: 'site', site: 'bench', path: ['n'] },
    ]);
    send([...['bench', ...names].map((name) => stateOf(name, 'UP')), { type: 'synced' }]);
    await until('the tokens', async () => (await master.status(names.at(-1)!)) === 'UP');
    const status = await statusTimings(await client(rig, master.port, 'HELLO'), reply.length);
    return { status, change: await fanOutTimings(rig, master.port, (to) => send([stateOf(names[0], to)])) };
  });
  const bare = await Rig.run(async (rig) => {
    const [feed, port] = [await source(rig), await freePort()];
    const relay = await rig.worker('peers/bare.ts', { job: 'relay', source: feed.port, port });
    const [socket, reader] = [await feed.socket, await client(rig, port, 'HELLO')];
    await relay.ask({ reply });
    const status = await statusTimings(reader, reply.length);
    reader.destroy();
    await relay.ask({ reply: 'OK.\r\n' });
    return { status, change: await fanOutTimings(rig, port, (to) => socket.write(`${names[0]} = ${to}\r\n`)) };
  });
  compare(`One change, until all of ${SUBSCRIBERS} subscribers have it`, 0.5, own.change, bare.change);
  compare(`STATUS ALL of ${TOKENS} tokens`, 0.5, own.status, bare.status);
}
