import { expect, onTestFinished, test } from 'vitest';
import { cmsd, type DaemonProcess, masterd } from '../support/icms.js';
import { freePort } from '../support/ports.js';
import { Postgres } from '../support/postgres.js';
import { lacks } from '../support/programs.js';
import { simulate, type Simulator } from '../support/simulator.js';
import { numbersIn } from '../support/site.js';
import { tcpRelay } from '../support/tcp-relay.js';
import { daemonFaults, databaseFaults, type Fault, linkFaults, wreak } from './faults.js';
import { LANE_SIZE, sendInforms, togglePort } from './traffic.js';

const LONG = process.env.ICMS_CHAOS === 'long';
const SEED = Number(process.env.ICMS_SEED ?? 7160);
const TIME_LIMIT = LONG ? 3_600_000 : 240_000;
const LANES = 4;
const SETTLING = { timeout: 120_000, interval: 500 };

interface Site {
  name: string;
  devices: Simulator[];
  pollers: { daemon: DaemonProcess; trapPort: number }[];
}

async function startSite(name: string, deviceCount: number, members: object[]): Promise<Site> {
  const devices = await Promise.all(
    Array.from({ length: deviceCount }, (_, at) => simulate({ host: `127.0.9.${at + 1}` })),
  );
  onTestFinished(async () => void (await Promise.all(devices.map((device) => device.close()))));
  const config = {
    site: name,
    credentials: { lab: { community: 'public' } },
    defaults: { credentials: 'lab', interval: '1s', timeout: '2s' },
    flap: { changes: 1000 },
    devices: devices.map(({ address }, at) => ({ name: `sw${at}`, address })),
  };
  const start = async (member: object) => {
    const trapPort = await freePort();
    return { trapPort, daemon: await cmsd({ ...config, ...member, traps: { listen: `127.0.0.1:${trapPort}` } }) };
  };
  return { name, devices, pollers: await Promise.all(members.map(start)) };
}

/** Runs traffic through the sites and two masters under faults, and then checks every event at both masters. */
async function survive(sites: Site[], extraFaults: Fault[], goal: { faults: number; informs: number }) {
  const pollers = sites.flatMap((site) => site.pollers.map(({ daemon }) => daemon));
  const faults = [...extraFaults, ...pollers.flatMap((daemon) => daemonFaults('cmsd', daemon))];
  const startMaster = async () => {
    const relays = await Promise.all(pollers.map(({ port }) => tcpRelay(port)));
    const master = await masterd(
      relays.map(({ port }) => ({ address: `127.0.0.1:${port}` })),
      { silence: '2s' },
    );
    faults.push(...daemonFaults('masterd', master), ...relays.flatMap(linkFaults));
    return master;
  };
  const masters = [await startMaster(), await startMaster()];
  const tokenCount = sites.reduce((sum, { devices }) => sum + 1 + devices.length * 3, 0);
  const allUp = async (master: DaemonProcess) => (await master.ask('STATUS ALL')).map((line) => line.split(' = ')[1]);
  for (const master of masters) await expect.poll(() => allUp(master), SETTLING).toEqual(Array(tokenCount).fill('UP'));

  let [going, informs] = [true, 0];
  const traffic = sites.map(async ({ name, devices, pollers }) => {
    const lanes = Array.from({ length: LANES }, (_, lane) =>
      sendInforms(
        devices[0].host,
        pollers[lane % pollers.length].trapPort,
        lane,
        () => informs++,
        () => going,
      ),
    );
    const toggles = devices.map((device, at) =>
      togglePort(
        device,
        () => masters[0].status(`${name}.sw${at}.if.Gi0_1`),
        () => going,
      ),
    );
    return { name, lanes: await Promise.all(lanes), downs: await Promise.all(toggles) };
  });
  const tally = await wreak(faults, SEED, (count) => count >= goal.faults && informs >= goal.informs).finally(
    () => (going = false),
  );
  const sent = await Promise.all(traffic);
  let missing = 0;

  for (const master of masters) await expect.poll(() => allUp(master), SETTLING).toEqual(Array(tokenCount).fill('UP'));
  for (const [at, { name, lanes, downs }] of sent.entries()) {
    const origin = sites[at].pollers[0].daemon;
    await expect
      .poll(async () => (await origin.ask('HISTORY')).length, SETTLING)
      .toBeGreaterThanOrEqual(lanes.flat().length);
    const numbers = numbersIn(await origin.ask('HISTORY'));
    expect(lanes.map((_, lane) => numbers.filter((number) => Math.floor(number / LANE_SIZE) === lane))).toEqual(lanes);
    // What a pool member saw without the database is left out if it then loses the device, and a gap says how much.
    const unaccountedFor = async () => {
      const lines = await origin.ask('CHANGES');
      const leftOut = lines.reduce(
        (sum, line) => sum + Number(/GAP .*?(\d+) state changes seen by/.exec(line)?.[1] ?? 0),
        0,
      );
      missing = 0;
      for (const [device, count] of downs.entries()) {
        const statuses = lines
          .filter((line) => line.includes(` ${name}.sw${device}.if.Gi0_1 `))
          .map((line) => line.split(' ')[4]);
        const kept = Math.min(count, statuses.length >> 1);
        expect(statuses).toEqual(['UP', ...Array(kept).fill(['DOWN', 'UP']).flat()]);
        missing += count - kept;
      }
      return missing - leftOut;
    };
    await expect.poll(unaccountedFor, { ...SETTLING, timeout: 30_000 }).toBeLessThanOrEqual(0);
    for (const master of masters) {
      for (const command of [`HISTORY ${name}.*`, `CHANGES ${name}.*`]) {
        const expected = await origin.ask(command);
        await expect
          .poll(async () => (await master.ask(command)).length, SETTLING)
          .toBeGreaterThanOrEqual(expected.length);
        expect(await master.ask(command)).toEqual(expected);
      }
    }
  }
  for (const master of masters) {
    const gaps = (await master.ask('CHANGES')).filter((line) => line.includes(' GAP '));
    expect(gaps.filter((line) => !line.includes('seen by pool member'))).toEqual([]);
  }
  for (const { log } of [...pollers, ...masters]) expect(log).not.toContain('internal error');

  const changes = 2 * sent.flatMap(({ downs }) => downs).reduce((sum, count) => sum + count);
  const total = Object.values(tally).reduce((sum, count) => sum + count);
  if (LONG)
    console.log(
      `Seed ${SEED}: ${total} faults, ${informs} informs and ${changes} changes; none doubled, and ${2 * missing} changes lost to a reported gap.`,
      tally,
    );
}

test('three cmsds and two masters lose and double nothing', { timeout: TIME_LIMIT }, async () => {
  const sites = await Promise.all(['ams', 'lon', 'nyc'].map((name) => startSite(name, 2, [{}])));
  await survive(sites, [], LONG ? { faults: 200, informs: 100_000 } : { faults: 12, informs: 1000 });
});

test.skipIf(lacks('initdb'))(
  'a pool of three and two masters lose and double nothing',
  { timeout: TIME_LIMIT },
  async () => {
    const postgres = await Postgres.start({ durable: true });
    onTestFinished(() => postgres.dispose());
    const members = ['a', 'b', 'c'].map((member) => ({ member, store: postgres.url(), lease: '2s' }));
    const site = await startSite('ams', 6, members);
    await survive(
      [site],
      databaseFaults(postgres),
      LONG ? { faults: 100, informs: 10_000 } : { faults: 8, informs: 300 },
    );
  },
);
