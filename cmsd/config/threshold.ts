import type { z } from 'zod';
import { decimal, integer, oneOrMany, pattern, refuse, scalar, section, text } from '../../daemon/config/fields.js';
import type { Pattern } from '../../protocol/pattern.js';

export type Comparison = '>' | '>=' | '<' | '<=';

/** A bare number has no comparison, and takes that of the profile. */
export interface Bound {
  comparison: Comparison | undefined;
  limit: number;
}

export interface ThresholdConfig {
  warning?: Bound | 'off' | undefined;
  critical?: Bound | 'off' | undefined;
  hysteresis?: number | undefined;
  polls?: number | undefined;
}

export interface OverrideConfig extends ThresholdConfig {
  match: Pattern[];
  value: string;
}

const bound = scalar((typed): Bound | 'off' => {
  if (typed.toLowerCase() === 'off') return 'off';
  const [, comparison, limit] = /^([<>]=?)?\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*%?$/i.exec(typed.trim()) ?? [];
  if (limit === undefined) refuse(`"${typed}" is not a limit; write it like 90, "> 90", "< 10" or off`);
  return { comparison: comparison as Comparison | undefined, limit: Number(limit) };
});

const thresholdKeys = {
  warning: bound.optional(),
  critical: bound.optional(),
  hysteresis: decimal
    .refine((amount) => amount >= 0, 'must not be negative')
    .optional()
    .describe('How far the value must come back past a limit. Default: 3% of the limit.'),
  polls: integer(1, 250).optional().describe('Polls in a row past a limit before it counts.'),
};

export const thresholdSection: z.ZodType<ThresholdConfig> = section(thresholdKeys);

export const overrideSection: z.ZodType<OverrideConfig> = section({
  match: oneOrMany(pattern).describe('The tokens that it applies to.'),
  value: text.describe('The value of the profile, such as "use".'),
  ...thresholdKeys,
});
