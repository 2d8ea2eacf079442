import { afterAll, beforeAll, onTestFinished } from 'vitest';
import type { Identity } from '../../../daemon/core.js';
import { PostgresStore } from '../../../daemon/journal/postgres/postgres-store.js';
import type { EventQuery, Store } from '../../../daemon/journal/store.js';
import { EVENT_KINDS, type JournalEvent } from '../../../protocol/events.js';
import { Postgres } from '../../support/postgres.js';
import { lacks } from '../../support/programs.js';

export const lacksPostgres = lacks('initdb');

/** One cluster for the tests of a file. */
export function usePostgres() {
  let postgres: Postgres;
  beforeAll(async () => {
    if (!lacksPostgres) postgres = await Postgres.start();
  });
  afterAll(() => postgres?.dispose());
  return () => postgres;
}

export function closedAfterTest<Kind extends Store>(store: Kind) {
  const close = store.close.bind(store);
  let closing: Promise<void> | undefined;
  store.close = () => (closing ??= close());
  onTestFinished(() => store.close());
  return store;
}

export const AMS: Identity = { kind: 'cmsd', name: 'ams' };
export const MASTER: Identity = { kind: 'masterd', name: 'masterd' };

export async function openPostgres(url: string, identity = AMS, daemon = 'one') {
  return closedAfterTest(await PostgresStore.open(url, { ...identity, daemon }));
}

export function event(text: string | number, more: Partial<JournalEvent> = {}): JournalEvent {
  return { seq: 0, time: 1000, kind: 'trap', token: 'ams.sw1', text: String(text), ...more };
}

export function numbered(count: number, more: (at: number) => Partial<JournalEvent> = () => ({})) {
  return Array.from({ length: count }, (_, at) => event(at, more(at)));
}

export function write(store: Store, events: JournalEvent[]) {
  return store.write({ events, records: [] });
}

export const texts = (events: readonly JournalEvent[]) => events.map(({ text }) => text);

export async function readPages(store: Store, part: Partial<EventQuery> = {}) {
  const forever = Number.MAX_SAFE_INTEGER;
  const query = {
    kinds: EVENT_KINDS,
    since: -forever,
    until: forever,
    after: 0,
    before: forever,
    descending: false,
    ...part,
  };
  const pages: JournalEvent[][] = [];
  for (;;) {
    const { events, next } = await store.read(query);
    pages.push(events);
    if (next === undefined) return pages;
    query[query.descending ? 'before' : 'after'] = next;
  }
}

export async function readAll(store: Store, part: Partial<EventQuery> = {}) {
  return (await readPages(store, part)).flat();
}

export async function allRecords(store: Store, space: string, prefix = '') {
  const found: [string, string][] = [];
  for (let page; (page = await store.records(space, prefix, found.at(-1)?.[0] ?? '')).length > 0;) found.push(...page);
  return found;
}

export async function pruneAll(store: Store, storedBefore: number, maxBytes = Infinity) {
  while (await store.prune({ storedBefore, maxBytes }));
}
