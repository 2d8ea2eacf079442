import { hostname } from 'node:os';
import { toSegment } from '../protocol/token.js';
import { Daemon } from '../daemon/daemon.js';
import { Claims } from './claims.js';
import type { MasterdConfig } from './config.js';
import { Router } from './router.js';
import { Sources } from './sources.js';

export function startMasterd(load: () => MasterdConfig | Promise<MasterdConfig>): Promise<Daemon<MasterdConfig>> {
  return Daemon.start({
    load,
    identify: identifyMasterd,
    build: (core) => {
      const claims = new Claims(core);
      return { feed: new Router(core, claims), components: [new Sources(core, claims)] };
    },
  });
}

/** The name tells masters apart, for one that follows several and for those that share a store. */
export function identifyMasterd({ listen }: MasterdConfig): { kind: 'masterd'; name: string } {
  return { kind: 'masterd', name: toSegment(`masterd ${hostname()} ${listen.port}`) };
}
