import { describe, expect, test } from 'vitest';
import { LineReader, MAX_LINE_BYTES } from '../../protocol/line-reader.js';

const bytes = (text: string) => Buffer.from(text, 'latin1');

function byteByByte(input: Buffer) {
  const reader = new LineReader();
  const results = [...input].map((byte) => reader.read(Uint8Array.of(byte)));
  return {
    lines: results.flatMap(({ lines }) => lines),
    refusals: results.flatMap(({ refusals }) => [...(refusals ?? [])]),
  };
}

describe('lines', () => {
  test.each([
    ['CR LF', 'A\r\nB\r\n', ['A', 'B']],
    ['LF', 'A\nB\n', ['A', 'B']],
    ['CR NUL', 'A\r\0B\r\0', ['A', 'B']],
    ['a lone CR', 'A\rB\r', ['A', 'B']],
    ['backspace and delete', 'HELX\bLP\x7fO\n', ['HELLO']],
    ['backspace at the start', '\b\bA\n', ['A']],
    ['backspace over a UTF-8 character', 'A\xe2\x82\xac\bB\n', ['AB']],
    ['Ctrl-U and Ctrl-C', 'oops\x15A\nagain\x03B\n', ['A', 'B']],
    ['Ctrl-D, which telnet passes on', '\x04A\n', ['A']],
    ["telnet's erase character and erase line", 'AX\xff\xf7\nno\xff\xf8B\n', ['A', 'B']],
    ['a subnegotiation that holds line endings', 'A\xff\xfa\x1f\r\n\xff\xff\xff\xf0B\n', ['AB']],
    ['a byte-order mark', '\xef\xbb\xbfHELLO\n', ['HELLO']],
    ['bytes that are not UTF-8', 'A\xe9\n', ['A\ufffd']],
  ])('%s', (_name, input, lines) => {
    expect(new LineReader().read(bytes(input)).lines).toEqual(lines);
    expect(byteByByte(bytes(input)).lines).toEqual(lines);
  });

  test('the limit is on bytes, and ends the input', () => {
    const reader = new LineReader();
    expect(reader.read(bytes(`${'x'.repeat(MAX_LINE_BYTES)}\n`))).toMatchObject({ overlong: false });
    const input = reader.read(bytes(`A\n${'x'.repeat(MAX_LINE_BYTES + 1)}\nB\n`));
    expect(input).toMatchObject({ lines: ['A'], overlong: true });
    expect(reader.finish()).toBe('');
  });
});

describe('telnet negotiation', () => {
  test("PuTTY's opening is refused and does not spoil the first command", () => {
    const { lines, refusals } = byteByByte(bytes('\xff\xfb\x1f\xff\xfd\x01\xff\xfe\x03\xff\xfc\x22HELLO\r\n'));
    expect(lines).toEqual(['HELLO']);
    expect(refusals).toEqual([0xff, 0xfe, 0x1f, 0xff, 0xfc, 0x01]);
  });

  test('Ctrl-C drops the line and is answered with WONT TIMING-MARK', () => {
    expect(byteByByte(bytes('STA\xff\xf4\xff\xfd\x06HELLO\r\n'))).toEqual({
      lines: ['HELLO'],
      refusals: [0xff, 0xfc, 0x06],
    });
  });
});
