import { setTimeout as sleep } from 'node:timers/promises';
import type { DaemonProcess } from '../support/icms.js';
import { cpuOf, report, Rig, until, type Worker } from './meter.js';
import { collectd, type PollJob, snmpExporter } from './peers/debian.js';
import { AGENT_PORT, cmsdConfig, type FleetReport, V2C, V3 } from './work.js';

export const JOB: PollJob = { devices: 300, ports: 57, interval: 3, v3: false, agentPort: AGENT_PORT };
/** V8 goes on compiling for about as long. */
export const WARM_SECONDS = 45;
export const SECONDS = 120;

type Poller = (rig: Rig, job: PollJob) => number | Promise<number>;

export async function allDiscovered(daemon: DaemonProcess, tokens: number) {
  const judged = async () => {
    const stats = await daemon.fields('STATS');
    return Number(stats.tokens) - Number(stats['tokens.status.UNKNOWN']) >= tokens;
  };
  await until('every port to be discovered', judged, 900);
}

/** CPU of these processes, together and apart, for each port that the fleet saw polled, in microseconds. */
export async function costPerPort(
  fleet: Worker,
  pids: number[],
  { devices, ports, interval }: Pick<PollJob, 'devices' | 'ports' | 'interval'>,
  rounds: number,
) {
  await fleet.ask({});
  const before = pids.map(cpuOf);
  await sleep(rounds * interval * 1000);
  const used = pids.map((pid, at) => cpuOf(pid) - before[at]);
  const { polls, longestGap } = await fleet.ask<FleetReport>({});
  if (polls < devices * rounds * 0.9) throw new Error(`only ${polls} of ${devices * rounds} polls were done`);
  const costs = used.map((cpu) => cpu / (polls * ports));
  return { cost: costs.reduce((sum, cost) => sum + cost), costs, longestGap };
}

const icms: Poller = async (rig, { devices, ports, interval, v3, agentPort }) => {
  const daemon = await rig.daemon('cmsd', cmsdConfig(devices, interval, v3 ? V3 : V2C, agentPort));
  await allDiscovered(daemon, devices * ports);
  await until('rates', async () => (await daemon.send('SERIES bench.sw1.if.Gi1_0_9/inBps')).length > 2);
  return daemon.child.pid!;
};

/**
 * All run at once, each on a fleet of its own, so that the machine's swings in speed touch them alike. The time is long
 * enough to hold full garbage collections.
 */
function measure(entrants: [Poller, PollJob][]) {
  return Rig.run(async (rig) => {
    const running = [];
    for (const [at, [poller, common]] of entrants.entries()) {
      const job = { ...common, agentPort: AGENT_PORT + at };
      running.push({ job, fleet: await rig.worker('load/fleet.ts', job), pid: await poller(rig, job) });
    }
    await sleep(WARM_SECONDS * 1000);
    const measuring = running.map(({ job, fleet, pid }) => costPerPort(fleet, [pid], job, SECONDS / job.interval));
    return (await Promise.all(measuring)).map(({ cost }) => cost);
  });
}

async function compare(title: string, job: PollJob, peers: Record<string, Poller>) {
  const pollers = Object.entries({ iCMS: icms, ...(!process.env.ICMS_ALONE && peers) });
  const costs = await measure(pollers.map(([, poller]) => [poller, job]));
  report(
    `${title}: ${job.devices} switches of ${job.ports} ports, every ${job.interval} s`,
    pollers.map(([poller], at) => ({ poller, 'µs a port': costs[at], 'times iCMS': costs[at] / costs[0] })),
  );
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
  const sizes = [JOB.devices, JOB.devices * 10];
  const costs = await measure(sizes.map((devices) => [icms, { ...JOB, devices, interval: 8 }]));
  report(
    'Polling at ten times the size, every 8 s',
    costs.map((cost, at) => ({ switches: String(sizes[at]), 'µs a port': cost, 'times the first': cost / costs[0] })),
  );
}
