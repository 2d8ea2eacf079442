import type { Connection } from './connection.js';

/**
 * Closes the connection when the daemon has said nothing through `patience` beats: a frozen daemon or a cut cable
 * closes nothing itself. Beats are counted, not timed, so a client that was asleep blames no one.
 */
export function keepHeartbeat(
  connection: Connection,
  everyMs: number,
  patience: number,
  isPaused?: () => boolean,
): void {
  let heard = connection.received;
  let silent = 0;
  const timer = setInterval(() => {
    silent = connection.received === heard && !isPaused?.() ? silent + 1 : 0;
    heard = connection.received;
    if (silent === 1) connection.request('HELLO').catch(() => undefined);
    if (silent > patience) connection.close(new Error('the daemon has stopped answering'));
  }, everyMs);
  void connection.closed.then(() => clearInterval(timer));
}
