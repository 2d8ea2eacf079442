import { setTimeout as sleep } from 'node:timers/promises';
import { CommandError, messageOf } from '../../protocol/errors.js';
import type { EventKind, JournalEvent } from '../../protocol/events.js';
import { ALL, type Pattern } from '../../protocol/pattern.js';
import { Pace } from '../pace.js';
import type { Journal } from './journal.js';
import type { EventQuery, Store } from './store.js';

export interface Search {
  kinds: readonly EventKind[];
  pattern?: Pattern | undefined;
  since?: number | undefined;
  until?: number | undefined;
  /** Only events with a higher number. */
  after?: number | undefined;
  /** Only events up to this number; by default, the newest when the search starts. */
  through?: number | undefined;
  /** Only the newest so many. */
  last?: number | undefined;
}

const RETRY_MS = 1000;
const END_OF_TIME = Number.MAX_SAFE_INTEGER;

function unreadable(reason: string | undefined): CommandError {
  return new CommandError('journal-error', `the journal cannot be read: ${reason ?? 'it is not open'}`);
}

async function* pages(store: Store, query: EventQuery, pattern: Pattern): AsyncGenerator<JournalEvent[]> {
  const pace = new Pace();
  const bound = query.descending ? 'before' : 'after';
  for (let position: number | undefined = query[bound]; position !== undefined;) {
    const page: Awaited<ReturnType<Store['read']>> = await store
      .read({ ...query, [bound]: position })
      .catch((error: unknown) => Promise.reject(unreadable(messageOf(error))));
    const events = pattern.key === '*' ? page.events : page.events.filter((event) => pattern.matches(event.token));
    if (events.length > 0) yield events;
    position = page.next;
    if (pace.due) await pace.rest();
  }
}

/** The matching events, oldest first, a page at a time: memory stays flat and other work gets its turn. */
export async function* searchEvents(journal: Journal, search: Search): AsyncGenerator<JournalEvent[]> {
  const { store } = journal;
  if (!store) throw unreadable(journal.trouble);
  const { kinds, pattern = ALL, since = -END_OF_TIME, until = END_OF_TIME, after = 0, through = store.head } = search;
  const token = pattern.isGlob ? undefined : pattern.key;
  const query: EventQuery = { kinds, token, since, until, after, before: through + 1, descending: false };
  if (search.last === 0) return;
  if (search.last !== undefined) {
    // Counting back to where the last n start keeps none of them in memory.
    let wanted = search.last;
    for await (const events of pages(store, { ...query, descending: true }, pattern)) {
      const oldest = events[Math.min(wanted, events.length) - 1];
      query.after = (oldest?.seq ?? 1) - 1;
      wanted -= events.length;
      if (wanted <= 0) break;
    }
    if (wanted === search.last) return;
  }
  yield* pages(store, query, pattern);
}

/**
 * The committed records of a space, by key. There are none while the journal cannot be read, unless `patient`: then
 * the reading waits until it can. That is for a pool's member, which takes up devices while it runs.
 */
export async function* readRecords(
  journal: Journal,
  space: string,
  prefix: string = '',
  patient: boolean = false,
): AsyncGenerator<[key: string, value: string]> {
  const pace = new Pace();
  for (let after: string | undefined = ''; after !== undefined && journal.store;) {
    const page: [string, string][] | undefined = await journal.store
      .records(space, prefix, after)
      .catch(() => undefined);
    if (!page && patient) {
      await sleep(RETRY_MS, undefined, { ref: false });
      continue;
    }
    yield* page ?? [];
    after = page?.at(-1)?.[0];
    if (pace.due) await pace.rest();
  }
}

export async function readRecord(
  journal: Journal,
  space: string,
  key: string,
  patient: boolean = false,
): Promise<string | undefined> {
  for await (const [found, value] of readRecords(journal, space, key, patient))
    return found === key ? value : undefined;
  return undefined;
}
