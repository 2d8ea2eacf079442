import { z } from 'zod';
import { refuse, type Scalar, scalar, segment } from '../../daemon/config/fields.js';
import { messageOf } from '../../protocol/errors.js';
import { isValueType, VALUE_TYPES } from '../../snmp/mib/index.js';

/** The segment under which traps keep their tokens. */
export const ALARM = 'alarm';

/** The name of a device, group, service or part. */
export const tokenName: z.ZodType<string, string> = segment.refine(
  (name) => name.toLowerCase() !== ALARM,
  `"${ALARM}" is kept for the alarms that traps raise; choose another name`,
);

/** The name of an informational. */
export const informationalName: Scalar<string> = scalar((typed) =>
  /^[A-Za-z][\w-]{0,63}$/.test(typed)
    ? typed
    : refuse(`"${typed}" is not a name; start with a letter, then use letters, digits, _ and -`),
);

/** A program and its arguments. */
export const commandLine: z.ZodType<string[]> = z
  .array(z.string().meta({ type: ['string', 'number', 'boolean'] }))
  .refine(([program]) => Boolean(program), 'must start with a program, as in [/usr/bin/ping, -c1, host]');

export const valueType: Scalar<string> = scalar((typed) =>
  isValueType(typed) ? typed : refuse(`"${typed}" is not one of ${VALUE_TYPES.join(', ')}`),
);

/** Kept as text, and matched in any letter case. */
export const regularExpression: Scalar<string> = scalar((typed) => {
  try {
    return new RegExp(typed, 'i').source;
  } catch (error) {
    return refuse(messageOf(error));
  }
});
