import { describe, expect, test } from 'vitest';
import { parseAddress } from '../../protocol/address.js';
import { fieldValue, formatField, readFields, textLine } from '../../protocol/escape.js';
import { Pattern } from '../../protocol/pattern.js';
import { closest } from '../../protocol/suggest.js';
import { formatDuration, formatTime, parseDuration, parseTime } from '../../protocol/time.js';
import { compareTokens, normalizeToken, toSegment } from '../../protocol/token.js';

describe('escaping', () => {
  test.each([
    ['Cisco IOS\r\nOK.', 'Cisco IOS\\r\\nOK.'],
    ['C:\\ "label"', 'C:\\\\ "label"'],
    ['\x1b[2J\x9b\x7f\0\f', '\\u001b[2J\\u009b\\u007f\\u0000\\f'],
    ['a\u202eb\u2028', 'a\\u202eb\\u2028'],
    ['Zürich 端口', 'Zürich 端口'],
    ['OK.', '"OK."'],
    [' NOK. ', '" NOK. "'],
    ['ERROR: fake', '"ERROR: fake"'],
    ['TRAP: fake', '"TRAP: fake"'],
    ['ams.sw1 = DOWN', '"ams.sw1 = DOWN"'],
    ['"quoted"', '"\\"quoted\\""'],
  ])('free text %j', (text, line) => expect(textLine(text)).toBe(line));

  test('text cannot complete a status line that its prefix starts', () => {
    expect(textLine('UP', 'ifAlias.3 = ')).toBe('ifAlias.3 = "UP"');
    expect(textLine('= DOWN', 'alias ')).toBe('alias "= DOWN"');
    expect(textLine('OK.', 'alias ')).toBe('alias OK.');
  });

  test('values and keys', () => {
    expect(['down', '', 'a b', 'a"b', 'a\\b', 'a\nb'].map(fieldValue)).toEqual([
      'down',
      '""',
      '"a b"',
      '"a\\"b"',
      'a\\\\b',
      '"a\\nb"',
    ]);
    expect(formatField(['name."a b=c"', 18446744073709551615n])).toBe('name._a_b_c_=18446744073709551615');
    expect(readFields('linkDown a=1 b="x y=z" c=')).toEqual([
      ['a', '1'],
      ['b', 'x y=z'],
      ['c', ''],
    ]);
  });
});

describe('tokens', () => {
  test('segments', () => {
    expect(['Gi0/1', 'Port: 1 / 2', 'eth0.100', '/', 'a-b_c'].map(toSegment)).toEqual([
      'Gi0_1',
      'Port_1_2',
      'eth0_100',
      '_',
      'a-b_c',
    ]);
    expect(normalizeToken('ams.gw.if.ge-0/0/1.100')).toBe('ams.gw.if.ge-0_0_1_100');
  });

  test('natural order keeps a device with its parts', () => {
    const ordered = [
      'ams',
      'ams.sw1',
      'ams.sw1.if.Gi0_2',
      'ams.sw1.if.gi0_10',
      'ams.sw01',
      'ams.sw01.cpu',
      'ams.sw1-b',
      'ams.SW2',
      'ams.sw10',
      'ams-2',
      'lon',
    ];
    expect(ordered.toReversed().sort(compareTokens)).toEqual(ordered);
  });

  test.each([
    ['all', 'ams.sw1', true],
    ['ams.*', 'ams', false],
    ['ams.*', 'AMS.sw1.if.Gi0_1', true],
    ['*.if.Gi0/*', 'ams.sw1.if.Gi0_1', true],
    ['ams.sw1', 'ams.sw1.cpu', false],
    ['a*a', 'a', false],
    ['*sw*1', 'ams.sw2.if.1', true],
  ])('pattern %s on %s', (pattern, token, matches) => expect(new Pattern(pattern).matches(token)).toBe(matches));

  test('a costly pattern is refused', () => {
    expect(() => new Pattern('a*'.repeat(17))).toThrow('at most 1024 characters and 16 stars');
  });

  test('suggestions', () => {
    expect(closest('STAUTS', ['START', 'STATS', 'STATUS'])).toBe('STATUS');
    expect(closest('frobnicate', ['START', 'STATUS'])).toBeUndefined();
  });
});

describe('times', () => {
  const now = Date.UTC(2026, 11, 20, 10);

  test.each([
    ['15m', '2026-12-20T09:45:00.000Z'],
    ['1H30M', '2026-12-20T08:30:00.000Z'],
    ['2026-12-19', '2026-12-19T00:00:00.000Z'],
    ['2026-12-19t10:15', '2026-12-19T10:15:00.000Z'],
    ['2026-12-19T10:15:04.012+01', '2026-12-19T09:15:04.012Z'],
    ['2026-12-19T10:15:04-0530', '2026-12-19T15:45:04.000Z'],
  ])('%s', (typed, time) => expect(formatTime(parseTime(typed, now)!)).toBe(time));

  test.each(['15', 'yesterday', '2026-02-30', '2026-13-01', '2026-12-19T25:00', '-5m', '999999999d'])(
    '%s is no time',
    (typed) => {
      expect(parseTime(typed, now)).toBeUndefined();
    },
  );

  test('durations', () => {
    expect([0, 250, 61_000, 86_460_000, 273_600_000].map((ms) => formatDuration(ms))).toEqual([
      '0s',
      '250ms',
      '1m1s',
      '1d',
      '3d4h',
    ]);
    expect(['500ms', '0.5s', '2w'].map(parseDuration)).toEqual([500, 500, 1_209_600_000]);
  });
});

describe('addresses', () => {
  test.each([
    ['sw1.example.net', 'sw1.example.net', 161],
    ['127.0.0.1:1161', '127.0.0.1', 1161],
    ['2001:db8::1', '2001:db8::1', 161],
    ['[::1]:1161', '::1', 1161],
    ['[fe80::1%eth0]', 'fe80::1%eth0', 161],
  ])('%s', (typed, host, port) => expect(parseAddress(typed, 161)).toEqual({ host, port }));

  test.each(['', '300.1.1.1', '10.1.1', '010.1.1.1', 'host:99999', 'host:', 'a b', '[host]:1', '1::2::3', 'http://x'])(
    '%j is none',
    (typed) => {
      expect(parseAddress(typed, 161)).toBeUndefined();
    },
  );
});
