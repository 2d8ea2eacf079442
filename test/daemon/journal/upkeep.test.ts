import { expect, onTestFinished, test, vi } from 'vitest';
import type { Core, Identity } from '../../../daemon/core.js';
import { ALIVE_MS, Upkeep } from '../../../daemon/journal/upkeep.js';
import { AMS, MASTER } from './stores.js';

test.each<[string, Identity, number]>([
  ['a cmsd journals', AMS, 1],
  ["a pool's member does not journal", { ...AMS, member: 'a' }, 0],
  ['a masterd does not journal', MASTER, 0],
])('%s the time for which it was frozen as unwatched', async (_, identity, count) => {
  vi.useFakeTimers({ now: 1_000_000 });
  onTestFinished(() => void vi.useRealTimers());
  const journal = { append: vi.fn(), put: vi.fn() };
  const parts = { tokens: { restore: vi.fn() }, health: { report: vi.fn() }, stats: { add: vi.fn() } };
  await new Upkeep({ identity, journal, ...parts } as unknown as Core).start();
  vi.advanceTimersByTime(3 * ALIVE_MS);
  // A clock that is set is no freeze: for that, the monotonic clock must leap too.
  vi.setSystemTime(Date.now() + 3_600_000);
  vi.advanceTimersByTime(3 * ALIVE_MS);
  const frozenAt = Date.now();
  const monotonic = performance.now.bind(performance);
  vi.spyOn(performance, 'now').mockImplementation(() => monotonic() + 60_000);
  vi.setSystemTime(frozenAt + 60_000);
  vi.advanceTimersByTime(3 * ALIVE_MS);
  const blind = { kind: 'blind', token: 'ams', data: String(frozenAt), time: frozenAt + 60_000 + ALIVE_MS };
  expect(journal.append.mock.calls.flat()).toMatchObject(Array(count).fill(blind));
});
