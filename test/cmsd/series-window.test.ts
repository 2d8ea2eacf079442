import { expect, test } from 'vitest';
import { SeriesWindow } from '../../cmsd/parts/series.js';

test('a window keeps its latest points in order as it grows, is rearranged and wraps', () => {
  let window = new SeriesWindow(40, 2);
  for (let point = 1; point <= 100; point++) {
    if (point === 20) window = window.rearranged([1, -1, 0]);
    window.add(point).set(point < 20 ? [-point, point] : [point, 0, -point]);
    const kept = Array.from({ length: Math.min(point, 40) }, (_, at) => point - Math.min(point, 40) + 1 + at);
    expect(window.read(point < 20 ? 1 : 0, 0)).toEqual(kept.map((each) => [each, each]));
  }
  expect(window.bytes).toBe(40 * (8 + 3 * 4));
});
