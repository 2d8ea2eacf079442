import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../support/ports.js';
import { Postgres, sql } from '../support/postgres.js';
import { report, Rig, until } from './meter.js';
import { costPerPort, JOB, SECONDS, WARM_SECONDS } from './polling.js';
import { cmsdConfig } from './work.js';

async function database(rig: Rig) {
  const postgres = await Postgres.start({ durable: true });
  rig.atEnd(() => postgres.dispose());
  return postgres.url();
}

/** Traps are offered faster than the database takes them, and counted there. */
export function postgresEvents() {
  return Rig.run(async (rig) => {
    const [store, port] = [await database(rig), await freePort()];
    const daemon = await rig.daemon('cmsd', { ...cmsdConfig(0, 30), store, traps: { listen: `127.0.0.1:${port}` } });
    const sender = await rig.worker('load/trap-sender.ts', {});
    const stored = async () => Number((await sql(store, 'SELECT count(*) FROM icms.traps'))[0].count);
    const rows = [];
    for (const rate of [10_000, 20_000, 40_000, 60_000]) {
      const [before, started] = [await stored(), performance.now()];
      const { sent } = await sender.ask<{ sent: number }>({ port, rate, seconds: 10 });
      // A read waits for the commit of all that came before it.
      await until('the queue to empty', async () => (await daemon.fields('STATS'))['journal.pending'] === '0');
      const seconds = (performance.now() - started) / 1000;
      const kept = (await stored()) - before;
      rows.push({
        'offered a second': String(rate),
        'stored a second': String(Math.round(kept / seconds)),
        lost: String(sent - kept),
      });
    }
    report('Events into PostgreSQL, with fsync, on the same machine; 10 s each', rows);
  });
}

/**
 * Each member polls as many devices as the lone cmsd does. They run at the same time, since the difference is smaller
 * than the machine's own swings.
 */
export function pool() {
  const [interval, members, each] = [5, ['a', 'b', 'c'], JOB.devices];
  return Rig.run(async (rig) => {
    const job = { ...JOB, interval, devices: each * (members.length + 1) };
    const fleet = await rig.worker('load/fleet.ts', job);
    const store = await database(rig);
    const { devices, ...common } = cmsdConfig(job.devices, interval);
    const daemons = await Promise.all([
      rig.daemon('cmsd', { ...common, devices: devices.slice(0, each) }),
      ...members.map((member) => rig.daemon('cmsd', { ...common, devices: devices.slice(each), store, member })),
    ]);
    const isEven = async () => {
      const stats = await Promise.all(daemons.map((daemon) => daemon.fields('STATS')));
      return stats.every((fields) => Math.abs(Number(fields['tokens.status.UP']) / (each * (JOB.ports + 1)) - 1) < 0.1);
    };
    await until('even shares', isEven, 300);
    await sleep(WARM_SECONDS * 1000);
    const { costs } = await costPerPort(
      fleet,
      daemons.map(({ child }) => child.pid!),
      job,
      SECONDS / interval,
    );
    const lone = costs[0] * daemons.length;
    const pooled = (costs.slice(1).reduce((sum, cost) => sum + cost) * daemons.length) / members.length;
    report(`Polling in a pool: ${each} switches for each cmsd, every ${interval} s`, [
      { poller: 'a lone cmsd on SQLite', 'µs a port': lone, 'times the lone': 1 },
      { poller: 'three members on PostgreSQL', 'µs a port': pooled, 'times the lone': pooled / lone },
    ]);
  });
}
