import { describe, expect, test } from 'vitest';
import { rollUp } from '../../cmsd/groups/roll-up.js';
import { counterRate } from '../../cmsd/parts/counter.js';
import { assignSegments } from '../../cmsd/parts/segments.js';
import { SeriesWindow } from '../../cmsd/parts/series.js';
import { blameFor } from '../../cmsd/polling/blame.js';
import { hasRestarted } from '../../cmsd/polling/uptime.js';
import { Assembler } from '../../cmsd/profiles/assembler.js';
import { run } from '../../cmsd/profiles/machine.js';
import { matchStatus, readMatch } from '../../cmsd/services/status-map.js';
import type { Status } from '../../protocol/state.js';

const WRAP = 2 ** 32;

describe('a counter', () => {
  const GIGABIT = 125e6;
  test.each([
    ['rises', 3000, false, NaN, GIGABIT, 100],
    ['stands still', 0, true, 5, GIGABIT, 0],
    ['wraps', 3000 - WRAP, false, NaN, NaN, 100],
    ['wraps on a port that was busy', 3e9 - WRAP, false, 9e7, GIGABIT, 1e8],
    ['is cleared on a quiet port', -3e9, false, 1000, GIGABIT, NaN],
    ['is cleared while low', -100, false, NaN, GIGABIT, NaN],
    ['would wrap faster than its port', 2e8 - WRAP, false, 1e6, 1.25e6, NaN],
    ['falls in 64 bits', 3000 - WRAP, true, 100, GIGABIT, NaN],
    ['leaps past all reason', 4e18, true, 100, GIGABIT, NaN],
  ])('%s', (_name, rise, isWide, before, ceiling, rate) => {
    expect(counterRate(rise, isWide, 30, before, ceiling)).toBe(rate);
  });
});

test.each([
  ['runs on', 500_000, 503_000, 30_000, false],
  ['wraps after 497 days', WRAP - 1000, 2000, 30_000, false],
  ['never moves', 42, 42, 3_600_000, false],
  ['falls', 500_000, 800, 30_000, true],
  ['falls shortly before it would wrap', WRAP - 900_000, 800, 30_000, true],
  ['is higher, but less than the time gone by', 6000, 90_000, 3_600_000, true],
])('an uptime that %s', (_name, before, ticks, elapsed, restarted) => {
  expect(hasRestarted({ ticks: before, at: 1000 }, ticks, 1000 + elapsed)).toBe(restarted);
});

describe('blame for 5 s of silence', () => {
  const dead = { answering: false, steadyMs: 0, cause: 'ams.gw' };
  const back = (steadyMs: number, recovered = false) => ({ answering: true, steadyMs, recovered });
  test.each([
    ['no parent', [], { on: 'device' }],
    ['a dead parent', [dead], { on: 'parent', cause: 'ams.gw' }],
    ['one of two parents dead', [dead, back(Infinity)], { on: 'device' }],
    ['a parent that came back meanwhile', [back(4000)], { on: 'nobody' }],
    ['a parent back from an outage, within the grace', [back(6000, true)], { on: 'nobody' }],
    ['a parent back from an outage, past the grace', [back(8000, true)], { on: 'device' }],
  ])('%s', (_name, parents, blame) => expect(blameFor(parents, 10_000, 15_000, 2000)).toEqual(blame));
});

describe('formulas', () => {
  function evaluate(text: string) {
    const assembler = new Assembler(4);
    assembler.input('a', undefined, true);
    assembler.input(
      'state',
      new Map([
        [1, 'on'],
        [2, 'half-on'],
      ]),
      true,
    );
    assembler.input('missing', undefined, true);
    assembler.formula('result', text);
    const { registers, pollProgram, discoveryProgram } = assembler.finish();
    registers.set([6, 2, NaN]);
    for (const program of [discoveryProgram, pollProgram]) run(program, registers);
    return registers[3];
  }

  test.each([
    ['1 + a * 2 - 8 / 4 / 2', 12],
    ['-2 ^ 2 + 10 ^ -1', -3.9],
    ['a', 6],
    ['a / 0', NaN],
    ['missing ^ 0', NaN],
    ['a >= 6 and not a > 6 and a != 5', 1],
    ["state == 'half-on'", 1],
    ['state in [on, 3]', 0],
    ['missing > 1', NaN],
    ['missing > 1 or a == 6', 1],
    ['missing > 1 and a == 5', 0],
    ['missing > 1 or a == 5', NaN],
    ['if(a < 1, 2, 3)', 3],
    ['if(missing, 2, 3)', NaN],
    ['first(missing, if(a < 1, 2), max(1, a, 3))', 6],
    ['known(missing) + abs(1 - a) + min(a, 1)', 6],
  ])('%s is %s', (text, value) => expect(evaluate(text)).toBe(value));

  test.each([
    ['a = 1', 'did you mean ==?'],
    ['a +', 'the formula ends where a number'],
    ['(a', '")" is expected'],
    ['stat + 1', 'did you mean state?'],
    ['state == onn', 'not a label of state; did you mean on?'],
    ['constructor(a)', 'is not a function'],
    ['if(a)', 'if takes a condition'],
    ['('.repeat(5000), 'too long'],
  ])('%s is refused', (text, message) => expect(() => evaluate(text)).toThrow(message));
});

test.each([
  [{ UP: '1', STOPPED: '2' }, 2, 'STOPPED'],
  [{ UP: '1' }, 3, undefined],
  [{ WARNING: '> 80', CRITICAL: '> 90', UP: '<= 80' }, 95, 'CRITICAL'],
  [{ WARNING: '< 90', UP: '< 80' }, 50, 'UP'],
  [{ UP: '< 100', CRITICAL: '> 90' }, 99, 'CRITICAL'],
  [{ CRITICAL: '< 10', STOPPED: '0' }, 0, 'STOPPED'],
  [{ DOWN: '!= 1', WARNING: '> 5' }, 7, 'WARNING'],
])('the status map %o gives for %s %s', (map, number, status) => {
  const matches = Object.entries(map).map(([key, typed]) => readMatch(key as Status, typed, undefined));
  expect(matchStatus(matches, number, String(number))).toBe(status);
});

describe('rows with equal names', () => {
  function segments(names: Record<string, string>, before: Record<string, string> = {}, saved = Object.values(before)) {
    const rows = Object.entries(names).map(([index, name]) => ({ index, name }));
    const found = assignSegments(rows, new Map(Object.entries(before)), saved);
    return rows.map((row) => found.get(row));
  }

  test('differ, also when only their segments are equal', () => {
    expect(segments({ 1: 'a/1', 2: 'A.1', 3: 'a_1--2', 4: 'b' })).toEqual(['a_1', 'A_1--3', 'a_1--2', 'b']);
  });
  test('keep their order through a renumbering', () => {
    expect(segments({ 6: 'e', 7: 'e' }, { 5: 'e', 6: 'e--2' })).toEqual(['e', 'e--2']);
  });
  test('keep their tokens when one goes or comes', () => {
    expect(segments({ 6: 'e' }, { 5: 'e', 6: 'e--2' })).toEqual(['e--2']);
    expect(segments({ 3: 'e', 5: 'e' }, { 5: 'e' })).toEqual(['e--2', 'e']);
    expect(segments({ 6: 'e', 9: 'e' }, {}, ['e--2', 'e--3'])).toEqual(['e--2', 'e--3']);
  });
});

test('a series keeps its newest points, leaves gaps out, and follows its lines', () => {
  const window = new SeriesWindow(3, 2);
  for (const time of [1, 2, 3, 4]) window.add(time).set([time * 10, time === 3 ? NaN : time]);
  expect(window.read(0, 0)).toEqual([
    [2, 20],
    [3, 30],
    [4, 40],
  ]);
  expect(window.read(0, 4)).toEqual([[4, 40]]);
  const next = window.rearranged([1, -1]);
  expect([next.read(0, 0), next.read(1, 0)]).toEqual([
    [
      [2, 2],
      [4, 4],
    ],
    [],
  ]);
});

describe('a group', () => {
  const members = (...statuses: Status[]) => statuses.map((status, at) => ({ token: `ams.m${at}`, status }));
  test('has the worst status, as a symptom of that member', () => {
    expect(rollUp(members('UP', 'WARNING', 'DOWN', 'STOPPED'), undefined)).toMatchObject({
      status: 'DOWN',
      cause: 'ams.m2',
    });
  });
  test('passes over idle members, and waits for those not yet polled', () => {
    expect(rollUp([...members('UP'), { token: 'ams.x', status: 'DOWN', idle: true }], undefined)?.status).toBe('UP');
    expect(rollUp([...members('UP'), { token: 'ams.x', status: 'UNKNOWN', pending: true }], undefined)).toBeUndefined();
  });
  test.each([
    [['UP', 'WARNING', 'DOWN'], 'UP'],
    [['UP', 'DOWN', 'STOPPED'], 'DOWN'],
    [['UP', 'UNKNOWN', 'DOWN'], 'UNKNOWN'],
  ] as [Status[], Status][])('of at least 2 with %o is %s', (statuses, status) => {
    expect(rollUp(members(...statuses), 2)?.status).toBe(status);
  });
});
