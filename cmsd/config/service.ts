import { z } from 'zod';
import {
  choice,
  cronExpression,
  duration,
  integer,
  oneOrMany,
  section,
  text,
  timeZone,
} from '../../daemon/config/fields.js';
import type { Status } from '../../protocol/state.js';
import { commandLine, informationalName, tokenName, valueType } from './fields.js';

export const JUDGED_STATUSES = ['UP', 'WARNING', 'CRITICAL', 'DOWN', 'STOPPED', 'UNKNOWN'] as const;

/** What START or STOP does: a SET, or a program on the cmsd's host. */
export interface ActionConfig {
  set?: string | undefined;
  type?: string | undefined;
  value?: string | undefined;
  run?: string[] | undefined;
  /** How long the program may run. */
  timeout: number;
  /** How long polls may take to show the new state. */
  within?: number | undefined;
}

/** Exactly one of `oid`, `process`, `tcp` and `command` is set. */
export interface ServiceConfig {
  name: string;
  description?: string | undefined;
  oid?: string | undefined;
  status?: Partial<Record<Status, string[]>> | undefined;
  process?: string | undefined;
  tcp?: number | undefined;
  command?: string[] | undefined;
  timeout?: number | undefined;
  schedule?: string | undefined;
  timezone?: string | undefined;
  info: Record<string, string>;
  start?: ActionConfig | undefined;
  stop?: ActionConfig | undefined;
}

const CHECKS = ['oid', 'process', 'tcp', 'command'] as const;
const anyText = z.string().meta({ type: ['string', 'number', 'boolean'] });

export const actionSection: z.ZodType<ActionConfig> = section({
  set: text.optional().describe('The object to write.'),
  type: valueType.optional().describe('Its type, where no MIB gives it.'),
  value: anyText.optional(),
  run: commandLine.optional().describe('A program and its arguments, run on the cmsd host with no shell.'),
  timeout: duration(1, 600_000).prefault('30s').describe('How long the program may run.'),
  within: duration(1, 600_000).optional().describe('How long polls may take to show the new state.'),
}).superRefine(({ set, value, run }, context) => {
  const complain = (message: string): void => context.addIssue({ code: 'custom', message });
  if ((set === undefined) === (run === undefined)) complain('needs either "set" with a "value", or "run"');
  else if ((set === undefined) !== (value === undefined)) complain('"set" and "value" go together');
});

export const serviceSection: z.ZodType<ServiceConfig> = section({
  name: tokenName,
  description: text.optional(),
  oid: text.optional().describe('The object whose value gives the status.'),
  status: z
    .partialRecord(choice(JUDGED_STATUSES), oneOrMany(anyText))
    .optional()
    .describe('For each status a value, label, list or comparison such as "> 90". No match is DOWN.'),
  process: text.optional().describe("A name that must be in the device's process table."),
  tcp: integer(1, 65535).optional().describe('A port that must take a connection.'),
  command: commandLine.optional().describe('A Nagios plugin and its arguments.'),
  timeout: duration(1, 3_600_000).optional().describe('For "tcp" and "command".'),
  schedule: cronExpression.optional().describe('Check at these times, and not at each poll.'),
  timezone: timeZone.optional(),
  info: z.record(informationalName, text).default({}).describe('Objects that PROBE reads, by name.'),
  start: actionSection.optional(),
  stop: actionSection.optional(),
}).superRefine((service, context) => {
  const complain = (path: string[], message: string): void => context.addIssue({ code: 'custom', path, message });
  const [first, second] = CHECKS.filter((key) => service[key] !== undefined);
  if (!first) complain([], `needs one of ${CHECKS.join(', ')}`);
  if (second) complain([second], `does not go with "${first}"; make it a service of its own`);
  if (service.status && service.oid === undefined) complain(['status'], 'goes only with "oid"');
  if (service.timezone && !service.schedule) complain(['timezone'], 'goes only with "schedule"');
});

export function needsSnmp({ oid, process, info, start, stop }: ServiceConfig): boolean {
  return [oid, process, start?.set, stop?.set, ...Object.values(info)].some((use) => use !== undefined);
}
