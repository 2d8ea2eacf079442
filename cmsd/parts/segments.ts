import { toSegment } from '../../protocol/token.js';

export interface NamedRow {
  index: string;
  name: string;
}

const ORDINAL = /^(.+)--([2-9]|[1-9]\d+)$/;

function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** Whether the rows' tokens may depend on more than their names. `saved` holds the segments of the tokens that exist. */
export function hasNamesakes(rows: readonly Pick<NamedRow, 'name'>[], saved: readonly string[]): boolean {
  const names = new Set(rows.map(({ name }) => toSegment(name).toLowerCase()));
  return names.size < rows.length || saved.some((segment) => ORDINAL.test(segment));
}

/**
 * The last segment of each row's token. Rows with equal names become `eth`, `eth--2`, `eth--3` in the order of their
 * indexes, which outlasts a renumbering; and when one of them comes or goes, the others keep what they had.
 * `before` holds the segments of the previous discovery by index, and `saved` those of the tokens that exist.
 */
export function assignSegments(
  rows: readonly NamedRow[],
  before: ReadonlyMap<string, string>,
  saved: readonly string[],
): Map<NamedRow, string> {
  const groups = groupBy(rows, ({ name }) => toSegment(name).toLowerCase());
  const split = (segment: string): [key: string, ordinal: number] => {
    const lower = segment.toLowerCase();
    const [, key = lower, ordinal = 1] = groups.has(lower) ? [] : (ORDINAL.exec(lower) ?? []);
    return [key, Number(ordinal)];
  };
  const earlier = groupBy(before.values(), (segment) => split(segment)[0]);
  const existing = groupBy(saved, (segment) => split(segment)[0]);

  const segments = new Map<NamedRow, string>();
  for (const [key, group] of groups) {
    const kept = group
      .map(({ index }) => split(before.get(index) ?? ''))
      .map(([was, ordinal]) => (was === key ? ordinal : 0));
    const keptCount = kept.filter(Boolean).length;
    const known = (existing.get(key) ?? []).map((segment) => split(segment)[1]).sort((a, b) => a - b);
    const indexesHeld = keptCount > 0 && keptCount === Math.min(group.length, earlier.get(key)?.length ?? 0);
    const ordinals = indexesHeld ? kept : known.length === group.length ? known : [];
    const taken = new Set(ordinals);
    let free = 0;
    group.forEach((row, position) => {
      let ordinal = ordinals[position] ?? 0;
      while (ordinal === 0) {
        free++;
        if (!taken.has(free) && (free === 1 || !groups.has(`${key}--${free}`))) ordinal = free;
      }
      segments.set(row, toSegment(row.name) + (ordinal > 1 ? `--${ordinal}` : ''));
    });
  }
  return segments;
}
