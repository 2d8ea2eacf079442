import type { Connection } from './connection.js';
import { formatDuration } from './time.js';

export const BEATS: number = 5;

/**
 * Closes a connection on which nothing has come for `silenceMs`, and sends HELLO so that a live peer always has
 * something to say. It counts beats rather than time, so a pause of our own is not blamed on the peer.
 */
export function watchSilence(connection: Connection, silenceMs: number, isExcused?: () => boolean): void {
  let received = connection.received;
  let missed = 0;
  let asking = false;
  const answered = (): void => void (asking = false);
  const timer = setInterval(() => {
    missed = connection.received === received && !isExcused?.() ? missed + 1 : 0;
    received = connection.received;
    if (missed >= BEATS) return connection.close(new Error(`no answer for ${formatDuration(silenceMs)}`));
    if (asking) return;
    asking = true;
    connection.request('HELLO').then(answered, answered);
  }, silenceMs / BEATS);
  void connection.closed.then(() => clearInterval(timer));
}
