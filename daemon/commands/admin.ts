import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { formatField, textLine } from '../../protocol/escape.js';
import { statField } from '../stats.js';
import type { Handlers } from './call.js';

let collectGarbage: (() => void) | undefined;

/** V8 hands the collector only to contexts made after the flag is set, which spares users a command-line flag. */
function garbageCollector(): () => void {
  setFlagsFromString('--expose-gc');
  return runInNewContext('gc') as () => void;
}

export const ADMIN_COMMANDS: Handlers<'CLEAR' | 'RELOAD' | 'SHUTDOWN' | 'STATS'> = {
  CLEAR: () => {
    (collectGarbage ??= garbageCollector())();
    return [];
  },
  RELOAD: async ({ core }) => (await core.lifecycle.reload()).map((change) => textLine(change)),
  SHUTDOWN: ({ core, session }) => {
    const stop = (): void => void core.lifecycle.stop();
    if (session) session.askedToStop = true;
    if (session) session.afterReply(stop);
    else setImmediate(stop);
    return [];
  },
  STATS: ({ core }) => core.stats.read().map(statField).map(formatField),
};
