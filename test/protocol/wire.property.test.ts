import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFields, readFields, readText, STATUS_LINE, textLine } from '../../protocol/escape.js';
import { LineReader } from '../../protocol/line-reader.js';
import { Pattern } from '../../protocol/pattern.js';
import { compareTokens, deviceOf } from '../../protocol/token.js';
import { runs } from '../support/property.js';

const awkward = fc.constantFrom('OK.', 'TRAP: ', 'x = UP', '"', '\\', ' ', '=', '\r\n', '\x1b', '\x9b', "'");
const anyText = fc.array(fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 4 }))).map((parts) => parts.join(''));
const telnetByte = fc.oneof(fc.nat(255), fc.constantFrom(255, 253, 251, 250, 240, 13, 10, 0, 8));

test('any bytes give the same lines however they are cut, and no line holds a line ending', () => {
  const property = fc.property(fc.array(fc.array(telnetByte, { maxLength: 30 })), (packets) => {
    const reader = new LineReader();
    const pieces = packets.map((packet) => reader.read(Uint8Array.from(packet)));
    const whole = new LineReader().read(Uint8Array.from(packets.flat()));
    expect(pieces.flatMap(({ lines }) => lines)).toEqual(whole.lines);
    expect(pieces.flatMap(({ refusals }) => [...(refusals ?? [])])).toEqual([...(whole.refusals ?? [])]);
    expect(whole.lines.join('')).not.toMatch(/[\r\n\0]/);
  });
  fc.assert(property, runs());
});

test('any free text comes back whole, and forges nothing', () => {
  const property = fc.property(anyText, (text) => {
    const line = textLine(text);
    expect(readText(line)).toBe(text);
    expect(line).not.toMatch(/[\x00-\x1f\x7f-\x9f]|^(N?OK\.$|ERROR:|TRAP:|FEED:)/);
    expect(line).not.toMatch(STATUS_LINE);
  });
  fc.assert(property, runs(500));
});

test('any values come back whole from a line of fields', () => {
  const property = fc.property(fc.array(anyText), (values) => {
    const fields = values.map((value, at) => [`key${at}`, value] as const);
    expect(readFields(formatFields(fields))).toEqual(fields);
  });
  fc.assert(property, runs());
});

test('a glob matches what the regular expression does', () => {
  const from = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  const property = fc.property(from('a', 'b', '*'), from('a', 'b', '.'), (glob, token) => {
    expect(new Pattern(glob).matches(token)).toBe(new RegExp(`^${glob.replaceAll('*', '.*')}$`).test(token));
  });
  fc.assert(property, runs(1000));
});

test('natural order is a total order that agrees with the order of devices', () => {
  const segment = fc.string({ unit: fc.constantFrom('a', '0', '1', '2', '-'), minLength: 1, maxLength: 3 });
  const token = fc.array(segment, { minLength: 1, maxLength: 3 }).map((segments) => segments.join('.'));
  const property = fc.property(fc.uniqueArray(token, { maxLength: 12 }), (tokens) => {
    const sorted = tokens.toSorted(compareTokens);
    for (const [at, a] of sorted.entries()) {
      for (const b of sorted.slice(at + 1)) {
        expect(compareTokens(a, b), `${a} ${b}`).toBeLessThan(0);
        expect(compareTokens(deviceOf(a), deviceOf(b)), `${a} ${b}`).toBeLessThanOrEqual(0);
      }
    }
  });
  fc.assert(property, runs());
});
