import { setTimeout as sleep } from 'node:timers/promises';
import type { DaemonProcess } from '../support/icms.js';
import { report, residentOf, Rig, until } from './meter.js';
import { allDiscovered, costPerPort, SECONDS } from './polling.js';
import { cmsdConfig } from './work.js';

const DEVICES = 10_000;
const INTERVAL = 30;
const DEAD_EVERY = 10;

/** Resident as it runs, and the heap and buffers that a full collection leaves. */
async function memoryOf(daemon: DaemonProcess) {
  const resident = residentOf(daemon.child.pid!);
  await daemon.ask('CLEAR');
  const stats = await daemon.fields('STATS');
  const series = Number(stats['series.bytes'] ?? 0);
  return {
    resident: resident - series,
    live: Number(stats['memory.heapBytes']) + Number(stats['memory.externalBytes']) - series,
    series,
  };
}

export function scale(ports: number) {
  return Rig.run(async (rig) => {
    const job = { devices: DEVICES, ports, interval: INTERVAL, v3: false };
    const fleet = await rig.worker('load/fleet.ts', job);
    const idle = await Rig.run(async (brief) =>
      residentOf((await brief.daemon('masterd', { sources: [] })).child.pid!),
    );
    const started = performance.now();
    const cmsd = await rig.daemon('cmsd', cmsdConfig(DEVICES, INTERVAL));
    const master = await rig.daemon('masterd', { sources: [cmsd.address] });
    for (const daemon of [cmsd, master]) await allDiscovered(daemon, DEVICES * (ports + 1));
    const discovered = (performance.now() - started) / 1000;

    await sleep(INTERVAL * 1000);
    await fleet.ask({ deadEvery: DEAD_EVERY });
    const lateBefore = Number((await cmsd.fields('STATS'))['polls.late']);
    await until(
      'the dead to be DOWN',
      async () => (await master.ask('PROBLEMS *.sw*9')).length >= DEVICES / DEAD_EVERY,
      300,
    );
    const dying = await fleet.ask<{ longestGap: number }>({});
    const live = { ...job, devices: DEVICES - DEVICES / DEAD_EVERY };
    const { cost, longestGap } = await costPerPort(fleet, [cmsd.child.pid!], live, SECONDS / INTERVAL);
    const late = Number((await cmsd.fields('STATS'))['polls.late']) - lateBefore;
    report(`${DEVICES} switches of ${ports} ports, every ${INTERVAL} s; then a tenth die`, [
      {
        'all known after, s': discovered,
        'µs a port': cost,
        'late polls until then': String(lateBefore),
        'late polls since': String(late),
        'longest gap at a live device, s': Math.max(longestGap, dying.longestGap).toFixed(2),
      },
    ]);
    const rows = [];
    for (const daemon of [cmsd, master]) {
      const { resident, live, series } = await memoryOf(daemon);
      const each = (bytes: number) => String(Math.round(bytes / (DEVICES * ports)));
      rows.push({
        daemon: daemon.kind,
        resident: each(resident),
        'above an empty daemon': each(resident - idle),
        'live heap and buffers': each(live),
        'graph window so far, besides': each(series),
      });
    }
    report('Bytes a port, of the whole process', rows);
  });
}
