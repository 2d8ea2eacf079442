import type { Socket } from 'node:net';
import { messageOf } from '../protocol/errors.js';
import type { Log } from './log.js';

const IDLE_MS = 30_000;
const PROBE_INTERVAL_MS = 5000;
const PROBES = 4;
// Also bounds how long a peer may keep its window shut, so it leaves room for someone paging through HISTORY.
const UNACKNOWLEDGED_MS = 10 * 60_000;

/** Has the kernel find a dead peer on a long-lived connection. Node's own keep-alive is the fallback. */
export function keepAlive(socket: Socket, log: Log): void {
  socket.setKeepAlive(true, IDLE_MS);
  import('net-keepalive')
    .then(({ default: tuning }) => {
      if (socket.destroyed) return;
      tuning.setKeepAliveInterval(socket, PROBE_INTERVAL_MS);
      tuning.setKeepAliveProbes(socket, PROBES);
      tuning.setUserTimeout(socket, UNACKNOWLEDGED_MS);
    })
    .catch((error: unknown) => {
      log.warnRarely('keepalive', `net-keepalive is unusable (${messageOf(error)}); using Node's own keep-alive`);
    });
}
