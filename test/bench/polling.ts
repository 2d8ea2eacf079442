import { setTimeout as sleep } from 'node:timers/promises';
import type { DaemonProcess } from '../support/icms.js';
import { cpuOf, report, Rig, until, type Worker } from './meter.js';
import { collectd, type PollJob, snmpExporter } from './peers/debian.js';
import { cmsdConfig, type FleetReport, V2C, V3 } from './work.js';

export const JOB: PollJob = { devices: 300, ports: 57, interval: 3, v3: false };
/** V8 goes on compiling for about as long. */
const WARM_SECONDS = 45;
const ROUNDS = 10;

type Poller = (rig: Rig, job: PollJob) => number | Promise<number>;

export async function allDiscovered(daemon: DaemonProcess, tokens: number) {
  const judged = async () => {
    const stats = await daemon.fields('STATS');
    return Number(stats.tokens) - Number(stats['tokens.status.UNKNOWN']) >= tokens;
  };
  await until('every port to be discovered', judged, 900);
}

/** CPU of these processes for each port that the fleet saw polled, in microseconds. */
export async function costPerPort(
  fleet: Worker,
  pids: number[],
  { devices, ports, interval }: PollJob,
  rounds = ROUNDS,
) {
  const cpu = () => pids.reduce((sum, pid) => sum + cpuOf(pid), 0);
  await fleet.ask({});
  const before = cpu();
  await sleep(rounds * interval * 1000);
  const used = cpu() - before;
  const { polls, longestGap } = await fleet.ask<FleetReport>({});
  if (polls < devices * rounds * 0.9) throw new Error(`only ${polls} of ${devices * rounds} polls were done`);
  return { cost: used / (polls * ports), longestGap };
}

const icms: Poller = async (rig, { devices, ports, interval, v3 }) => {
  const daemon = await rig.daemon('cmsd', cmsdConfig(devices, interval, v3 ? V3 : V2C));
  await allDiscovered(daemon, devices * ports);
  await until('rates', async () => (await daemon.send('SERIES bench.sw1.if.Gi1_0_9/inBps')).length > 2);
  return daemon.child.pid!;
};

export function measurePoller(poller: Poller, job: PollJob) {
  return Rig.run(async (rig) => {
    const fleet = await rig.worker('load/fleet.ts', job);
    const pid = await poller(rig, job);
    await sleep(WARM_SECONDS * 1000);
    return (await costPerPort(fleet, [pid], job)).cost;
  });
}

async function compare(title: string, job: PollJob, peers: Record<string, Poller>) {
  const own = await measurePoller(icms, job);
  const rows = [{ poller: 'iCMS', 'µs a port': own, 'times iCMS': 1 }];
  for (const [poller, start] of Object.entries(process.env.ICMS_ALONE ? {} : peers)) {
    const cost = await measurePoller(start, job);
    rows.push({ poller, 'µs a port': cost, 'times iCMS': cost / own });
  }
  report(`${title}: ${job.devices} switches of ${job.ports} ports, every ${job.interval} s`, rows);
}

const script =
  (path: string): Poller =>
  async (rig, job) =>
    (await rig.worker(path, { job: 'poll', ...job })).pid;

export function pollV2c() {
  return compare('Polling over v2c', JOB, {
    'collectd, its own types': (rig, job) => collectd(rig, job, 2),
    'collectd, one custom type': (rig, job) => collectd(rig, job, 8),
    snmp_exporter: snmpExporter,
    'npm net-snmp, fetch only': script('peers/npm-net-snmp.ts'),
    'bare Node, decode only': script('peers/bare.ts'),
  });
}

export function pollV3() {
  return compare(
    'Polling over v3, SHA-256 and AES',
    { ...JOB, v3: true },
    {
      'collectd (SHA-1), its own types': (rig, job) => collectd(rig, job, 2),
      'collectd (SHA-1), one custom type': (rig, job) => collectd(rig, job, 8),
      snmp_exporter: snmpExporter,
    },
  );
}

/** Both at the larger fleet's interval, which is the shortest that the simulated fleet can answer. */
export async function pollTenfold() {
  const rows = [];
  for (const devices of [JOB.devices, JOB.devices * 10]) {
    const cost = await measurePoller(icms, { ...JOB, devices, interval: 8 });
    rows.push({
      switches: String(devices),
      'µs a port': cost,
      'times the first': cost / (rows[0]?.['µs a port'] ?? cost),
    });
  }
  report('Polling at ten times the size, every 8 s', rows);
}
