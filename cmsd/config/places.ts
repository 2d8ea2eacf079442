import type { ConfigProblem } from '../../daemon/config/error.js';
import { type ConfigContext, isMapping } from '../../daemon/config/fields.js';
import { keyPath } from '../../daemon/config/load.js';
import { messageOf } from '../../protocol/errors.js';

export type KeyPath = readonly string[];

/** Takes a problem at a key of one service or part. */
export type Complain = (path: KeyPath, message: string) => void;

interface Place {
  file: string;
  path: readonly PropertyKey[];
  lines: Map<string, number | undefined>;
}

// Beside the config and not in it, so that a line that moves is no change in a reload.
const places = new WeakMap<object, Place>();

/** Notes where a section and its keys stand: its MIB names can be checked only once the folders have loaded. */
export function rememberPlace(section: object, context: ConfigContext, path: readonly PropertyKey[]): void {
  const { file, line } = context.locate(path);
  const lines = new Map([['', line]]);
  for (const [key, value] of Object.entries(section)) {
    const inner = isMapping(value) || Array.isArray(value) ? Object.keys(value) : [];
    lines.set(key, context.locate([...path, key]).line);
    for (const name of inner) {
      lines.set(`${key}.${name}`, context.locate([...path, key, Array.isArray(value) ? Number(name) : name]).line);
    }
  }
  places.set(section, { file, path, lines });
}

export function problemAt(section: object, path: KeyPath, message: string): ConfigProblem {
  const place = places.get(section);
  const line = place?.lines.get(path.slice(0, 2).join('.')) ?? place?.lines.get('');
  return { file: place?.file ?? 'config', line, message: `${keyPath([...(place?.path ?? []), ...path])}: ${message}` };
}

/** What `work` gives; or nothing, with what it threw as a complaint. */
export function attempt<Result>(complain: Complain, path: KeyPath, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    complain(path, messageOf(error));
    return undefined;
  }
}
