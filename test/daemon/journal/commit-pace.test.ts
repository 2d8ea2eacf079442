import { expect, test } from 'vitest';
import { CommitPace } from '../../../daemon/journal/commit-pace.js';

test('commits are prompt until events come fast, and again once they have stopped', () => {
  const pace = new CommitPace();
  let now = 0;
  const delayAfter = (events: number, ms: number) => (pace.note(events), pace.delayMs((now += ms)));
  expect([delayAfter(100, 100), delayAfter(400, 100), delayAfter(9000, 100), delayAfter(1, 1000)]).toEqual([
    0, 10, 50, 0,
  ]);
});
