// Sends five-varbind linkDown traps from one device's address at a steady rate: evenly, or in a burst each millisecond.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { linkDown } from '../trap.js';
import { hostOf } from '../work.js';
import { serve } from '../worker.js';

const datagrams = Array.from({ length: 5700 }, (_, at) => linkDown((at % 57) + 1, at));

serve<{ port: number; rate: number; seconds: number; evenly?: boolean }>(async ({ port, rate, seconds, evenly }) => {
  const socket = createSocket('udp4').bind(0, hostOf(0));
  await once(socket, 'listening');
  socket.connect(port, '127.0.0.1');
  await once(socket, 'connect');
  const started = performance.now();
  let sent = 0;
  while (sent < rate * seconds) {
    const due = Math.min(((performance.now() - started) * rate) / 1000, rate * seconds, sent + 500);
    while (sent < due) socket.send(datagrams[sent++ % datagrams.length]);
    if (!evenly && sent * 1000 >= (performance.now() - started) * rate) await sleep(1);
  }
  const reached = sent / ((performance.now() - started) / 1000);
  await sleep(10);
  socket.close();
  return { sent, reached };
});
