import type { ConfigProblem } from '../../daemon/config/error.js';
import type { Status } from '../../protocol/state.js';
import type { Oid, Varbind } from '../../snmp/codec/types.js';
import type { Mib } from '../../snmp/mib/index.js';
import { attempt, type Complain, problemAt } from '../config/places.js';
import type { Listing } from '../fleet.js';
import { numberIn, Wording } from '../objects.js';
import { type Match as ValueMatch, matchStatus, readMatch } from '../services/status-map.js';
import type { AlarmConfig, TriggerConfig } from './alarm-config.js';

const LONGEST_KEY = 256;
const LONGEST_REASON = 400;

/** A rule that a trap has set off. */
export interface Match {
  rule: AlarmConfig;
  /** UP when the trap clears. */
  status: Status;
  /** Undefined when the trap has none of the rule's key. */
  key: string | undefined;
  reason(): string;
}

interface Trigger {
  status: Status;
  conditions: { object: Oid; values: ValueMatch[] }[];
}

/** All that one rule does with one trap; its first trigger that fits decides. */
interface Reaction {
  rule: AlarmConfig;
  key: Oid[];
  index: Oid[];
  triggers: Trigger[];
}

function instanceOf(object: Oid, varbinds: readonly Varbind[]): Varbind | undefined {
  return varbinds.find(
    ({ oid }) => oid.startsWith(object) && (oid.length === object.length || oid[object.length] === '.'),
  );
}

/** The same notification has a zero before its last arc when it has travelled as a v1 trap. */
function spellingsOf(oid: Oid): Oid[] {
  return /\.0\.\d+$/.test(oid) ? [oid] : [oid, oid.replace(/\.\d+$/, '.0$&')];
}

/** The rules under `alarms`, with their names resolved. A rule with a problem is left out. */
export class AlarmRules {
  readonly problems: ConfigProblem[] = [];
  private readonly byTrap: Map<Oid, Reaction[]> = new Map();

  constructor(
    rules: readonly AlarmConfig[],
    private readonly mib: Mib,
  ) {
    for (const rule of rules) this.add(rule);
  }

  /** Undefined when no rule names the trap. */
  matches(device: Pick<Listing, 'token' | 'config'>, trapOid: Oid, varbinds: readonly Varbind[]): Match[] | undefined {
    return this.byTrap.get(trapOid)?.flatMap((reaction) => {
      const { rule, triggers } = reaction;
      if (!rule.devices.some((pattern) => pattern.matches(device.token))) return [];
      const wording = new Wording(this.mib, device.config.charset);
      const holds = ({ object, values }: Trigger['conditions'][number]): boolean => {
        const varbind = instanceOf(object, varbinds);
        return varbind !== undefined && matchStatus(values, numberIn(varbind), wording.text(varbind)) !== undefined;
      };
      const status = triggers.find(({ conditions }) => conditions.every(holds))?.status;
      if (status === undefined) return [];
      const reason = (): string => {
        const values = varbinds
          .slice(0, 10)
          .map((varbind) => `${this.mib.name(varbind.oid)} ${wording.format(varbind)}`);
        const trap = `${status === 'UP' ? 'cleared' : 'raised'} by ${this.mib.name(trapOid)}`;
        return (values.length === 0 ? trap : `${trap}: ${values.join(', ')}`).slice(0, LONGEST_REASON);
      };
      return [{ rule, status, key: keyOf(reaction, varbinds, wording), reason }];
    });
  }

  private add(rule: AlarmConfig): void {
    const { mib, problems } = this;
    const problemsBefore = problems.length;
    const complain: Complain = (path, message) => problems.push(problemAt(rule, path, message));
    const resolve = (key: string, name: string): Oid => attempt(complain, [key], () => mib.resolve(name)) ?? '';
    const compile = (key: 'raise' | 'clear', { trap, when, severity }: TriggerConfig): [Oid, Trigger] => {
      const status = key === 'clear' ? 'UP' : (severity ?? rule.severity);
      const oid = resolve(key, trap);
      const kind = mib.at(oid)?.kind;
      if (kind === 'scalar' || kind === 'column')
        complain([key], `${trap} is an object, not a trap; put it under "when"`);
      const conditions = Object.entries(when).map(([name, typed]) => {
        const object = resolve(key, name);
        const labels = mib.describe(object).syntax?.labels;
        return {
          object,
          values: typed.flatMap((each) => attempt(complain, [key], () => readMatch(status, each, labels)) ?? []),
        };
      });
      return [oid, { status, conditions }];
    };
    const triggers = [
      ...rule.raise.map((each) => compile('raise', each)),
      ...rule.clear.map((each) => compile('clear', each)),
    ];
    const key = rule.key.map((name) => resolve('key', name));
    const index = rule.index.map((name) => resolve('index', name));
    if (problems.length > problemsBefore) return;
    // A trigger with no conditions is the fallback, wherever it was written.
    triggers.sort(([, a], [, b]) => Number(a.conditions.length === 0) - Number(b.conditions.length === 0));
    for (const [trapOid, trigger] of triggers) {
      for (const oid of spellingsOf(trapOid)) {
        const reactions = this.byTrap.get(oid) ?? [];
        if (reactions.at(-1)?.rule !== rule) reactions.push({ rule, key, index, triggers: [] });
        reactions.at(-1)?.triggers.push(trigger);
        this.byTrap.set(oid, reactions);
      }
    }
  }
}

function keyOf({ key, index }: Reaction, varbinds: readonly Varbind[], wording: Wording): string | undefined {
  const values = key.map((object) => instanceOf(object, varbinds)).map((varbind) => varbind && wording.text(varbind));
  const rows = index.map((column) => instanceOf(column, varbinds)?.oid.slice(column.length + 1));
  const parts = [...values, ...rows].filter((part) => part !== undefined);
  return parts.length === 0 ? undefined : parts.join(' ').slice(0, LONGEST_KEY);
}
