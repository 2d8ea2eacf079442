import { z } from 'zod';
import {
  choice,
  type ConfigContext,
  duration,
  oneOrMany,
  pattern,
  requireUnique,
  section,
  sectionOrScalar,
  segment,
  text,
} from '../../daemon/config/fields.js';
import type { Pattern } from '../../protocol/pattern.js';
import type { Status } from '../../protocol/state.js';
import { rememberPlace } from '../config/places.js';

/** A trap, by name or OID, and what its varbinds must say. */
export interface TriggerConfig {
  trap: string;
  when: Record<string, string[]>;
  severity?: Status | undefined;
}

export interface AlarmConfig {
  name: string;
  description?: string | undefined;
  raise: TriggerConfig[];
  clear: TriggerConfig[];
  key: string[];
  index: string[];
  severity: Status;
  expire?: number | undefined;
  devices: Pattern[];
}

const severity = choice(['WARNING', 'CRITICAL', 'DOWN']);

const trigger = {
  trap: text.describe('A notification, by name or OID'),
  when: z
    .record(z.string(), oneOrMany(text))
    .default({})
    .describe('For each object, a value, label, list or comparison'),
};

const alarm = section({
  name: segment.describe('Its token is <site>.<device>.alarm.<name>, followed by the key'),
  description: text.optional(),
  raise: oneOrMany(sectionOrScalar(section({ ...trigger, severity: severity.optional() }), 'trap')).describe(
    'The traps that raise it',
  ),
  clear: oneOrMany(sectionOrScalar(section(trigger), 'trap'))
    .prefault([])
    .describe('The traps that clear it'),
  key: oneOrMany(text).prefault([]).describe('Objects whose values tell one alarm from another'),
  index: oneOrMany(text).prefault([]).describe('Columns whose row index tells one alarm from another'),
  severity: severity.default('CRITICAL'),
  expire: duration(1000).optional().describe('Clear it when no trap has raised it for this long'),
  devices: oneOrMany(pattern).prefault('ALL').describe('The devices that it applies to, by token pattern'),
}).refine(
  ({ clear, expire }) => clear.length > 0 || expire !== undefined,
  'could never end; give it "clear", "expire" or both',
);

export function alarmsSection(context: ConfigContext): z.ZodType<AlarmConfig[]> {
  requireUnique(context, 'alarms', 'name');
  return z.array(alarm).transform((alarms) => {
    alarms.forEach((each, position) => rememberPlace(each, context, ['alarms', position]));
    return alarms;
  });
}
