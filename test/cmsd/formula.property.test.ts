import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assignSegments } from '../../cmsd/parts/segments.js';
import { Assembler } from '../../cmsd/profiles/assembler.js';
import { run } from '../../cmsd/profiles/machine.js';
import { runs } from '../support/property.js';

function evaluate(text: string) {
  const assembler = new Assembler(1);
  assembler.formula('result', text);
  const { registers, discoveryProgram } = assembler.finish();
  run(discoveryProgram, registers);
  return registers[0];
}

test('arithmetic binds as it does at school', () => {
  const terms = fc.array(fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 4 }), {
    minLength: 1,
    maxLength: 6,
  });
  fc.assert(
    fc.property(terms, (products) => {
      const expected = products.map((factors) => factors.reduce((a, b) => a * b)).reduce((a, b) => a - b);
      expect(evaluate(products.map((factors) => factors.join('*')).join(' - '))).toBe(expected);
    }),
    runs(),
  );
});

test('any words give a number or a plain refusal', () => {
  const word = fc.constantFrom(..."1 .5 x ( ) [ ] , + - * / ^ < == = not and in if max toString ' é".split(' '));
  fc.assert(
    fc.property(fc.array(word, { maxLength: 12 }), (words) => {
      let outcome: unknown;
      try {
        outcome = typeof evaluate(words.join(' '));
      } catch (error) {
        outcome = (error as Error).name;
      }
      expect(['number', 'Error']).toContain(outcome);
    }),
    runs(1000),
  );
});

test('rows get distinct segments, and the same ones at the next discovery', () => {
  const names = fc.array(fc.constantFrom('e', 'E', 'e--2', 'e--3', 'e--2--2', 'a b', 'a/b', 'é'), { maxLength: 8 });
  const segmentsOf = (rows: { index: string; name: string }[], before: Map<string, string>) =>
    new Map([...assignSegments(rows, before, [...before.values()])].map(([{ index }, segment]) => [index, segment]));
  const rowsOf = (list: string[]) => list.map((name, index) => ({ index: String(index), name }));
  fc.assert(
    fc.property(names, names, (earlier, later) => {
      const segments = segmentsOf(rowsOf(later), segmentsOf(rowsOf(earlier), new Map()));
      expect(new Set([...segments.values()].map((segment) => segment.toLowerCase())).size).toBe(later.length);
      expect(segmentsOf(rowsOf(later), segments)).toEqual(segments);
    }),
    runs(1000),
  );
});
