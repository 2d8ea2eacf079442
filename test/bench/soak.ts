import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../support/ports.js';
import { tcpRelay } from '../support/tcp-relay.js';
import { openFilesOf, report, residentOf, Rig } from './meter.js';
import { allDiscovered, JOB } from './polling.js';
import { cmsdConfig } from './work.js';

const MINUTES = 15;
const COMMANDS = [
  'SUB ALL',
  'TRAPON',
  'FOLLOW',
  'STATUS ALL',
  'HISTORY LAST 500',
  'PROBE bench.sw7/sysDescr',
  'WHY bench.sw3',
  'PROBLEMS',
  'CHECK bench.sw9',
];

/** 500 traps a second; five clients a second that stay for two and then vanish; the link cut twice a minute. */
export function soak() {
  return Rig.run(async (rig) => {
    const port = await freePort();
    await rig.worker('load/fleet.ts', JOB);
    const cmsd = await rig.daemon('cmsd', {
      ...cmsdConfig(JOB.devices, 5),
      retention: '2m',
      traps: { listen: `127.0.0.1:${port}` },
    });
    const link = await tcpRelay(cmsd.port, (step) => rig.atEnd(step));
    const master = await rig.daemon('masterd', { sources: [`127.0.0.1:${link.port}`], retention: '2m' });
    await allDiscovered(master, JOB.devices * JOB.ports);
    const sending = (await rig.worker('load/trap-sender.ts', {})).ask<{ sent: number }>({
      port,
      rate: 500,
      seconds: MINUTES * 60,
    });
    let visits = 0;
    const visit = () => {
      const socket = connect(visits % 2 ? cmsd.port : master.port, '127.0.0.1').on('error', () => {});
      socket.resume().write(`${COMMANDS[visits++ % COMMANDS.length]}\n`);
      setTimeout(() => socket.destroy(), 2000);
    };
    const timers = [setInterval(visit, 200), setInterval(() => link.set('open'), 29_000)];
    const rows = [];
    for (let minute = 1; minute <= MINUTES; minute++) {
      await sleep(60_000);
      const row: Record<string, string> = { minute: String(minute) };
      for (const daemon of [cmsd, master]) {
        row[`${daemon.kind} resident MB`] = (residentOf(daemon.child.pid!) / 1e6).toFixed(0);
        await daemon.ask('CLEAR');
        row[`${daemon.kind} heap MB`] = (Number((await daemon.fields('STATS'))['memory.heapBytes']) / 1e6).toFixed(1);
        row[`${daemon.kind} files`] = String(openFilesOf(daemon.child.pid!));
      }
      rows.push(row);
    }
    timers.forEach(clearInterval);
    const [{ sent }, { 'traps.kept': kept }, { gaps }] = [
      await sending,
      await cmsd.fields('STATS'),
      await master.fields('STATS'),
    ];
    report(`Soak: ${visits} clients, ${kept} of ${sent} traps kept, ${gaps} gaps`, rows);
  });
}
