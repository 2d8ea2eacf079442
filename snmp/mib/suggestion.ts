/** Edit distance, or more than `limit` as soon as that is certain. */
function distance(a: string, b: string, limit: number): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const costs = [row];
    for (let column = 1; column <= b.length; column++) {
      const change = (above[column - 1] ?? 0) + (a[row - 1] === b[column - 1] ? 0 : 1);
      costs.push(Math.min(change, (above[column] ?? 0) + 1, (costs[column - 1] ?? 0) + 1));
    }
    if (Math.min(...costs) > limit) return limit + 1;
    above = costs;
  }
  return above[b.length] ?? 0;
}

/** A daemon makes suggestions on its event loop, so the search is cut short in a very large collection. */
const MAX_COMPARISONS = 5000;

/** `; did you mean x?`, or nothing when no candidate is close. */
export function suggestion(typed: string, candidates: Iterable<string>): string {
  const lower = typed.toLowerCase();
  let limit = typed.length < 5 ? 1 : 2;
  let best: string | undefined;
  let comparisons = 0;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) > limit) continue;
    const other = candidate.toLowerCase();
    if (other[0] !== lower[0] && other[1] !== lower[1] && other[1] !== lower[0]) continue;
    const cost = distance(lower, other, limit);
    if (cost <= limit) [best, limit] = [candidate, cost - 1];
    if (limit < 0 || ++comparisons === MAX_COMPARISONS) break;
  }
  return best === undefined ? '' : `; did you mean ${best}?`;
}
