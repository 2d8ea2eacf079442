import type { Core } from '../../daemon/core.js';
import { isForeign } from '../../daemon/journal/news.js';

const SHOWN_MS = 600_000;
const ADVICE = 'another cmsd writes to the journal of this site; give each a "member" name, or another "site"';

/** A cmsd that is in no pool has its journal to itself. If it does not, every change is being recorded twice. */
export function warnOfNamesakes({ journal, health }: Core): void {
  let timer: NodeJS.Timeout | undefined;
  journal.onNews(({ items }) => {
    if (!items.some((item) => item.kind !== 'token' && isForeign(item))) return;
    health.report('pool', 'WARNING', ADVICE);
    clearTimeout(timer);
    timer = setTimeout(() => health.report('pool', 'WARNING', undefined), SHOWN_MS).unref();
  });
}
