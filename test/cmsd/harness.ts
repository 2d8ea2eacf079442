import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { startCmsd } from '../../cmsd/cmsd.js';
import { cmsdSchema } from '../../cmsd/config.js';
import { loadConfig } from '../../daemon/config/load.js';
import { readFields } from '../../protocol/escape.js';
import { scratchFolder } from '../support/icms.js';
import { openLineClient } from '../support/line-client.js';
import { simulate, type SimulatorOptions } from '../support/simulator.js';

const BASE = {
  site: 'ams',
  listen: '127.0.0.1:0',
  data: './data',
  log: { level: 'error' },
  credentials: { lab: { community: 'public', writeCommunity: 'private' } },
};

/** For tests in which a device falls silent. */
export const IMPATIENT = { interval: '200ms', timeout: '60ms', retries: 1 };

/** A simulated device for the length of the current test. */
export async function device(options?: SimulatorOptions) {
  const simulator = await simulate(options);
  onTestFinished(() => simulator.close());
  return simulator;
}

/** A cmsd in the test's own process, spoken to over its real port. Devices are polled hourly unless it says otherwise. */
export async function runCmsd(config: Record<string, unknown>, files: Record<string, string> = {}) {
  const folder = scratchFolder();
  const file = join(folder, 'cmsd.yaml');
  const write = (name: string, text: string) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  };
  const configure = (next: Record<string, unknown>) =>
    write(
      'cmsd.yaml',
      stringify({ ...BASE, ...next, defaults: { interval: '1h', credentials: 'lab', ...(next.defaults as object) } }),
    );
  for (const [name, text] of Object.entries(files)) write(name, text);
  configure(config);
  const start = () => startCmsd(() => loadConfig(file, cmsdSchema));
  let daemon = await start();
  onTestFinished(() => daemon.stop());

  async function send(command: string) {
    const client = await openLineClient(daemon.core.addresses.get('listen')!.port);
    return client.send(command).finally(() => client.close());
  }
  /** The result lines; after a failure, the ERROR line is the last. */
  const ask = async (command: string) => (await send(command)).slice(0, -1);
  const status = async (token: string) => (await ask(`STATUS ${token}`))[0]?.split(' = ')[1];
  const fields = async (command: string) => Object.fromEntries((await ask(command)).flatMap(readFields));
  return {
    folder,
    get core() {
      return daemon.core;
    },
    write,
    send,
    ask,
    status,
    fields,
    becomes: (token: string, wanted: string | undefined) => expect.poll(() => status(token)).toBe(wanted),
    /** Polls now, and gives the statuses by token. */
    check: async (pattern: string) =>
      Object.fromEntries((await ask(`CHECK ${pattern}`)).map((line) => line.split(' = '))),
    reason: async (token: string) => (await fields(`WHY ${token}`)).reason,
    /** Every status that the token has changed to. */
    history: async (token: string) =>
      (await ask(`CHANGES ${token}`)).filter((line) => line.startsWith('CHANGE:')).map((line) => line.split(' ')[4]),
    problems: async () => (await ask('PROBLEMS')).map((line) => line.replace(/ since=.*/, '')),
    /** Waits for so many more polls, of all devices together. */
    async polls(count: number) {
      const polls = async () => Number((await fields('STATS')).polls);
      const wanted = (await polls()) + count;
      await expect.poll(polls).toBeGreaterThan(wanted);
    },
    reload(next: Record<string, unknown>) {
      configure(next);
      return ask('RELOAD');
    },
    async restart(next: Record<string, unknown> = config) {
      await daemon.stop();
      configure(next);
      daemon = await start();
    },
  };
}

/** One simulated device, `ams.sw1`, and a cmsd that has polled it. */
export async function watched(settings: object = {}, options?: SimulatorOptions, rest: Record<string, unknown> = {}) {
  const sw = await device(options);
  const config = { devices: [{ name: 'sw1', address: sw.address, ...settings }], ...rest };
  const cmsd = await runCmsd(config);
  await cmsd.check('ams.sw1');
  return { sw, cmsd, config };
}

/** Rows of a table, by index and column, as a simulator's `objects`. */
export function table(entry: string, rows: Record<string, Record<number, unknown>>) {
  const typed = (value: unknown) =>
    typeof value === 'number'
      ? { type: 'Integer', value }
      : typeof value === 'string'
        ? { type: 'OctetString', value: Buffer.from(value) }
        : value;
  const cells = Object.entries(rows).flatMap(([index, row]) =>
    Object.entries(row).map(([column, value]) => [`${entry}.${column}.${index}`, typed(value)]),
  );
  return Object.fromEntries(cells) as NonNullable<SimulatorOptions['objects']>;
}

/** Scalars of one group, by their arc. */
export function scalars(group: string, values: Record<number, unknown>) {
  return table(group, { 0: values });
}
