import { expect, onTestFinished } from 'vitest';
import { CREDENTIALS } from '../../daemon/journal/informs.js';
import { cmsd, type DaemonProcess, masterd } from '../../support/icms.js';
import { freePort } from '../../support/ports.js';
import { type Postgres, sql } from '../../support/postgres.js';
import { simulate, type Simulator, Value } from '../../support/simulator.js';
import { tcpRelay } from '../../support/tcp-relay.js';

export const LEASE_MS = 3000;
const NAMES = ['a', 'b', 'c'];
/** Each member probes for an object of its own, which shows a device who is polling it. */
const probeOf = (member: string) => `1.3.6.1.4.1.8072.9999.9.${NAMES.indexOf(member) + 1}.0`;

export interface Member {
  name: string;
  daemon: DaemonProcess;
  config: object;
  trapPort: number;
  /** Its way to the database. */
  relay: Awaited<ReturnType<typeof tcpRelay>>;
}

interface Plan {
  devices: number;
  device?: (name: string) => object;
  config?: object;
  interval?: string;
}

/** Three members over simulated switches sw0, sw1, ... with one port each, and a masterd over them. */
export async function pooledSite(postgres: Postgres, plan: Plan) {
  const store = await postgres.database();
  const devices = new Map<string, Simulator>();
  /** By device token: the member behind each poll, in order. */
  const polls = new Map<string, string[]>();
  for (let at = 0; at < plan.devices; at++) {
    const device = await simulate({ host: `127.9.${at >> 7}.${(at & 127) + 1}`, ports: 1 });
    onTestFinished(() => device.close());
    devices.set(`ams.sw${at}`, device);
    polls.set(`ams.sw${at}`, []);
    for (const name of NAMES) device.set(probeOf(name), () => (polls.get(`ams.sw${at}`)!.push(name), Value.integer(1)));
  }
  const entries = [...devices].map(([token, { address }]) => ({
    name: token.slice(4),
    address,
    ...plan.device?.(token),
  }));
  const join = async (name: string): Promise<Member> => {
    const [relay, trapPort] = [await tcpRelay(postgres.port), await freePort()];
    const { interval = '1s' } = plan;
    const config = {
      site: 'ams',
      member: name,
      store: store.replace(`:${postgres.port}`, `:${relay.port}`),
      lease: `${LEASE_MS}ms`,
      credentials: CREDENTIALS,
      defaults: {
        credentials: 'lab',
        interval,
        timeout: '1s',
        retries: 1,
        control: true,
        profiles: 'interfaces',
        probe: probeOf(name),
      },
      traps: { listen: `127.0.0.1:${trapPort}` },
      devices: entries,
      ...plan.config,
    };
    return { name, config, relay, trapPort, daemon: await cmsd(config) };
  };
  const members = await Promise.all(NAMES.map((name) => join(name)));
  const master = await masterd(members.map(({ daemon }) => daemon));

  const owners = async () => {
    const rows = await sql(store, 'SELECT token, member FROM icms.owners');
    return new Map<string, string>(rows.map(({ token, member }) => [token, member]));
  };
  const site = {
    store,
    devices,
    polls,
    members,
    master,

    owners,
    ownerOf: async (token: string) => {
      const name = (await owners()).get(token);
      return members.find((member) => member.name === name)!;
    },
    /** The lines of the master's history in which a device or a part of one changes from a known status. */
    changes: async () =>
      (await master.ask('CHANGES ams.*'))
        .map((line) => line.split(' '))
        .filter(([prefix, , , old]) => prefix === 'CHANGE:' && old !== 'UNKNOWN')
        .map((words) => words.slice(2, 5).join(' ')),
    /** Waits until these members have even shares of everything, and the master knows every token's state. */
    async settles(present = members) {
      const units = plan.devices + ((plan.config as { groups?: [] })?.groups?.length ?? 0);
      const held = () =>
        Promise.all(present.map(async ({ daemon }) => Number((await daemon.fields('STATS'))['pool.held'])));
      const isEven = (sizes: number[]) =>
        sizes.reduce((a, b) => a + b) === units && Math.max(...sizes) - Math.min(...sizes) <= 1;
      await expect.poll(held, { interval: 100 }).toSatisfy(isEven);
      const known = async (daemons: DaemonProcess[]) =>
        (await Promise.all(daemons.map((daemon) => daemon.ask('STATUS ams.*'))))
          .flat()
          .filter((line) => / = (?!UNKNOWN)/.test(line))
          .sort();
      const count = async () => (await known(present.map(({ daemon }) => daemon))).length;
      await expect.poll(count, { interval: 100 }).toBe(units + plan.devices);
      await expect.poll(async () => (await known([master])).length, { interval: 100 }).toBe(units + plan.devices);
    },
  };
  await site.settles();
  return site;
}
