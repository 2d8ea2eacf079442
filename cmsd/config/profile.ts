import { z } from 'zod';
import {
  choice,
  decimal,
  flag,
  integer,
  oneOrMany,
  refuse,
  scalar,
  section,
  sectionOrScalar,
  segment,
  text,
} from '../../daemon/config/fields.js';
import type { Status } from '../../protocol/state.js';
import { ALARM, informationalName, regularExpression } from './fields.js';
import { type ActionConfig, actionSection, JUDGED_STATUSES } from './service.js';
import { type ThresholdConfig, thresholdSection } from './threshold.js';

export const TAKES = ['first', 'sum', 'average', 'min', 'max', 'count'] as const;

export type Take = (typeof TAKES)[number];

export interface ValueConfig {
  oid: string[];
  rate: boolean;
  scale: number;
  most?: string | undefined;
  unsigned: boolean;
  labels?: Record<string, number> | undefined;
  matches?: string | undefined;
  via?: string | undefined;
  take?: Take | undefined;
  rows: Record<string, string>;
}

export interface RuleConfig {
  when?: string | undefined;
  is: Status;
  reason?: string | undefined;
}

export interface InfoConfig {
  oid: string[];
  sum: boolean;
}

/** One kind of token: the rows of a table (`outlet.*`), or a single part (`battery`). */
export interface PartConfig {
  token: string;
  rows: string[];
  name: string[];
  namePattern?: string | undefined;
  description?: string | undefined;
  describe: string[];
  values: Record<string, ValueConfig>;
  facts: Record<string, ValueConfig>;
  formulas: Record<string, string>;
  units: Record<string, string>;
  discontinuity?: string | undefined;
  where?: string | undefined;
  waitFor?: string | undefined;
  idle: boolean;
  status: RuleConfig[];
  thresholds: Record<string, ThresholdConfig>;
  show?: string[] | undefined;
  series?: string[] | undefined;
  info: Record<string, InfoConfig>;
  start?: ActionConfig | undefined;
  stop?: ActionConfig | undefined;
}

export type ProfilesConfig = Record<string, PartConfig[]>;

const valueName = scalar((typed) =>
  /^[A-Za-z]\w{0,63}$/.test(typed) && !/^(and|or|not|in|index|name)$/.test(typed)
    ? typed
    : refuse(`"${typed}" cannot name a value; use letters, digits and _, but not and, or, not, in, index or name`),
);

const partToken = scalar((typed) =>
  /^[\w-]{1,64}(\.\*)?$/.test(typed) && typed.toLowerCase().replace('.*', '') !== ALARM
    ? typed
    : refuse(`"${typed}" cannot be a part; write "outlet.*" for the rows of a table, or "battery" for a single part`),
);

const objects = oneOrMany(text).refine((list) => list.length > 0, 'is empty; give an OID');

const valueSection: z.ZodType<ValueConfig> = sectionOrScalar(
  section({
    oid: objects.describe('Of several, the first that the device has.'),
    rate: flag.default(false).describe('The object is a counter, and the value is its rise per second.'),
    scale: decimal.default(1),
    most: valueName.optional().describe('The value that a rate cannot plausibly exceed.'),
    unsigned: flag.default(false).describe('Read a negative number as unsigned 32 bits.'),
    labels: z.record(z.string(), integer(-(2 ** 31), 2 ** 32)).optional(),
    matches: regularExpression.optional().describe("The value is 1 if the object's text matches, else 0."),
    via: text.optional().describe("For a fact in another table: the column there that holds this row's index."),
    take: choice(TAKES).optional().describe('For a single part: how the rows of a column become one value.'),
    rows: z.record(z.string(), regularExpression).default({}).describe('With "take": columns that a row must match.'),
  }),
  'oid',
);

const partSection: z.ZodType<PartConfig> = section({
  token: partToken.describe('"outlet.*" for the rows of a table, or "battery" for a single part.'),
  rows: oneOrMany(text).default([]).describe('Columns that say which rows there are. Default: those of "values".'),
  name: oneOrMany(text).default([]).describe('Columns that name a row: the first that is not empty, else the index.'),
  namePattern: regularExpression.optional().describe('Where it matches a name, its group is the name.'),
  description: text.optional(),
  describe: oneOrMany(text).default([]).describe('Columns that make up the description.'),
  values: z.record(valueName, valueSection).describe('Read at each poll.'),
  facts: z.record(valueName, valueSection).default({}).describe('Read at discovery.'),
  formulas: z.record(valueName, text).default({}),
  units: z.record(valueName, text).default({}),
  discontinuity: valueName.optional().describe('A fact that changes when the counters were reset.'),
  where: text.optional().describe('Only rows for which this holds get a token.'),
  waitFor: text.optional().describe('A row gets its token once this holds, and then keeps it.'),
  idle: flag.default(false).describe('A token stays out of PROBLEMS until it has been UP.'),
  status: z.array(section({ when: text.optional(), is: choice(JUDGED_STATUSES), reason: text.optional() })).default([]),
  thresholds: z.record(valueName, thresholdSection).default({}),
  show: oneOrMany(valueName).optional().describe('The values that are informationals. Default: all but the facts.'),
  series: oneOrMany(valueName)
    .optional()
    .describe('The values that SERIES keeps. Default: those shown, without labels.'),
  info: z
    .record(informationalName, sectionOrScalar(section({ oid: objects, sum: flag.default(false) }), 'oid'))
    .default({})
    .describe('Objects that are read only on PROBE.'),
  start: actionSection.optional(),
  stop: actionSection.optional(),
});

export const profilesSection: z.ZodType<ProfilesConfig> = z.record(segment, oneOrMany(partSection));
