import { expect, it } from 'vitest';
import { Progress } from '../../cli/progress.js';

function drawn(isTTY: boolean, times: number[]) {
  const written: string[] = [];
  let now = 0;
  const progress = new Progress({ isTTY, columns: 12, write: (text) => written.push(text) }, () => now);
  for (now of times) progress.show(`at ${now}\x1b and more`);
  progress.clear();
  return written;
}

it('redraws one fitted line a few times a second, then erases it', () => {
  expect(drawn(true, [10, 400, 450, 600])).toEqual(['\r\x1b[Kat 400  and', '\r\x1b[Kat 600  and', '\r\x1b[K']);
});

it('shows nothing for quick work, or in a pipe', () => {
  expect([drawn(true, [10, 20]), drawn(false, [400, 600])]).toEqual([[], []]);
});
