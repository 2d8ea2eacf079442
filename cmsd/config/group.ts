import type { z } from 'zod';
import { integer, oneOrMany, pattern, section, text } from '../../daemon/config/fields.js';
import type { Pattern } from '../../protocol/pattern.js';
import { tokenName } from './fields.js';

export interface GroupConfig {
  name: string;
  description?: string | undefined;
  members: Pattern[];
  /** Absent: the group has the worst status of its members. */
  atLeast?: number | undefined;
}

export const groupSection: z.ZodType<GroupConfig> = section({
  name: tokenName,
  description: text.optional(),
  members: oneOrMany(pattern).refine((members) => members.length > 0, 'is empty; give tokens or patterns'),
  atLeast: integer(1, 1_000_000).optional().describe('UP while this many members work. Default: worst of all.'),
});
