import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { burstsOf } from '../../applet/model/bursts.js';
import { csvText } from '../../applet/model/csv.js';
import { EventLog, readEventLine } from '../../applet/model/event-log.js';
import { lengthOfTime, scaled } from '../../applet/model/format.js';
import { portRows } from '../../applet/model/ports.js';
import { columnsOf } from '../../applet/model/series.js';
import { stretchesOf } from '../../applet/model/timeline.js';
import { searchTokens } from '../../applet/model/token-search.js';
import { TokenTree } from '../../applet/model/token-tree.js';
import { totalOf } from '../../applet/model/tone.js';
import { eventLine } from '../../protocol/events.js';
import { isProblem, type Status, STATUSES, type TokenState } from '../../protocol/state.js';

function state(token: string, status: Status = 'UP', more: Partial<TokenState> = {}): TokenState {
  return { token, status, since: 0, reason: '', description: '', informationals: [], actions: [], ...more };
}

function treeOf(...states: TokenState[]) {
  const tree = new TokenTree();
  for (const each of states) tree.set(each);
  return tree;
}

test('after any changes and removals, the tallies equal a fresh count', () => {
  const name = fc.constantFrom('a', 'a.x', 'a.x.cpu', 'a.x.if.1', 'a.x.if.2', 'b', 'b.y.if.1');
  const step = fc.tuple(name, fc.option(fc.constantFrom(...STATUSES)));
  const holds = fc.property(fc.array(step, { maxLength: 40 }), (steps) => {
    const [tree, plain] = [new TokenTree(), new Map<string, TokenState>()];
    for (const [token, status] of steps) {
      if (status) tree.set(plain.set(token, state(token, status)).get(token)!);
      else tree.remove((plain.delete(token), token));
    }
    const all = [...plain.values()];
    expect(tree.root.descendants(() => true).map(({ name }) => name)).toEqual([...plain.keys()].sort());
    for (const status of STATUSES)
      expect(tree.root.tones[status]).toBe(all.filter((each) => each.status === status).length);
    expect([totalOf(tree.root.problems), tree.faults.size]).toEqual(Array(2).fill(all.filter(isProblem).length));
    expect(tree.root.hasChildren).toBe(plain.size > 0);
  });
  fc.assert(holds, { seed: 1, numRuns: 100 });
});

test('a cause hides its symptoms and theirs, and an idle port is no outage', () => {
  const tree = treeOf(
    state('a.gw', 'DOWN'),
    state('a.sw', 'UNREACHABLE', { cause: 'a.GW' }),
    state('a.sw.if.1', 'UNREACHABLE', { cause: 'a.sw' }),
    state('a.other.if.1', 'DOWN', { idle: true }),
  );
  expect(tree.hiddenBy('a.gw')).toBe(2);
  expect(tree.root.tones).toMatchObject({ DOWN: 1, IDLE: 1, UNREACHABLE: 2 });
  tree.set(state('a.sw'));
  expect(tree.hiddenBy('a.gw')).toBe(0);
});

test.each([
  ['gi0/1', ['a.sw.if.Gi0_1', 'a.sw.if.Gi0_10']],
  ['*0_1', ['a.sw.if.Gi0_1']],
  ['sw (uplink', ['a.sw.if.Gi0_2']],
  ['東京', ['a.sw.if.Gi0_10']],
])('a search for %s', (query, names) => {
  const { root } = treeOf(
    state('a.sw.if.Gi0_10', 'UP', { description: '東京' }),
    state('a.sw.if.Gi0_2', 'UP', { description: '(Uplink)' }),
    state('a.sw.if.Gi0_1'),
  );
  expect(searchTokens(root, query, undefined).map(({ name }) => name)).toEqual(names);
});

test('an event that comes by history and by feed shows once, and true repeats stay', () => {
  const trap = (text: string) => ({ seq: 1, time: 0, kind: 'trap' as const, token: 'a', text });
  const log = new EventLog(4);
  log.add(trap('early'));
  log.load([trap('old'), trap('early'), trap('late')].map((event) => eventLine('HIST', event)));
  for (const text of ['late', 'late']) log.add(trap(text));
  expect([log.newestFirst.map(({ text }) => text), log.truncated]).toEqual([['late', 'late', 'early', 'old'], false]);
  log.add(trap('new'));
  expect([log.newestFirst.length, log.truncated]).toEqual([4, true]);
});

test('no cell of a CSV export can become a formula', () => {
  const cells = ['=1+1', ' @SUM(A1)', '-2', '+3', '\t=1', 'a;=1', 'say "hi",\nthere'];
  expect(parse(csvText([cells]), { bom: true })).toEqual([
    ["'=1+1", "' @SUM(A1)", "'-2", "'+3", "'\t'=1", "a;'=1", 'say "hi",\nthere'],
  ]);
});

test('missed polls stay gaps in a graph', () => {
  const points = (times: number[]) => times.map((time) => [time, 1] as const);
  expect(columnsOf([points([0, 1, 2, 3, 13])], 10)[1]).not.toContain(null);
  expect(columnsOf([points([0, 10, 20, 60, 70]), points([0, 20, 60, 70])], 0)).toEqual([
    [0, 10, 20, 30, 60, 70],
    [1, 1, 1, null, 1, 1],
    [1, null, 1, null, 1, 1],
  ]);
});

test('a timeline shows what the changes tell, and unknown since the poller was cut off', () => {
  const change = (time: number, text: string) => readEventLine(`CHANGE: ${new Date(time).toISOString()} a ${text}`);
  const changes = [change(50, 'UP DOWN'), change(10, 'UNKNOWN UP')];
  const cutOff = state('a', 'UNKNOWN', { since: 85, lastSeen: { status: 'DOWN', since: 50, at: 80, reason: '' } });
  const spans = (from: number) => stretchesOf(cutOff, changes, from, 100).map((each) => Object.values(each).join(' '));
  expect(spans(0)).toEqual(['UP 10 50', 'DOWN 50 80', 'UNKNOWN 80 85', 'UNKNOWN 85 100']);
  expect(spans(60)[0]).toBe('DOWN 60 80');
});

test('ports are grouped by card', () => {
  const rows = portRows(['Gi1_0_1', 'Gi1_0_2', 'lo', 'Vlan1'].map((label) => ({ label })));
  expect(rows.map(({ title, ports }) => [title, ...ports.map(([label]) => label)])).toEqual([
    ['Gi1_0', '1', '2'],
    ['', 'lo', 'Vlan1'],
  ]);
});

test('figures are short', () => {
  expect([0, 0.25, 999_900, -1_250_000].map((value) => scaled(value, 'bit/s'))).toEqual([
    '0 bit/s',
    '0.25 bit/s',
    '1 Mbit/s',
    '-1.25 Mbit/s',
  ]);
  expect([-5, 900, 3_720_000].map(lengthOfTime)).toEqual(['0s', '0s', '1h 2m']);
});

test('parts that follow their device out of sight are one change, and real faults are never folded', () => {
  const changes = [
    'a.x.if.2 UP UNREACHABLE',
    'a.x UP UNREACHABLE',
    'a.x.if.1 UP UNREACHABLE',
    'a.y.if.1 UP DOWN',
    'a.y.if.2 UP DOWN',
  ];
  const bursts = burstsOf(changes.map((change) => readEventLine(`CHANGE: 2026-01-01T00:00:00.000Z ${change}`)));
  expect(bursts.map(({ event, others }) => `${event.token} ${others}`)).toEqual(['a.x 2', 'a.y.if.1 0', 'a.y.if.2 0']);
});
