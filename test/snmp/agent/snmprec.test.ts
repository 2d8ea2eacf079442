import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ObjectStore, Value, type Varbind, formatSnmprec, parseSnmprec } from '../../../snmp/index.js';
import { CORPUS, lacksCorpus } from '../../support/corpus.js';
import { serve } from './serve.js';

function read(text: string | Buffer) {
  const { objects, problems } = parseSnmprec(Buffer.from(text), 'x.snmprec');
  const store = new ObjectStore(objects);
  return { problems, store, values: () => store.under('1').map((oid) => store.value(oid)) };
}

describe('reading', () => {
  it.each([
    ['4|a|b ', Value.string('a|b ')],
    ['4', Value.string('')],
    ['4x|00FF0a', Value.string(Uint8Array.of(0, 255, 10))],
    ['4e|a\\x00\\r\\n\\\\', Value.string('a\0\r\n\\')],
    ['2|-5', Value.integer(-5)],
    ['65|-1', Value.counter(2 ** 32 - 1)],
    ['70|18446744073709551615', Value.counter64(2n ** 64n - 1n)],
    ['6|.1.3.6', Value.oid('1.3.6')],
    ['64x|c0000201', Value.ipAddress('192.0.2.1')],
    ['68x|9f78043fc00000', { type: 'Float', value: 1.5 }],
    ['2:writecache|value=42', Value.integer(42)],
    ['4:delay|value=a, b,wait=10', Value.string('a, b')],
    ['66|4294967296', expect.objectContaining({ type: 'Invalid', tag: 66 })],
  ])('takes %s', (fields, value) => {
    expect(read(`1.3.1|${fields}`).values()).toEqual([value]);
  });

  it('sorts, lets the last of repeated lines count, and names each bad line', () => {
    const lines = [
      '# note',
      '1.3.10|2|1',
      '',
      '.1.3.9|2|2',
      '1.3.10|2|3',
      'ifDescr|4|x',
      '1.3.5|2|abc',
      '1.3.6|4x|f',
      '1.3.7|99|1',
      'words',
      '1.3.8|4:subprocess|echo',
      '1.3.4|129|',
    ];
    const { values, problems } = read(lines.join('\n'));
    expect(values()).toEqual([Value.integer(2), Value.integer(3)]);
    expect(problems.map((problem) => problem.split(':')[1])).toEqual(['6', '7', '8', '9', '10', '11']);
    expect(problems[1]).toBe('x.snmprec:7: "abc" is not a whole number');
  });

  it('reads any line ending and encoding, and leaves the bytes of values alone', () => {
    const text = '1.3.1|4|Zürich\n1.3.2|2|7\n';
    const forms = [
      text.replaceAll('\n', '\r\n'),
      text.replaceAll('\n', '\r'),
      `\ufeff${text}\x1a`,
      Buffer.from(`\ufeff${text}`, 'utf16le'),
    ];
    for (const form of forms) expect(read(form).values()).toEqual([Value.string('Zürich'), Value.integer(7)]);
    const odd = Buffer.from('a\rb\xfc\x85\xa0', 'latin1');
    expect(read(Buffer.concat([Buffer.from('1.3.1|4|'), odd, Buffer.from('\n')])).values()).toEqual([
      Value.string(odd),
    ]);
  });

  it('moves numeric values with time', () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const { values } = read(
      '1.3.1|67:numeric|rate=100,initial=5\n1.3.2|65:numeric|scale=30,max=99,wrap=1\n1.3.3|2:numeric|scale=-9,function=sqrt',
    );
    vi.advanceTimersByTime(4000);
    expect(values()).toEqual([Value.ticks(405), Value.counter(20), Value.integer(0)]);
  });
});

it('writes lines that read back as the same values', () => {
  const values = [
    ...['plain', ' padded ', 'a|b', 'two\r\nlines', 'é', ''].map(Value.string),
    ...[
      Value.integer(-1),
      Value.gauge(2 ** 32),
      Value.ticks(1),
      Value.counter64(2n ** 63n),
      Value.oid('0.0'),
      Value.ipAddress(''),
    ],
    ...([
      { type: 'Double', value: 0.1 },
      { type: 'Null', value: null },
      { type: 'Opaque', value: Buffer.from([1]) },
    ] as const),
    { type: 'Invalid', tag: 64, value: Buffer.alloc(8), problem: 'an IpAddress of 8 bytes' } as const,
  ];
  const lines = values.map((value, row) => formatSnmprec({ ...value, oid: `1.3.${row}` } as Varbind));
  expect(lines.slice(0, 2)).toEqual(['1.3.0|4|plain', '1.3.1|4x|2070616464656420']);
  expect(read(lines.join('\n')).values().slice(0, -1)).toEqual(values.slice(0, -1));
  expect(read(lines.join('\n')).values().at(-1)).toMatchObject({ type: 'Invalid', tag: 64, value: Buffer.alloc(8) });
});

it.skipIf(lacksCorpus)('serves every line of every real recording', async () => {
  const { agent, session } = await serve();
  for (const name of readdirSync(join(CORPUS, 'recordings')).filter((each) => each.endsWith('.snmprec'))) {
    const bytes = readFileSync(join(CORPUS, 'recordings', name));
    const { store, problems } = read(bytes);
    agent.serve([store]);
    const oids = new Set(bytes.toString().match(/^[\d.]+(?=\|)/gm));
    expect([name, problems, (await session.walkAll('1')).varbinds.length]).toEqual([name, [], oids.size]);
  }
});
