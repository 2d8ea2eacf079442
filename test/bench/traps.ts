import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'node:net';
import { freePort } from '../support/ports.js';
import { cpuOf, report, Rig } from './meter.js';
import { snmptrapd } from './peers/debian.js';
import { allDiscovered } from './polling.js';
import { cmsdConfig } from './work.js';

const RATE = 20_000;
const LADDER = [10, 20, 25, 30, 40, 50, 60, 70, 80, 100, 120].map((thousands) => thousands * 1000);

/** `kept` counts the traps that came out at the far end. */
type Receiver = (rig: Rig, port: number) => Promise<{ pid: number; kept(): number | Promise<number> }>;

function countLines(bytes: Buffer) {
  let lines = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
  return lines;
}

/** Each trap names a port of a polled switch, and counts once it is both in the journal and pushed to a client. */
const icms: Receiver = async (rig, port) => {
  await rig.worker('load/fleet.ts', { devices: 1, ports: 57 });
  const daemon = await rig.daemon('cmsd', { ...cmsdConfig(1, 30), traps: { listen: `127.0.0.1:${port}` } });
  await allDiscovered(daemon, 57);
  const client = connect(daemon.port, '127.0.0.1');
  rig.atEnd(() => client.destroy());
  client.write('TRAPON\n');
  await once(client, 'data');
  let pushed = 0;
  client.on('data', (bytes) => (pushed += countLines(bytes)));
  return {
    pid: daemon.child.pid!,
    kept: async () => Math.min(pushed, Number((await daemon.fields('STATS'))['journal.committed'])),
  };
};

function logging(start: (rig: Rig, port: number, log: string) => number | Promise<number>): Receiver {
  return async (rig, port) => {
    const log = join(rig.folder, 'traps.log');
    const pid = await start(rig, port, log);
    await sleep(1500);
    return { pid, kept: () => countLines(readFileSync(log)) };
  };
}

const PEERS: Record<string, Receiver> = {
  'snmptrapd, to a log': logging(snmptrapd),
  'npm net-snmp, numbers to a log': logging(
    async (rig, port, log) => (await rig.worker('peers/npm-net-snmp.ts', { port, log })).pid,
  ),
  'bare Node, receive only': async (rig, port) => {
    const worker = await rig.worker('peers/bare.ts', { job: 'receive', port });
    return { pid: worker.pid, kept: () => worker.ask<number>({}) };
  },
};

function measure(start: Receiver) {
  return Rig.run(async (rig) => {
    const port = await freePort();
    const [sender, receiver] = [await rig.worker('load/trap-sender.ts', {}), await start(rig, port)];
    const burst = async (rate: number, seconds: number, evenly = false) => {
      const [keptBefore, cpuBefore] = [await receiver.kept(), cpuOf(receiver.pid)];
      const { sent, reached } = await sender.ask<{ sent: number; reached: number }>({ port, rate, seconds, evenly });
      await sleep(1000);
      const used = cpuOf(receiver.pid) - cpuBefore;
      const kept = (await receiver.kept()) - keptBefore;
      return { cost: used / kept, lost: sent - kept, reached };
    };
    await burst(RATE / 2, 2);
    await burst(RATE, 6);
    const [even, bursty] = [await burst(RATE, 8, true), await burst(RATE, 8)];
    let lossless = '0';
    for (const rate of LADDER) {
      const step = await burst(rate, 4);
      if (step.lost > 0) break;
      lossless =
        step.reached < rate * 0.95 ? `${Math.round(step.reached / 1000)}000 (the sender's limit)` : String(rate);
      if (step.reached < rate * 0.95) break;
    }
    return { even: even.cost, bursty: bursty.cost, lost: even.lost + bursty.lost, lossless };
  });
}

export async function traps() {
  const rows = [];
  let own;
  for (const [receiver, start] of Object.entries({ iCMS: icms, ...(!process.env.ICMS_ALONE && PEERS) })) {
    const { even, bursty, lost, lossless } = await measure(start);
    own ??= { even, bursty };
    const costs = {
      'µs a trap, evenly': even,
      'times iCMS': even / own.even,
      'in bursts': bursty,
      'times iCMS there': bursty / own.bursty,
    };
    rows.push({ receiver, ...costs, lost: String(lost), 'highest lossless rate': lossless });
  }
  report(`Traps: ${RATE} a second from one source for 8 s; then rising rates, in bursts, for 4 s each`, rows);
}
