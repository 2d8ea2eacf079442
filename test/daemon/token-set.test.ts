import { expect, test } from 'vitest';
import { TokenSet } from '../../daemon/tokens/token-set.js';
import { Token } from '../../daemon/tokens/token.js';

// So many names that some share a hash.
test('each of 300,000 tokens is found in any letter case, and only until it is deleted', () => {
  const set = new TokenSet();
  const tokens = Array.from({ length: 300_000 }, (_, at) => new Token(`ams.sw${at % 6007}.if.Gi1_0_${at}`, 0));
  for (const token of tokens) set.add(token);
  const order = [...set.values()];
  expect([set.size, new Set(order).size]).toEqual([tokens.length, tokens.length]);
  expect(order.some((token, at) => token !== tokens[at])).toBe(true);
  expect(tokens.filter((token) => set.get(token.token.toUpperCase()) !== token)).toEqual([]);

  const kept = new Set(tokens.filter((_, at) => at % 2));
  for (const token of tokens) if (!kept.has(token)) set.delete(token);
  expect(tokens.filter((token) => set.get(token.token) !== (kept.has(token) ? token : undefined))).toEqual([]);
  expect(set.size).toBe(kept.size);
});
