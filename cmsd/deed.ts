import type { Action } from '../protocol/state.js';
import type { Oid, SnmpValue } from '../snmp/index.js';
import type { Mib } from '../snmp/mib/index.js';
import { attempt, type Complain } from './config/places.js';
import type { ActionConfig } from './config/service.js';
import { resolveColumn, resolveInstance } from './objects.js';

/** What START or STOP does, with its names resolved. For the rows of a table, `oid` is a column. */
export type Deed = { within: number | undefined } & (
  { oid: Oid; value: SnmpValue } | { run: readonly string[]; timeout: number }
);

export type Deeds = Partial<Record<Action, Deed>>;

interface Controllable {
  start?: ActionConfig | undefined;
  stop?: ActionConfig | undefined;
}

function compileDeed(action: ActionConfig, mib: Mib, isColumn: boolean): Deed {
  const { set = '', type, value = '', run, timeout, within } = action;
  if (run) return { run, timeout, within };
  const oid = (isColumn ? resolveColumn : resolveInstance)(mib, set);
  return { oid, value: mib.parseValue(oid, value, type), within };
}

export function compileDeeds({ start, stop }: Controllable, mib: Mib, complain: Complain, isColumn: boolean): Deeds {
  return {
    STOP: stop && attempt(complain, ['stop'], () => compileDeed(stop, mib, isColumn)),
    START: start && attempt(complain, ['start'], () => compileDeed(start, mib, isColumn)),
  };
}

/** In the order in which ACTION shows them. */
export function actionsOf(deeds: Partial<Record<Action, unknown>>): Action[] {
  return (['STOP', 'START'] as const).filter((action) => deeds[action] !== undefined);
}
