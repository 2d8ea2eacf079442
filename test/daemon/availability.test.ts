import { expect, test } from 'vitest';
import { Availability } from '../../daemon/tokens/availability.js';

test('time is shared out by state, with maintenance before blindness before the state', () => {
  const tally = new Availability(
    0,
    100,
    [
      [10, 20],
      [15, 30],
    ],
    [[25, 40]],
  );
  tally.had('UNKNOWN', 5);
  tally.had('UP', 20);
  tally.had('DOWN', 50);
  tally.had('WARNING', 80);
  tally.had('UNREACHABLE', 85);
  tally.had('STOPPED', 200);
  expect(tally.time).toEqual({ up: 35, down: 10, unreachable: 5, stopped: 15, unknown: 15, maintenance: 20 });
  expect(tally.percent).toBeCloseTo((100 * 35) / 65);
});

test('with no known time there is no percentage, and a clock that went back adds nothing', () => {
  const tally = new Availability(50, 100, [], []);
  tally.had('UP', 20);
  tally.had('UNKNOWN', 100);
  expect(tally.percent).toBeUndefined();
});
