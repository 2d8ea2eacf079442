import { validateHeaderName, validateHeaderValue } from 'node:http';
import { z } from 'zod';
import type { Pattern } from '../../protocol/pattern.js';
import type { Status } from '../../protocol/state.js';
import { choice, duration, oneOrMany, pattern, refuse, scalar, section, segment, text } from '../config/fields.js';

const FORMATS = ['json', 'slack', 'alertmanager'] as const;
const ALERTMANAGER_REPEAT_MS = 60_000;
const DAY = 86_400_000;

export interface RouteConfig {
  /** What was notified is remembered under this name. */
  name: string;
  /** A secret: it is never shown. */
  webhook?: string | undefined;
  headers: Record<string, string>;
  command?: string[] | undefined;
  format: (typeof FORMATS)[number];
  tokens: Pattern[];
  except: Pattern[];
  /** The least status that notifies. */
  severity: Status;
  group: number;
  repeat?: number | undefined;
  timeout: number;
}

const webhookUrl = scalar((typed) =>
  /^https?:\/\//i.test(typed) && URL.canParse(typed)
    ? typed
    : refuse('must be a URL that starts with http:// or https://'),
);

/** Node's own message would quote the text, which may be a secret. */
function headerPart(validate: (typed: string) => void, complaint: string): z.ZodType<string, string> {
  return scalar((typed) => {
    try {
      validate(typed);
    } catch {
      refuse(complaint);
    }
    return typed;
  });
}

const headers = z.record(
  headerPart(validateHeaderName, 'is not the name of an HTTP header'),
  headerPart((typed) => validateHeaderValue('name', typed), 'has a character that an HTTP header cannot carry'),
);

const route = section({
  name: segment.optional().describe('Needed when two routes are of the same kind'),
  webhook: webhookUrl.optional().describe('The URL to POST to'),
  headers: headers.default({}).describe('HTTP headers for the webhook, such as Authorization'),
  command: oneOrMany(text).optional().describe('A program and its arguments; it gets the message on standard input'),
  format: choice(FORMATS).default('json').describe('The shape of the message'),
  tokens: oneOrMany(pattern).prefault('ALL').describe('The tokens to notify of, by pattern'),
  except: oneOrMany(pattern).prefault([]).describe('Tokens to leave out, by pattern'),
  severity: choice(['UNKNOWN', 'WARNING', 'CRITICAL', 'DOWN'])
    .default('UNKNOWN')
    .describe('The least status that notifies'),
  group: duration(0, DAY).prefault('3s').describe('How long to gather changes into one message'),
  repeat: duration(1000, 7 * DAY)
    .optional()
    .describe('How often to remind of a problem that nobody has acknowledged'),
  timeout: duration(100, 600_000).prefault('10s').describe('How long one delivery may take'),
}).transform((given, context): RouteConfig => {
  const { webhook, command, format } = given;
  if ((webhook === undefined) === !command?.length) {
    context.addIssue({ code: 'custom', message: 'needs either "webhook" or "command", and not both' });
  }
  const name = given.name ?? (command ? 'command' : format === 'json' ? 'webhook' : format);
  return { ...given, name, repeat: given.repeat ?? (format === 'alertmanager' ? ALERTMANAGER_REPEAT_MS : undefined) };
});

export const notifySection: z.ZodType<RouteConfig[]> = oneOrMany(route).transform((routes, context) => {
  for (const [index, { name }] of routes.entries()) {
    if (routes.findIndex((other) => other.name === name) === index) continue;
    context.addIssue({
      code: 'custom',
      path: [index],
      message: `another route is called "${name}"; give each its own "name"`,
    });
  }
  return routes;
});
