import { counter, type Stat } from '../daemon/stats.js';
import type { Fleet } from './fleet.js';
import type { Condition } from './polling/reachability.js';

const SLOWEST_SHOWN = 5;
const CONDITIONS: readonly Condition[] = ['new', 'up', 'unreadable', 'down', 'unreachable'];

function counters(name: string, label: string, counts: Readonly<Partial<Record<string, number>>>): Stat[] {
  return Object.entries(counts).map(([key, count = 0]) => counter(name, count, { [label]: key }));
}

export function fleetStats(fleet: Fleet): Stat[] {
  const devices = [...fleet.devices()];
  const snmp = fleet.manager.stats();
  const answering = devices.filter(({ reach }) => reach.condition === 'up' && !reach.silent);
  const slowest = answering.sort((a, b) => b.pollMs - a.pollMs).slice(0, SLOWEST_SHOWN);
  const monitors = devices.flatMap(({ parts }) => parts.monitors);
  return [
    { name: 'devices', value: devices.length },
    ...CONDITIONS.map((condition) => ({
      name: 'devices.now',
      value: devices.filter(({ reach }) => reach.condition === condition).length,
      labels: { condition },
    })),
    ...fleet.tally.stats(),
    { name: 'polls.waiting', value: fleet.scheduler.backlog },
    ...slowest.map(({ config, pollMs }) => ({
      name: 'polls.slowestMs',
      value: Math.round(pollMs),
      labels: { device: config.name },
    })),
    { name: 'series.bytes', value: monitors.reduce((sum, { rows }) => sum + (rows?.series.bytes ?? 0), 0) },
    { name: 'commands.running', value: fleet.programs.running },
    { name: 'commands.waiting', value: fleet.programs.waiting },
    ...(['sent', 'received', 'retries', 'timeouts', 'surplus'] as const).map((key) =>
      counter(`snmp.${key}`, snmp[key]),
    ),
    { name: 'snmp.inFlight', value: snmp.inFlight },
    { name: 'snmp.queued', value: snmp.queued },
    ...counters('snmp.dropped', 'reason', snmp.drops),
    ...counters('snmp.droppedFrom', 'source', snmp.dropSources),
    ...counters('snmp.v3Failures', 'reason', snmp.v3Failures),
  ];
}
