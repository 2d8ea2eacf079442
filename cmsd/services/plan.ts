import type { Status } from '../../protocol/state.js';
import type { Oid } from '../../snmp/index.js';
import type { Mib } from '../../snmp/mib/index.js';
import { attempt, type Complain } from '../config/places.js';
import type { ServiceConfig } from '../config/service.js';
import { compileDeeds, type Deeds } from '../deed.js';
import { resolveInstance } from '../objects.js';
import type { Labels } from '../profiles/formula.js';
import { type Match, readMatch } from './status-map.js';

/** A service with its MIB names resolved, as far as they could be. */
export interface ServicePlan {
  oid: Oid | undefined;
  labels: Labels | undefined;
  /** Absent: any value is UP. */
  matches: readonly Match[] | undefined;
  info: ReadonlyMap<string, Oid>;
  deeds: Deeds;
  /** Why its status cannot be read. */
  problem: string | undefined;
}

export function compileService(config: ServiceConfig, mib: Mib, complain: Complain): ServicePlan {
  let problem: string | undefined;
  const block: Complain = (path, message) => {
    problem ??= message;
    complain(path, message);
  };
  const name = config.oid;
  const oid = name === undefined ? undefined : attempt(block, ['oid'], () => resolveInstance(mib, name));
  const labels = oid === undefined ? undefined : mib.describe(oid).syntax?.labels;
  const matches =
    config.status &&
    Object.entries(config.status).flatMap(([status, list]) =>
      list.flatMap(
        (typed) => attempt(block, ['status', status], () => readMatch(status as Status, typed, labels)) ?? [],
      ),
    );
  const info = new Map<string, Oid>();
  for (const [key, object] of Object.entries(config.info)) {
    attempt(complain, ['info', key], () => info.set(key, resolveInstance(mib, object)));
  }
  return { oid, labels, matches, info, deeds: compileDeeds(config, mib, complain, false), problem };
}
