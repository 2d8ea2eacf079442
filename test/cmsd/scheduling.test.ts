import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { PollLoop } from '../../cmsd/polling/poll-loop.js';
import { Scheduler } from '../../cmsd/polling/scheduler.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function jobs(scheduler: Scheduler, count: number, intervalMs: number) {
  return Array.from({ length: count }, () => {
    const times: number[] = [];
    const job = { intervalMs, times, onDue: () => void times.push(performance.now()) };
    scheduler.admit(job);
    return job;
  });
}

test('every device is polled soon after the start, then spread evenly at a fixed rate, on one timer', () => {
  const scheduler = new Scheduler(() => false);
  const start = performance.now();
  const all = jobs(scheduler, 600, 30_000);
  vi.advanceTimersByTime(2500);
  expect(all.every(({ times }) => times.length >= 1)).toBe(true);
  vi.advanceTimersByTime(300_000);
  expect(vi.getTimerCount()).toBe(1);

  const perSecond = new Array(30).fill(0);
  for (const { times } of all) {
    expect(times[1]! - times[0]!).toBeLessThanOrEqual(31_000);
    expect(Math.abs(times[8]! - times[1]! - 7 * 30_000)).toBeLessThan(5);
    perSecond[Math.floor((times[2]! - start) / 1000) % 30]++;
  }
  expect([Math.min(...perSecond) >= 17, Math.max(...perSecond) <= 23]).toEqual([true, true]);
});

test('first polls slow down while the process is busy, but never stop', () => {
  let busy = true;
  const all = jobs(new Scheduler(() => busy), 300, 3_600_000);
  const polled = () => all.filter(({ times }) => times.length > 0).length;
  vi.advanceTimersByTime(1000);
  expect([polled() >= 20, polled() <= 26]).toEqual([true, true]);
  busy = false;
  vi.advanceTimersByTime(1000);
  expect(polled()).toBe(300);
});

test('a device that was removed is not polled again', () => {
  const scheduler = new Scheduler(() => false);
  const [gone, kept] = jobs(scheduler, 2, 1000);
  vi.advanceTimersByTime(100);
  scheduler.remove(gone!);
  vi.advanceTimersByTime(5000);
  expect([gone!.times.length, kept!.times.length >= 5]).toEqual([1, true]);
});

function loopOf(pollMs: number) {
  const starts: number[] = [];
  const loop = new PollLoop(() => {
    starts.push(performance.now());
    return new Promise((resolve) => setTimeout(resolve, pollMs));
  });
  return { loop, starts };
}

test('polls never overlap: one that is due meanwhile is skipped, and one that is asked for follows', async () => {
  const { loop, starts } = loopOf(1000);
  expect([loop.scheduled(), loop.scheduled()]).toEqual([true, false]);
  const answered = vi.fn();
  void loop.now().then(answered);
  await vi.advanceTimersByTimeAsync(1500);
  expect([starts.length, answered.mock.calls.length]).toEqual([2, 0]);
  expect(starts[1]! - starts[0]!).toBeGreaterThanOrEqual(1000);
  await vi.advanceTimersByTimeAsync(600);
  expect(answered).toHaveBeenCalled();
});

test('a storm causes about a poll a second, and one after its last trap', async () => {
  const { loop, starts } = loopOf(5);
  let lastTrap = 0;
  for (let trap = 0; trap < 1000; trap++) {
    await vi.advanceTimersByTimeAsync(10);
    lastTrap = performance.now();
    void loop.soon();
  }
  await vi.advanceTimersByTimeAsync(60_000);
  expect(starts.length).toBeLessThanOrEqual(14);
  expect(starts.at(-1)).toBeGreaterThanOrEqual(lastTrap);
});
