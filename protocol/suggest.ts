/** Edit distance, with a swap of neighbours as one edit; anything over `limit` is `limit + 1`. */
function distance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return limit + 1;
  let older: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replace = (above[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? (older[j - 2] ?? Infinity) + 1 : Infinity;
      row.push(Math.min(replace, swap, (above[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1));
    }
    if (Math.min(...row) > limit) return limit + 1;
    [older, above] = [above, row];
  }
  return above[b.length] ?? 0;
}

/** The candidate that `typed` was most likely meant to be, ignoring case. */
export function closest(typed: string, candidates: Iterable<string>): string | undefined {
  const wanted = typed.toLowerCase();
  let limit = Math.min(3, Math.ceil(wanted.length / 3));
  let best: string | undefined;
  for (const candidate of candidates) {
    const edits = distance(wanted, candidate.toLowerCase(), limit);
    // Among equals, letters swapped or mistyped are likelier than one too many or too few.
    const fitsBetter = best === undefined || (candidate.length === typed.length && best.length !== typed.length);
    if (edits < limit || (edits === limit && fitsBetter)) [best, limit] = [candidate, edits];
  }
  return best;
}

/** The cure that ends an error sentence: `did you mean x?`, or `otherwise` when nothing is close. */
export function suggest(typed: string, candidates: Iterable<string>, otherwise: string): string {
  const best = closest(typed, candidates);
  return best === undefined ? otherwise : `did you mean ${best}?`;
}
