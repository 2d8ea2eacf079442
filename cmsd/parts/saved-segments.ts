import type { Journal } from '../../daemon/journal/journal.js';
import { readRecord } from '../../daemon/journal/search.js';

const SPACE = 'segments';

/** The last segment of each row's token, by the row's index. */
export type Segments = ReadonlyMap<string, string>;

/**
 * Rows with equal names are told apart only by their indexes, so these are saved with the tokens. `table` is what the
 * rows' tokens start with, such as `ams.sw1.if`.
 */
export function saveSegments(journal: Journal, table: string, segments: Segments): void {
  journal.put(SPACE, table.toLowerCase(), JSON.stringify([...segments]));
}

/** With the journal out of order there are none, and the order of the indexes decides. */
export async function recallSegments(journal: Journal, table: string): Promise<Segments> {
  const saved = await readRecord(journal, SPACE, table.toLowerCase());
  return new Map(JSON.parse(saved ?? '[]') as [string, string][]);
}

/** For a token whose whole device has left the config. */
export function forgetSegments(journal: Journal, key: string): void {
  const [site, device, kind, name] = key.split('.');
  if (name !== undefined) journal.put(SPACE, `${site}.${device}.${kind}`, undefined);
}
