import { isProblem, STATUSES } from '../protocol/state.js';
import type { Core } from './core.js';
import { counter, type Stat } from './stats.js';
import { VERSION } from './version.js';

/** The first lines of STATS: which daemon this is, what it holds and what it costs. */
export function processStats({ identity, tokens }: Core): Stat[] {
  const counts = new Map(STATUSES.map((status) => [status, 0]));
  let problems = 0;
  for (const token of tokens.all()) {
    counts.set(token.status, (counts.get(token.status) ?? 0) + 1);
    if (isProblem(token)) problems++;
  }
  const { rss, heapUsed, external } = process.memoryUsage();
  const { user, system } = process.cpuUsage();
  return [
    { name: 'daemon', value: identity.kind },
    { name: 'version', value: VERSION },
    { name: 'uptimeSeconds', value: Math.floor(process.uptime()) },
    counter('cpuSeconds', (user + system) / 1e6),
    { name: 'memory.residentBytes', value: rss },
    { name: 'memory.heapBytes', value: heapUsed },
    { name: 'memory.externalBytes', value: external },
    { name: 'tokens', value: tokens.size },
    ...[...counts].map(([status, value]) => ({ name: 'tokens.status', value, labels: { status } })),
    { name: 'problems', value: problems },
  ];
}
