import type { Connection } from '../protocol/connection.js';
import { formatDuration } from '../protocol/time.js';

const BEATS = 5;

/**
 * Closes a connection on which nothing has come for `silence` ms, and sends HELLO so that a live peer always has
 * something to say. It counts beats rather than time, so a pause of our own is not blamed on the peer.
 */
export function watchSilence(connection: Connection, silence: () => number, excused: () => boolean): void {
  let received = connection.received;
  let missed = 0;
  let asking = false;
  const beat = (): void => {
    missed = connection.received === received && !excused() ? missed + 1 : 0;
    received = connection.received;
    if (missed >= BEATS) return connection.close(new Error(`no answer for ${formatDuration(silence())}`));
    timer = setTimeout(beat, silence() / BEATS);
    if (asking) return;
    asking = true;
    const answered = (): void => void (asking = false);
    connection.request('HELLO').then(answered, answered);
  };
  let timer = setTimeout(beat, silence() / BEATS);
  void connection.closed.then(() => clearTimeout(timer));
}
