import { SweepPlan } from '../../snmp/index.js';
import { SYS_UP_TIME } from '../polling/uptime.js';
import type { Input, Part } from '../profiles/part.js';

/** How to sweep some of a part's columns. Devices that have the same columns share one. */
export interface Layout {
  plan: SweepPlan;
  planWithUptime: SweepPlan;
  /** For each column of the plans: its input, and its bit in a row's masks. */
  inputs: readonly Input[];
  bits: readonly number[];
  /** The bits of the columns that are not counters. */
  essential: number;
}

const layouts = new WeakMap<Part, Map<number, Layout>>();

/** `mask` has a bit for each of the part's columns that is wanted. */
export function layoutOf(part: Part, mask: number): Layout {
  const known = layouts.get(part) ?? new Map<number, Layout>();
  const shared = known.get(mask);
  if (shared) return shared;
  const chosen = part.columns
    .map((column, position) => ({ ...column, bit: 1 << position }))
    .filter(({ bit }) => mask & bit);
  const columns = chosen.map(({ oid }) => oid);
  const layout = {
    plan: new SweepPlan({ columns }),
    planWithUptime: new SweepPlan({ scalars: [SYS_UP_TIME], columns }),
    inputs: chosen.map(({ input }) => input),
    bits: chosen.map(({ bit }) => bit),
    essential: chosen.reduce((all, { input, bit }) => (input.counter < 0 ? all | bit : all), 0),
  };
  layouts.set(part, known.set(mask, layout));
  return layout;
}
