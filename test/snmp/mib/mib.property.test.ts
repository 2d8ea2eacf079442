import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hintedOctets } from '../../../snmp/mib/display-hint.js';
import { decodeIndex, encodeIndex, Mib, MibError, type IndexShape } from '../../../snmp/mib/index.js';
import { link } from '../../../snmp/mib/loader/linker.js';
import { parseMibText } from '../../../snmp/mib/smi/parser.js';
import { fileText } from '../../../snmp/text/file-text.js';
import { runs } from '../../support/property.js';
import { ACME, ACME_MIB, moduleText } from './fixtures.js';

function finish<Result>(work: Generator<void, Result>) {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

function mibOf(text: string) {
  const modules = finish(parseMibText(text)).modules.map((module) => ({ ...module, file: 'file' }));
  return new Mib(finish(link(modules, [])));
}

const WORDS = [...new Set(ACME_MIB.split(/\s+/)), '"', '--', '\n', "'ff'H", '(', '[', 'MACRO', 'TRAP-TYPE', '-9'];
const arc = fc.nat({ max: 0xffffffff });

it('any bytes after a good module cost it nothing', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 400 }), (bytes) => {
      expect(mibOf(fileText(Buffer.concat([Buffer.from(ACME_MIB), bytes]))).resolve('acmeBurnt')).toBe(`${ACME}.0.1`);
    }),
    runs(100),
  );
});

it('a module damaged anywhere yields only well-formed definitions', () => {
  const edit = fc.tuple(fc.nat(ACME_MIB.length), fc.nat(40), fc.array(fc.constantFrom(...WORDS), { maxLength: 8 }));
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 8 }), (edits) => {
      const text = edits.reduce(
        (all, [at, cut, words]) => all.slice(0, at) + words.join(' ') + all.slice(at + cut),
        ACME_MIB,
      );
      const mib = mibOf(text);
      const malformed = [...mib.definitions()].filter(({ oid }) => !/^\d+(\.\d+)*$/.test(oid) || !mib.details(oid));
      expect(malformed).toEqual([]);
    }),
    runs(150),
  );
});

it('a generated tree reads back, whatever its order and spacing', () => {
  const gap = fc.constantFrom(' ', '\t', '\n', ' -- note\n', '\n-------\n');
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(), arc, gap, fc.nat()), { maxLength: 30 }), (nodes) => {
      const oids = ['1.3.6.1.4.1'];
      const lines = nodes.map(([pick, number, space, order], position) => {
        const parent = pick % oids.length;
        oids.push(`${oids[parent]}.${number}`);
        const words = [
          `n${position + 1}`,
          'OBJECT',
          'IDENTIFIER',
          '::=',
          '{',
          parent ? `n${parent}` : 'enterprises',
          number,
          '}',
        ];
        return { order, text: words.join(space) };
      });
      const mib = mibOf(
        moduleText(
          'M',
          lines
            .sort((a, b) => a.order - b.order)
            .map(({ text }) => text)
            .join('\n'),
        ),
      );
      expect(nodes.map((_, position) => mib.resolve(`n${position + 1}`))).toEqual(oids.slice(1));
    }),
    runs(100),
  );
});

it('an index survives encoding and decoding', () => {
  const shape = (syntax: IndexShape['syntax']) => fc.constant({ syntax });
  const oid = fc.array(arc, { minLength: 1 }).map((arcs) => arcs.join('.'));
  const part = fc.oneof(
    fc.tuple(shape({ base: 'Integer' }), arc),
    fc.tuple(shape({ base: 'OctetString' }), fc.uint8Array()),
    fc.tuple(
      shape({ base: 'OctetString', sizes: [{ min: 6n, max: 6n }] }),
      fc.uint8Array({ minLength: 6, maxLength: 6 }),
    ),
    fc.tuple(shape({ base: 'IpAddress' }), fc.ipV4()),
    fc.tuple(shape({ base: 'NetworkAddress' }), fc.ipV4()),
    fc.tuple(shape({ base: 'ObjectIdentifier' }), oid),
  );
  fc.assert(
    fc.property(fc.array(part), fc.boolean(), (pairs, implied) => {
      const parts = pairs.map(([known], position) => ({ ...known, implied: implied && position === pairs.length - 1 }));
      const values = pairs.map(([, value]) => value);
      expect(decodeIndex(parts, encodeIndex(parts, values))).toEqual(values);
    }),
    runs(),
  );
});

it('any hint on any bytes comes to an end', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'*012adxot:/') }), fc.uint8Array(), (hint, bytes) => {
      expect(hintedOctets(hint, bytes, { padHex: true, text: String })?.length ?? 0).toBeLessThan(100_000);
    }),
    runs(500),
  );
});

it('any typed name or value is read, or refused with a MibError', () => {
  const mib = mibOf(ACME_MIB);
  const pieces = [
    '.',
    '"',
    "'",
    '::',
    '1',
    '-',
    '+',
    '0x',
    ':',
    ' ',
    'ifAlias',
    'acmeGateway',
    'wood',
    'door',
    '\\',
    '9'.repeat(12),
  ];
  const typed = fc.string({ unit: fc.constantFrom(...pieces) });
  const target = fc.constantFrom('acmeTarget', 'acmeFaults', 'acmeOvenMac', 'hrSystemDate', 'sysObjectID');
  fc.assert(
    fc.property(typed, target, (text, name) => {
      for (const read of [() => mib.resolve(text), () => mib.parseValue(mib.resolve(name), text)]) {
        let outcome: unknown;
        try {
          outcome = read();
        } catch (error) {
          expect(error).toBeInstanceOf(MibError);
          continue;
        }
        expect(JSON.stringify(outcome)).not.toMatch(/NaN|null|undefined/);
      }
    }),
    runs(500),
  );
});
