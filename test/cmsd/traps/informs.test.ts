import { expect, onTestFinished, test } from 'vitest';
import { fingerprintOf, Informs } from '../../../cmsd/traps/informs.js';
import { Journal } from '../../../daemon/journal/journal.js';
import { SqliteStore } from '../../../daemon/journal/sqlite-store.js';
import { Log } from '../../../daemon/log.js';
import { scratchFolder } from '../../support/icms.js';

const LIMITS = { rememberMs: 60_000, most: 1000 };
const print = (requestId: number, source = '127.0.0.1', content = 'a') =>
  fingerprintOf({ source, requestId, raw: Buffer.from(content) });

async function openJournal() {
  const folder = scratchFolder();
  const journal = new Journal(
    async () => SqliteStore.open(folder),
    new Log('test', { level: 'error', format: 'text' }),
  );
  await journal.open();
  onTestFinished(() => journal.close());
  return journal;
}

async function nextRun(journal: Journal) {
  await journal.settled();
  const informs = new Informs(journal, 'inform', 'second', LIMITS);
  await informs.load();
  return informs;
}

test('source, request id and content each tell informs apart', () => {
  expect(new Set([print(1), print(1), print(2), print(1, '127.0.0.2'), print(1, '127.0.0.1', 'b')]).size).toBe(4);
});

test('the newest informs are remembered, up to a bound, by the next run too', async () => {
  const journal = await openJournal();
  const informs = new Informs(journal, 'inform', 'first', LIMITS);
  const ids = Array.from({ length: 3000 }, (_, id) => id);
  for (const id of ids) informs.remember(print(id), Date.now());
  for (const run of [informs, await nextRun(journal)]) {
    const known = ids.filter((id) => run.isRepeat(print(id)));
    expect(known).toEqual(ids.slice(-known.length));
    expect(Math.abs(known.length - LIMITS.most)).toBeLessThanOrEqual(64);
  }
});

test('informs are forgotten in time, in the journal too', async () => {
  const journal = await openJournal();
  const informs = new Informs(journal, 'inform', 'first', LIMITS);
  informs.remember(print(1), 1_000_000);
  informs.remember(print(2), 1_050_000);
  informs.expire(1_070_000);
  for (const run of [informs, await nextRun(journal)])
    expect([run.isRepeat(print(1)), run.isRepeat(print(2))]).toEqual([false, true]);
});
