import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../support/ports.js';
import { Postgres, sql } from '../support/postgres.js';
import { report, Rig, until } from './meter.js';
import { costPerPort, JOB } from './polling.js';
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

/** Each member polls as many devices as the lone cmsd does. */
export async function pool() {
  const interval = 5;
  const measure = (members: string[]) =>
    Rig.run(async (rig) => {
      const job = { ...JOB, interval, devices: JOB.devices * Math.max(1, members.length) };
      const fleet = await rig.worker('load/fleet.ts', job);
      const store = members.length > 0 ? await database(rig) : undefined;
      const configs = store ? members.map((member) => ({ store, member })) : [{}];
      const daemons = await Promise.all(
        configs.map((own) => rig.daemon('cmsd', { ...cmsdConfig(job.devices, interval), ...own })),
      );
      const isEven = async () => {
        const counts = await Promise.all(
          daemons.map(async (daemon) => Number((await daemon.fields('STATS'))['tokens.status.UP'])),
        );
        return counts.every((count) => Math.abs(count / (JOB.devices * (JOB.ports + 1)) - 1) < 0.1);
      };
      await until('even shares', isEven, 300);
      await sleep(8 * interval * 1000);
      return (
        await costPerPort(
          fleet,
          daemons.map(({ child }) => child.pid!),
          job,
        )
      ).cost;
    });
  const [lone, pooled] = [await measure([]), await measure(['a', 'b', 'c'])];
  report(`Polling in a pool: ${JOB.devices} switches for each cmsd, every ${interval} s`, [
    { poller: 'a lone cmsd on SQLite', 'µs a port': lone, 'times the lone': 1 },
    { poller: 'three members on PostgreSQL', 'µs a port': pooled, 'times the lone': pooled / lone },
  ]);
}
