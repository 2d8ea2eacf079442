import type { Component } from '../daemon/component.js';
import { ConfigError } from '../daemon/config/error.js';
import type { Core } from '../daemon/core.js';
import { Daemon } from '../daemon/daemon.js';
import type { Feed } from '../daemon/feed.js';
import { loadMibs, Mib } from '../snmp/mib/index.js';
import { compileCatalog } from './catalog.js';
import { feedOf } from './commands/feed.js';
import type { CmsdConfig } from './config.js';
import { fleetStats } from './fleet-stats.js';
import { Fleet } from './fleet.js';
import { Groups } from './groups/groups.js';
import { Mibs } from './mibs.js';
import { warnOfNamesakes } from './pool/namesakes.js';
import { Pool } from './pool/pool.js';
import { FleetProxy } from './proxy/proxy.js';
import { AlarmRules } from './traps/alarm-rules.js';
import { Alarms } from './traps/alarms.js';
import { Traps } from './traps/traps.js';
import { configWarnings } from './warnings.js';

function warnerOf({ log }: Core): Component<CmsdConfig> {
  const commit = (config: CmsdConfig): string[] => {
    for (const warning of configWarnings(config)) log.warn(warning);
    return [];
  };
  return { prepare: (config) => ({ commit: () => commit(config) }), stop: () => undefined };
}

/** The one place where the parts of a cmsd are put together. */
function build(core: Core): { feed: Feed; components: Component<CmsdConfig>[] } {
  const mibs = new Mibs(core);
  const fleet = new Fleet(core, mibs);
  const groups = new Groups(core, fleet);
  const alarms = new Alarms(core, fleet, mibs);
  core.stats.add(() => fleetStats(fleet));
  const components = [warnerOf(core), mibs, fleet, groups, alarms, new Traps(core, fleet, mibs, alarms)];
  const { member } = core.identity;
  if (member !== undefined) components.push(new Pool(core, member, fleet, groups));
  else if (core.config.store !== undefined) warnOfNamesakes(core);
  return { feed: { ...feedOf(fleet, groups), proxy: new FleetProxy(core, fleet) }, components };
}

/** `load` is called at the start, and again at each reload. */
export function startCmsd(load: () => CmsdConfig | Promise<CmsdConfig>): Promise<Daemon<CmsdConfig>> {
  return Daemon.start({ load, identify: ({ site, member }) => ({ kind: 'cmsd', name: site, member }), build });
}

/** Loads the config's MIB folders, and throws a `ConfigError` for names that do not resolve. Gives warnings. */
export async function checkCmsd(config: CmsdConfig): Promise<string[]> {
  const { mib, summary } = config.mibs.length > 0 ? await loadMibs(config.mibs) : { mib: Mib.builtIn(), summary: [] };
  const problems = [...compileCatalog(config, mib).problems, ...new AlarmRules(config.alarms, mib).problems];
  if (problems.length > 0) throw new ConfigError(problems);
  return [...summary.map((line) => `MIBs: ${line}`), ...configWarnings(config)];
}
