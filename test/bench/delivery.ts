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

type Work = (run: number) => Promise<unknown>;

/** Milliseconds for each of `count` runs, after as many again to warm up. The two take turns, to meet the same noise. */
async function timings(count: number, pauseMs: number, ...works: [own: Work, bare: Work]) {
  const times: [number[], number[]] = [[], []];
  for (let run = 0; run < 2 * count; run++) {
    for (const [at, work] of works.entries()) {
      const started = performance.now();
      await work(run);
      if (run >= count) times[at].push(performance.now() - started);
      await sleep(pauseMs);
    }
  }
  return times;
}

function compare(title: string, share: number, [own, bare]: [number[], number[]]) {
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

async function trapWork(rig: Rig, udpPort: number, port: number): Promise<Work> {
  const [reader, sender] = [await client(rig, port, 'TRAPON'), createSocket('udp4')];
  rig.atEnd(() => sender.close());
  await sleep(200);
  const trap = linkDown(1, 1);
  return () => (sender.send(trap, udpPort, '127.0.0.1'), once(reader, 'data'));
}

export function latency() {
  return Rig.run(async (rig) => {
    const [trapPort, udpPort, source, port] = [await freePort(), await freePort(), await freePort(), await freePort()];
    const cmsd = await rig.daemon('cmsd', { ...cmsdConfig(0, 30), traps: { listen: `127.0.0.1:${trapPort}` } });
    const master = await rig.daemon('masterd', { sources: [cmsd.address] });
    await until('the link', async () => (await master.status('bench')) === 'UP');
    await rig.worker('peers/bare.ts', { job: 'firstHop', udpPort, port: source });
    await rig.worker('peers/bare.ts', { job: 'relay', source, port });
    const [own, bare] = [await trapWork(rig, trapPort, master.port), await trapWork(rig, udpPort, port)];
    compare('A trap, to its TRAP line through cmsd and masterd; 3000 traps', 0.99, await timings(3000, 3, own, bare));
  });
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

async function fanOutWork(rig: Rig, port: number, change: (status: 'UP' | 'DOWN') => void): Promise<Work> {
  let [waiting, done] = [0, () => {}];
  for (let count = 0; count < SUBSCRIBERS; count++)
    (await client(rig, port, 'SUB ALL')).on('data', () => --waiting || done());
  return (run) =>
    new Promise<void>((resolve) => ((waiting = SUBSCRIBERS), (done = resolve), change(run % 2 ? 'UP' : 'DOWN')));
}

function statusWork(reader: Socket, length: number): Work {
  let [waiting, done] = [0, () => {}];
  reader.on('data', (bytes) => (waiting -= bytes.length) || done());
  return () => new Promise<void>((resolve) => ((waiting = length), (done = resolve), reader.write('STATUS ALL\r\n')));
}

async function masterWith(rig: Rig, names: string[]) {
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
  return { master, send };
}

export function fanOut() {
  const names = Array.from({ length: TOKENS }, (_, at) => nameOf(at));
  const reply = `${['bench', ...names].map((name) => `${name} = UP\r\n`).join('')}OK.\r\n`;
  return Rig.run(async (rig) => {
    const { master, send } = await masterWith(rig, names);
    const [feed, port] = [await source(rig), await freePort()];
    const relay = await rig.worker('peers/bare.ts', { job: 'relay', source: feed.port, port });
    const [socket, own, bare] = [
      await feed.socket,
      await client(rig, master.port, 'HELLO'),
      await client(rig, port, 'HELLO'),
    ];
    await relay.ask({ reply });
    const status = await timings(200, 20, statusWork(own, reply.length), statusWork(bare, reply.length));
    bare.destroy();
    await relay.ask({ reply: 'OK.\r\n' });
    const change = await timings(
      100,
      20,
      await fanOutWork(rig, master.port, (to) => send([stateOf(names[0], to)])),
      await fanOutWork(rig, port, (to) => socket.write(`${names[0]} = ${to}\r\n`)),
    );
    compare(`One change, until all of ${SUBSCRIBERS} subscribers have it`, 0.5, change);
    compare(`STATUS ALL of ${TOKENS} tokens`, 0.5, status);
  });
}
