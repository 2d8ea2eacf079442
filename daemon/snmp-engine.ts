import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { newEngineId } from '../snmp/usm/engine.js';
import type { Core } from './core.js';
import { codeOf, systemReason } from './system-error.js';

interface Run {
  id: Buffer;
  boots: number;
}

/** Its clock is the process's, so that a manager sees one time from the agent, the trap port and the forwarder. */
export type SnmpEngine = Run & { startedAt: 0 };

const saved = z.object({ id: z.string().regex(/^([\da-f]{2}){5,32}$/i), boots: z.int().min(0).max(0x7fff_fff0) });
const engines = new WeakMap<Core, Promise<SnmpEngine>>();

async function nextRun(core: Core, file: string): Promise<Run> {
  try {
    const { id, boots } = saved.parse(JSON.parse(await readFile(file, 'utf8')));
    return { id: Buffer.from(id, 'hex'), boots: boots + 1 };
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') core.log.warn(`${file} is unreadable, so the SNMP engine ID is a new one`);
    return { id: newEngineId(), boots: 1 };
  }
}

async function boot(core: Core): Promise<Run> {
  // Members of a pool may share a data folder, but never an engine.
  const { member } = core.identity;
  const file = join(core.dataFolder, member ? `snmp-engine-${encodeURIComponent(member)}.json` : 'snmp-engine.json');
  const engine = await nextRun(core, file);
  try {
    await mkdir(core.dataFolder, { recursive: true });
    await writeFile(`${file}.new`, `${JSON.stringify({ ...engine, id: engine.id.toString('hex') })}\n`, {
      flush: true,
    });
    await rename(`${file}.new`, file);
    return engine;
  } catch (error) {
    core.log.warn(`cannot write ${file}: ${systemReason(error)}; the SNMP engine ID lasts for this run only`);
    // An old ID with a boot count that may come again would let recorded messages be replayed.
    return { id: newEngineId(), boots: 1 };
  }
}

/** The daemon's one SNMP engine. The first call of a run raises the boot count. Never rejects. */
export function engineOf(core: Core): Promise<SnmpEngine> {
  const engine = engines.get(core) ?? boot(core).then((run): SnmpEngine => ({ ...run, startedAt: 0 }));
  engines.set(core, engine);
  return engine;
}
