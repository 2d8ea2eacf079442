import { Counter, Gauge, Registry } from 'prom-client';
import type { Pattern } from '../../protocol/pattern.js';
import { isProblem } from '../../protocol/state.js';
import type { Core } from '../core.js';
import { Pace } from '../pace.js';
import type { Stat } from '../stats.js';
import type { MetricsConfig } from './config.js';

export const METRICS_TYPE: string = Registry.PROMETHEUS_CONTENT_TYPE;

const CHUNK = 64 * 1024;

function snakeCase(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/\W+/g, '_')
    .toLowerCase();
}

/** `traps.dropped` is `icms_traps_dropped_total`. Prometheus wants seconds where STATS has milliseconds. */
function conventional({ name, value, counter }: Stat): [name: string, value: number] {
  const snake = snakeCase(name);
  const [base, scale] = snake.endsWith('_ms') ? [snake.replace(/ms$/, 'seconds'), 1000] : [snake, 1];
  return [`icms_${base}${counter && !base.endsWith('_total') ? '_total' : ''}`, Number(value) / scale];
}

function labelsOf({ labels = {} }: Stat): Record<string, string> {
  return Object.fromEntries(Object.entries(labels).map(([name, value]) => [snakeCase(name), value]));
}

/** What STATS shows, as far as it is numbers. */
export function statsText(stats: readonly Stat[]): Promise<string> {
  const registry = new Registry();
  const families = new Map<string, Stat[]>();
  for (const stat of stats.filter(({ value }) => Number.isFinite(value))) {
    const [name] = conventional(stat);
    const family = families.get(name) ?? [];
    families.set(name, family);
    family.push(stat);
  }
  for (const [name, family] of families) {
    const labelNames = [...new Set(family.flatMap((stat) => Object.keys(labelsOf(stat))))];
    const settings = { name, help: `${family[0]?.name} of STATS.`, labelNames, registers: [registry] };
    const metric = family[0]?.counter ? new Counter(settings) : new Gauge(settings);
    // A total beside its labelled shares would count twice in a sum.
    const samples = labelNames.length > 0 ? family.filter((stat) => Object.keys(labelsOf(stat)).length > 0) : family;
    for (const stat of samples) metric.inc(labelsOf(stat), conventional(stat)[1]);
  }
  const textOf = (name: string): string => String(stats.find((stat) => stat.name === name)?.value);
  const info = { name: 'icms_info', help: 'Which daemon this is.', labelNames: ['daemon', 'version'] };
  new Gauge({ ...info, registers: [registry] }).set({ daemon: textOf('daemon'), version: textOf('version') }, 1);
  return registry.metrics();
}

/** Each token's items once, however many of the patterns it matches: Prometheus refuses a repeated series. */
function* matchingAny<Item extends { token: string }>(
  patterns: readonly Pattern[],
  find: (pattern: Pattern) => Iterable<Item>,
): Generator<Item> {
  for (const [position, pattern] of patterns.entries()) {
    const earlier = patterns.slice(0, position);
    for (const item of find(pattern)) if (!earlier.some((other) => other.matches(item.token))) yield item;
  }
}

function heading(name: string, help: string): string {
  return `\n# HELP ${name} ${help}\n# TYPE ${name} gauge\n`;
}

/** Written here, a line at a time, because prom-client renders a whole registry in one turn of the event loop. */
function* tokenLines({ tokens, feed }: Core, config: MetricsConfig): Generator<string> {
  const problems: string[] = [];
  yield heading('icms_token_status', '1 for the status that the token has now.');
  for (const token of matchingAny(config.tokens, (pattern) => tokens.matching(pattern))) {
    // Token names hold nothing that a label would have to escape.
    const sample = `{token="${token.token}",status="${token.status}"} 1\n`;
    if (isProblem(token)) problems.push(sample);
    yield `icms_token_status${sample}`;
  }
  yield heading('icms_token_problem', '1 for each token that PROBLEMS lists.');
  for (const sample of problems) yield `icms_token_problem${sample}`;
  if (config.readings.length === 0) return;
  yield heading('icms_reading', 'The latest number polled.');
  for (const { token, informational, value } of matchingAny(config.readings, (each) => feed.readings?.(each) ?? [])) {
    const labels = `token="${token}",informational=${JSON.stringify(informational)}`;
    if (Number.isFinite(value)) yield `icms_reading{${labels}} ${value}\n`;
  }
}

/** The body of /metrics, in pieces, with the event loop shared in between. */
export async function* metricsText(core: Core, config: MetricsConfig): AsyncGenerator<string> {
  await core.journal.settled();
  let chunk = await statsText([...core.stats.read(), { name: 'healthy', value: Number(core.health.isWell) }]);
  const pace = new Pace();
  for (const line of tokenLines(core, config)) {
    if ((chunk += line).length < CHUNK) continue;
    yield chunk;
    chunk = '';
    if (pace.due) await pace.rest();
  }
  yield chunk;
}
