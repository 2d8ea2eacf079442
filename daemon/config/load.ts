import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { suggest } from '../../protocol/suggest.js';
import { ConfigError } from './error.js';
import type { ConfigContext } from './fields.js';
import { readUserFile, YamlFile } from './yaml-file.js';

export type ConfigSchema<Config> = (context: ConfigContext) => z.ZodType<Config>;

const EXPECTED: Readonly<Record<string, string>> = {
  string: 'must be a single value; if it has brackets or braces, put it in quotes',
  array: 'must be a list, such as [a, b] or lines that start with "- "',
};

function valueAt(root: unknown, path: readonly PropertyKey[]): unknown {
  const child = (node: unknown, step: PropertyKey): unknown =>
    typeof node === 'object' && node !== null ? Reflect.get(node, step) : undefined;
  return path.reduce(child, root);
}

/** Words each of zod's issues for an operator. `raw` is what was parsed. */
export function explainIssues(
  issues: readonly z.core.$ZodIssue[],
  raw: unknown,
  report: (path: readonly PropertyKey[], message: string, line?: readonly PropertyKey[]) => void,
): void {
  for (const issue of issues) {
    const { path } = issue;
    if (issue.code === 'unrecognized_keys') {
      const known = issue.message.split(' ');
      for (const key of issue.keys) {
        const cure = suggest(key, known, `the keys here are ${known.join(', ')}`);
        // In `{ community: a,b }` the "key" b is half a secret.
        const stray = path.length > 0 && valueAt(raw, [...path, key]) === undefined && !cure.endsWith('?');
        const message = stray
          ? 'has a word that is no key; put values with commas in quotes'
          : `unknown key "${key}"; ${cure}`;
        report(path, message, [...path, key]);
      }
    } else if (issue.code === 'invalid_key') {
      report(path, issue.issues[0]?.message ?? issue.message);
    } else if (issue.code !== 'invalid_type') {
      report(path, issue.message);
    } else if (valueAt(raw, path) === undefined) {
      report(path, 'is missing; it is required');
    } else {
      report(path, EXPECTED[issue.expected] ?? 'must be a mapping of "key: value" lines');
    }
  }
}

export function keyPath(path: readonly PropertyKey[]): string {
  return path.map((step, at) => (typeof step === 'number' ? `[${step}]` : `${at ? '.' : ''}${String(step)}`)).join('');
}

/** Checks a file against a schema, and throws a `ConfigError` with all that is wrong. */
export function checkConfig<Config>(yaml: YamlFile, schema: ConfigSchema<Config>): Config {
  const { file, raw } = yaml;
  const problems = [...yaml.problems];
  const report = (path: readonly PropertyKey[], message: string, line: readonly PropertyKey[] = path): void => {
    problems.push({ file, line: yaml.lineOf(line), message: path.length ? `${keyPath(path)}: ${message}` : message });
  };
  const folder = dirname(resolve(file));
  const result = schema({
    folder,
    raw,
    report,
    locate: (path) => ({ file, line: yaml.lineOf(path) }),
    reportElsewhere: (problem) => problems.push(problem),
  }).safeParse(raw);
  explainIssues(result.error?.issues ?? [], raw, report);
  if (result.success && problems.length === 0) return result.data;
  throw new ConfigError(problems.sort((a, b) => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0)));
}

export function loadConfig<Config>(file: string, schema: ConfigSchema<Config>): Config {
  return checkConfig(new YamlFile(file, readUserFile(file)), schema);
}
