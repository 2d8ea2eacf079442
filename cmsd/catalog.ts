import { isDeepStrictEqual } from 'node:util';
import type { ConfigProblem } from '../daemon/config/error.js';
import type { Oid } from '../snmp/index.js';
import type { Mib } from '../snmp/mib/index.js';
import type { CmsdConfig } from './config.js';
import { attempt, type Complain, problemAt } from './config/places.js';
import type { ServiceConfig } from './config/service.js';
import { resolveInstance } from './objects.js';
import { Policy } from './parts/policy.js';
import { BUILT_IN_PROFILES } from './profiles/built-in.js';
import { compilePart } from './profiles/compile.js';
import type { Part } from './profiles/part.js';
import { compileService, type ServicePlan } from './services/plan.js';

/** All of a config that depends on MIB names, resolved against one Mib. Every device shares it. */
export interface Catalog {
  mib: Mib;
  /** The user's profiles first: where two parts give the same token, the first has it. */
  parts: readonly Part[];
  /** The segments of parts that could not be compiled. Their saved tokens are kept. */
  unresolvedKinds: ReadonlySet<string>;
  services: ReadonlyMap<ServiceConfig, ServicePlan>;
  probes: ReadonlyMap<string, Oid | undefined>;
  policy: Policy;
  problems: readonly ConfigProblem[];
}

/** What is as it was in `previous` stays the same object, so that devices can tell what changed. */
export function compileCatalog(config: CmsdConfig, mib: Mib, previous?: Catalog): Catalog {
  const problems: ConfigProblem[] = [];
  const about =
    (section: object): Complain =>
    (path, message) =>
      problems.push(problemAt(section, path, message));

  const parts: Part[] = [];
  const unresolvedKinds = new Set<string>();
  const builtIn = Object.entries(BUILT_IN_PROFILES).filter(([name]) => !Object.hasOwn(config.profiles, name));
  for (const [profile, sections] of [...Object.entries(config.profiles), ...builtIn]) {
    for (const section of sections) {
      const before = problems.length;
      const part = compilePart(profile, section, mib, about(section));
      if (problems.length > before) unresolvedKinds.add(part.kind.toLowerCase());
      else parts.push(previous?.parts.find(({ signature }) => signature === part.signature) ?? part);
    }
  }

  const services = new Map<ServiceConfig, ServicePlan>();
  const probes = new Map<string, Oid | undefined>();
  for (const device of config.devices) {
    const { probe } = device;
    for (const service of device.services) services.set(service, compileService(service, mib, about(service)));
    if (probe === undefined || probes.has(probe)) continue;
    probes.set(
      probe,
      attempt(about(device), ['probe'], () => resolveInstance(mib, probe)),
    );
  }

  const { thresholds, exclude } = config;
  const kept = previous?.policy;
  const isSame = kept && isDeepStrictEqual([kept.overrides, kept.exclusions], [thresholds, exclude]);
  return {
    mib,
    parts,
    unresolvedKinds,
    services,
    probes,
    policy: isSame ? kept : new Policy(thresholds, exclude),
    problems,
  };
}
