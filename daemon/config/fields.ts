import { resolve } from 'node:path';
import { validateDetailed } from 'node-cron';
import { z } from 'zod';
import { type Address, parseAddress } from '../../protocol/address.js';
import { messageOf } from '../../protocol/errors.js';
import { Pattern } from '../../protocol/pattern.js';
import { closest, suggest } from '../../protocol/suggest.js';
import { formatDuration, parseDuration } from '../../protocol/time.js';
import type { ConfigProblem } from './error.js';

// Every scalar reaches these fields as the text that was typed, whether it came from YAML, the environment or CSV.

export type Scalar<Value> = z.ZodType<Value, string>;

/** What a schema may know of the file being read. */
export interface ConfigContext {
  /** Relative paths start here. */
  folder: string;
  /** The whole file, unchecked. Checks across keys read this, so that they run even when another key is wrong. */
  raw: Readonly<Record<string, unknown>>;
  /** Reports a problem at a key of this file. */
  report(path: readonly PropertyKey[], message: string): void;
  /** Where a key stands, for a problem that shows only later. */
  locate(path: readonly PropertyKey[]): Omit<ConfigProblem, 'message'>;
  /** Reports a problem in a file that this one names. */
  reportElsewhere(problem: ConfigProblem): void;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A scalar that `read` converts, or refuses by throwing a sentence. */
export function scalar<Value>(read: (text: string) => Value, editorHints: z.GlobalMeta = {}): Scalar<Value> {
  return z
    .string()
    .meta({ type: ['string', 'number', 'boolean'], ...editorHints })
    .transform((typed, context) => {
      try {
        return read(typed);
      } catch (error) {
        context.addIssue({ code: 'custom', message: messageOf(error) });
        return z.NEVER;
      }
    });
}

export function refuse(sentence: string): never {
  throw new Error(sentence);
}

/** Any text but none. It is never echoed, so it serves for secrets too. */
export const text: Scalar<string> = scalar((typed) => typed || refuse('is empty; give it a value'));

/** One segment of a token. */
export const segment: Scalar<string> = scalar((typed) =>
  /^[\w-]{1,64}$/.test(typed) ? typed : refuse(`"${typed}" is not a name; use up to 64 letters, digits, _ and -`),
);

export const flag: Scalar<boolean> = scalar(
  (typed) => {
    if (!/^(true|false|yes|no|on|off|1|0)$/i.test(typed)) refuse(`"${typed}" is neither true nor false`);
    return /^(true|yes|on|1)$/i.test(typed);
  },
  { examples: [true, false] },
);

export const decimal: Scalar<number> = scalar((typed) =>
  /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(typed) ? Number(typed) : refuse(`"${typed}" is not a number`),
);

export function integer(least: number, most: number): Scalar<number> {
  return scalar((typed) => {
    const value = /^[+-]?\d+$/.test(typed) ? Number(typed) : NaN;
    return value >= least && value <= most
      ? value
      : refuse(`"${typed}" is not a whole number from ${least} to ${most}`);
  });
}

/** In milliseconds. */
export function duration(least: number = 1, most: number = Infinity): Scalar<number> {
  return scalar((typed) => {
    const value = parseDuration(typed.replaceAll(' ', ''));
    const cure = /^[\d.]+$/.test(typed) ? `did you mean ${typed}s?` : 'write it like 500ms, 30s, 5m, 2h or 90d';
    if (value === undefined) refuse(`"${typed}" is not a duration; ${cure}`);
    if (value < least) refuse(`"${typed}" is too short; the least is ${formatDuration(least)}`);
    return value <= most ? value : refuse(`"${typed}" is too long; the most is ${formatDuration(most)}`);
  });
}

export const byteSize: Scalar<number> = scalar((typed) => {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([MGT])i?B$/i.exec(typed) ?? [];
  if (amount === undefined) refuse(`"${typed}" is not a size; write it like 500MB or 10GB`);
  return Number(amount) * 1024 ** ('MGT'.indexOf(unit.toUpperCase()) + 2);
});

export function choice<const Name extends string>(names: readonly Name[]): Scalar<Name> {
  const read = (typed: string): Name => {
    const near = closest(typed, names);
    const cure = near === undefined ? '' : `; did you mean ${near}?`;
    const found = names.find((name) => name.toLowerCase() === typed.toLowerCase());
    return found ?? refuse(`"${typed}" is not one of ${names.join(', ')}${cure}`);
  };
  return scalar(read, { enum: [...names, ...names.map(Number).filter(Number.isFinite)] });
}

/** Somewhere to send to. */
export function address(defaultPort: number): Scalar<Address> {
  return scalar((typed) => {
    const found = parseAddress(typed, defaultPort);
    return found?.port ? found : refuse(`"${typed}" is not an address; write host, host:port or [IPv6]:port`);
  });
}

/** Somewhere to listen. A bare port is on loopback; port 0 takes any free one. */
export function listenAddress(defaultPort: number): Scalar<Address> {
  return scalar(
    (typed) =>
      parseAddress(/^\d+$/.test(typed) ? `127.0.0.1:${typed}` : typed, defaultPort) ??
      refuse(`"${typed}" is not an address; write it like 127.0.0.1:${defaultPort} or "[::1]:${defaultPort}"`),
  );
}

export function path(context: ConfigContext): Scalar<string> {
  return scalar((typed) => resolve(context.folder, typed || refuse('is empty; give a path')));
}

export const pattern: Scalar<Pattern> = scalar((typed) => new Pattern(typed || refuse('is empty; give a pattern')));

export const cronExpression: Scalar<string> = scalar((typed) => {
  const [problem] = validateDetailed(typed).errors;
  return problem ? refuse(`"${typed}" is not a cron expression such as "0 3 * * *": ${problem.message}`) : typed;
});

export const timeZone: Scalar<string> = scalar((typed) => {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: typed }).resolvedOptions().timeZone;
  } catch {
    const cure = suggest(typed, Intl.supportedValuesOf('timeZone'), 'write it like Europe/Amsterdam');
    return refuse(`"${typed}" is not a time zone; ${cure}`);
  }
});

/** The name of an entry of a top-level mapping, such as `credentials`. */
export function reference(context: ConfigContext, mapping: string): Scalar<string> {
  const entries = context.raw[mapping];
  const names = isMapping(entries) ? Object.keys(entries) : [];
  // What was typed is not echoed: a community is easily put here by mistake.
  return scalar((typed) =>
    names.includes(typed)
      ? typed
      : refuse(
          `is not defined under "${mapping}"; ${suggest(typed, names, `defined are: ${names.join(', ') || 'none'}`)}`,
        ),
  );
}

/** A mapping with these keys and no others. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  // The loader words the error for each key from this list.
  const keys = Object.keys(shape).join(' ');
  return z.strictObject(shape, { error: (issue) => (issue.code === 'unrecognized_keys' ? keys : undefined) });
}

/** `schema`, and also a short form that `expand` turns into it. Editors are told of both. */
function withShortForm<Value>(
  schema: z.ZodType<Value>,
  short: z.ZodType,
  expand: (value: unknown) => unknown,
): z.ZodType<Value> {
  // A real union would report only that neither form fits; the last member lets `schema` say what is wrong.
  return z.union([z.unknown().meta({ not: {} }), short, schema]).transform((value, context) => {
    const result = schema.safeParse(expand(value));
    for (const issue of result.error?.issues ?? []) context.addIssue({ ...issue });
    return result.success ? result.data : z.NEVER;
  });
}

/** A list, or one item standing for a list of one. */
export function oneOrMany<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return withShortForm(z.array(item), item, (value) => (Array.isArray(value) || value === undefined ? value : [value]));
}

/** A section, or a scalar standing for its key `main`. */
export function sectionOrScalar<Value>(schema: z.ZodType<Value>, main: string): z.ZodType<Value> {
  return withShortForm(schema, text, (value) => (typeof value === 'string' ? { [main]: value } : value));
}

/** The mappings in a raw list, with their positions. */
export function rawEntries(list: unknown): [index: number, entry: Record<string, unknown>][] {
  if (!Array.isArray(list)) return [];
  return list
    .flatMap((entry: unknown, index) => (isMapping(entry) ? [[index, entry] as const] : []))
    .map(([i, e]) => [i, e]);
}

/** Reports each entry of a top-level list that repeats an earlier one's `key`, in any letter case. */
export function requireUnique(context: ConfigContext, list: string, key: string): void {
  const seen = new Set<string>();
  for (const [index, entry] of rawEntries(context.raw[list])) {
    const value = entry[key];
    if (typeof value !== 'string') continue;
    if (seen.has(value.toLowerCase())) context.report([list, index, key], `"${value}" is used twice; each must differ`);
    seen.add(value.toLowerCase());
  }
}
