import { symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { loadMibs, Mib } from '../../../snmp/mib/index.js';
import { ACME, ACME_MIB, folderOf, load, moduleText } from './fixtures.js';

const node = (name: string, place: string) => `${name} OBJECT IDENTIFIER ::= { ${place} }\n`;
const ROOT = node('acme', 'enterprises 32473');
const object = (name: string, syntax: string, arc: number, description = '"Text."') =>
  `${name} OBJECT-TYPE\n SYNTAX ${syntax}\n ACCESS read-write\n STATUS mandatory\n DESCRIPTION ${description}\n ::= { acme ${arc} }\n`;
const loadBody = (body: string) => load({ file: moduleText('M', ROOT + body) });

describe('a clean module', () => {
  it('gives conventions, limits, indexes and notifications', async () => {
    const { mib, problems, summary, modules } = await load({ 'deep/down/acme.my': ACME_MIB });
    expect({ problems, summary, modules }).toEqual({ problems: [], summary: [], modules: 1 });
    expect(mib.details(`${ACME}.1.0`)).toEqual({
      module: 'ACME-MIB',
      name: 'acmeTarget',
      oid: `${ACME}.1`,
      kind: 'scalar',
      instance: '0',
      syntax: 'Tenths (Integer)',
      hint: 'd-1',
      range: '0..2500',
      units: 'degrees',
      default: '1800',
      access: 'read-write',
      status: 'current',
      description: 'How hot it should be.\nZero is off.',
    });
    expect(mib.details(mib.resolve('acmeGateway'))).toMatchObject({
      kind: 'column',
      index: ['acmeOvenKind', 'acmeOvenMac', 'IMPLIED acmeOvenName'],
    });
    expect(mib.find('acmeBurnt')).toMatchObject({ oid: `${ACME}.0.1`, objects: ['acmeTarget', 'acmeFaults'] });
    expect(mib.children(ACME).map(({ name, kind }) => `${name} ${kind}`)).toEqual([
      '0 node',
      'acmeTarget scalar',
      'acmeFaults scalar',
      'acmeOvenTable table',
      'acmeGatewayTable table',
    ]);
    expect(Mib.builtIn().find('acme')).toBeUndefined();
  });

  it.each(
    Object.entries({
      'a byte-order mark': Buffer.from(`\uFEFF${ACME_MIB}`),
      'UTF-16LE': Buffer.from(`\uFEFF${ACME_MIB}`, 'utf16le'),
      'UTF-16BE without a mark': Buffer.from(ACME_MIB, 'utf16le').swap16(),
      'Latin-1': Buffer.from(ACME_MIB, 'latin1'),
      'CR LF': Buffer.from(`${ACME_MIB.replaceAll('\n', '\r\n')}\x1a`),
      'bare CR': Buffer.from(ACME_MIB.replaceAll('\n', '\r')),
    }),
  )('loads the same with %s', async (_, bytes) => {
    const [clean, saved] = await Promise.all([load({ file: ACME_MIB }), load({ file: bytes })]);
    expect(saved.problems).toEqual([]);
    expect([...saved.mib.definitions()]).toEqual([...clean.mib.definitions()]);
  });

  it('reads SMIv1: traps, tagged types, types as indexes, and a DisplayString of its own', async () => {
    const { mib, problems } = await loadBody(`
      DisplayString ::= OCTET STRING
      Ticks ::= [APPLICATION 3] IMPLICIT INTEGER (0..4294967295)
      ${object('label', 'DisplayString', 1)} ${object('age', 'Ticks', 2)}
      t OBJECT-TYPE SYNTAX SEQUENCE OF E ACCESS not-accessible STATUS mandatory INDEX { INTEGER, OCTET STRING, NetworkAddress } ::= { acme 3 }
      e OBJECT-TYPE SYNTAX E ACCESS not-accessible STATUS mandatory ::= { t 1 }
      c OBJECT-TYPE SYNTAX Counter ACCESS read-only STATUS mandatory ::= { e 1 }
      melted TRAP-TYPE ENTERPRISE acme VARIABLES { label } DESCRIPTION "Hot." ::= 7
      frozen TRAP-TYPE ENTERPRISE { acme 5 } ::= 8`);
    expect(problems).toEqual([]);
    expect(mib.find('label')?.syntax?.hint).toBe('255a');
    expect(mib.find('age')?.syntax?.base).toBe('TimeTicks');
    expect(mib.indexValues(`${ACME}.3.1.1.4.2.104.105.1.10.0.0.1`)?.map(({ text }) => text)).toEqual([
      '4',
      'hi',
      '10.0.0.1',
    ]);
    expect([mib.name(`${ACME}.0.7`), mib.name(`${ACME}.5.0.8`)]).toEqual(['melted', 'frozen']);
  });

  it('takes every way of writing an OID', async () => {
    const { mib } = await loadBody(
      node('a', 'iso std(0) lan(8802) 5') +
        node('b', 'iso(1) 3 9') +
        node('c', '1.3.7') +
        node('d', 'M.acme 4294967295') +
        'e ::= { acme 2 }',
    );
    const oids = ['a', 'lan', 'b', 'c', 'd', 'e'].map((name) => mib.resolve(name));
    expect(oids).toEqual(['1.0.8802.5', '1.0.8802', '1.3.9', '1.3.7', `${ACME}.4294967295`, `${ACME}.2`]);
  });
});

describe('sloppy text', () => {
  it.each([
    ['an underscore', object('the_one', 'INTEGER', 1), 'the_one'],
    ['a capital', object('TheOne', 'INTEGER', 1), 'TheOne'],
    ['a leading digit', object('3one', 'INTEGER', 1), '3one'],
    ['a broken keyword', 'one OBJECT\n\tIDENTIFIER ::= { acme 1 }\n', 'one'],
    ['prose after a second pair of dashes', `-- a -- says "so\n${object('one', 'INTEGER', 1)}`, 'one'],
    ['a definition after a closed comment', `-- old -- ${node('one', 'acme 1')}`, 'one'],
    ['both kinds of comment', `-- a -- "b\n-- c -- ${node('one', 'acme 1')}`, 'one'],
    ['ruled lines of odd length', `-----\n${node('one', 'acme 1')}---\n`, 'one'],
    ['dashes in a description', object('one', 'INTEGER', 1, '"a -- b"'), 'one'],
    ['a stray quote', object('one', 'INTEGER', 1, '"A 19" rack."'), 'one'],
    ['an unclosed quote', object('one', 'INTEGER', 1, '"Never closed.'), 'one'],
    ['curly quotes', object('one', 'INTEGER', 1, '“From a word processor.”'), 'one'],
    ['an unclosed brace', object('one', 'INTEGER { a(1)', 1), 'one'],
    ['BITS without names', object('one', 'BITS', 1), 'one'],
    ['a macro definition', `X MACRO ::= BEGIN TYPE NOTATION ::= "A" END\n${node('one', 'acme 1')}`, 'one'],
    ['a page break', `Author   Standards Track   [Page 3]\n\f\nRFC 9   Title\n${node('one', 'acme 1')}`, 'one'],
    ['an early END', `END\n${node('one', 'acme 1')}`, 'one'],
  ])('survives %s, and so does the next definition', async (_, text, name) => {
    const { mib, problems } = await loadBody(text + object('next', 'INTEGER', 2));
    expect([mib.find(name)?.oid, mib.find('next')?.oid]).toEqual([`${ACME}.1`, `${ACME}.2`]);
    expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
  });

  it('finds a module behind prose, and labels behind a closed comment', async () => {
    const text = moduleText('M', ROOT + object('a', 'INTEGER { on(1), -- new -- off(2), -- a -- b, or c\n }', 1));
    const { mib } = await load({ file: `For the 19" rack.\n${text}` });
    expect(mib.details(`${ACME}.1`)?.labels).toEqual(['on(1)', 'off(2)']);
  });

  it("never gives an object the next one's OID for a quote that is not closed", async () => {
    const unclosed = (name: string, rest: string) => `${name} OBJECT-TYPE SYNTAX Counter DESCRIPTION "Text.${rest}\n`;
    const { mib } = await loadBody(
      unclosed('a', ' ::= { acme 1 }') + object('b', 'INTEGER', 2) + unclosed('c', '') + object('d', 'INTEGER', 4),
    );
    expect(['a', 'b', 'c', 'd'].map((name) => mib.find(name)?.oid)).toEqual([
      `${ACME}.1`,
      `${ACME}.2`,
      undefined,
      `${ACME}.4`,
    ]);
  });

  it('finds a header that has an OID behind a stray quote', async () => {
    const { mib } = await load({
      file: `A 19" rack\nM { iso 3 } DEFINITIONS ::= BEGIN\n${ROOT}${object('a', 'INTEGER', 1)}END`,
    });
    expect(mib.find('a')?.oid).toBe(`${ACME}.1`);
  });

  it('keeps the clauses after a bracket that is never closed', async () => {
    const { mib } = await loadBody(object('a', 'INTEGER (1..5', 1));
    expect(mib.details(`${ACME}.1`)).toMatchObject({ range: '1..5', access: 'read-write', status: 'mandatory' });
  });

  it('takes odd labels and limits', async () => {
    const labels = 'INTEGER { ,on(1) not present(2),, END(3), on(4), 10M(-5), }';
    const { mib } = await loadBody(
      object('a', labels, 1) +
        object('b', "Integer32 ('0'H..'fff'h | 5000..MAX)", 2) +
        object('c', 'octet string (0..4)', 3),
    );
    expect(mib.details(`${ACME}.1`)?.labels).toEqual(['on(1)', 'not-present(2)', 'END(3)', 'on(4)', '10M(-5)']);
    expect(mib.details(`${ACME}.2`)?.range).toBe('0..4095 | 5000..4294967295');
    expect(mib.details(`${ACME}.3`)?.size).toBe('0..4');
  });

  it('loses only the broken definition, and says where it is', async () => {
    const { mib, problems } = await loadBody(`broken OBJECT-TYPE SYNTAX INTEGER\n${node('Fine', 'acme 2')}`);
    expect(mib.resolve('Fine')).toBe(`${ACME}.2`);
    expect(problems).toMatchObject([
      { severity: 'error', line: 3, message: expect.stringContaining('broken was left out') },
      { severity: 'warning', line: 4, message: 'Fine is not a legal name for an object' },
    ]);
  });
});

describe('imports', () => {
  it('resolves them in any order, in circles, without a semicolon, and under old names', async () => {
    const { mib, problems } = await load({
      a: moduleText('A', `IMPORTS b FROM B\n${node('a', 'b 1')}`),
      b: moduleText(
        'B',
        `IMPORTS a FROM A enterprises FROM SNMPv2-SMI-v1 OBJECT-TYPE FROM RFC-1212;\n${node('b', 'enterprises 7')}${node('c', 'a 2')}`,
      ),
    });
    expect(mib.resolve('c')).toBe('1.3.6.1.4.1.7.1.2');
    expect(problems).toMatchObject([{ severity: 'warning', message: 'IMPORTS does not end in ";"' }]);
  });

  it('finds a name whose module was renamed or never imported', async () => {
    const { mib } = await load({
      a: moduleText('NEW-SMI', node('acmeRoot', 'enterprises 7')),
      b:
        moduleText('B', `IMPORTS acmeRoot FROM OLD-SMI;\n${node('b', 'acmeRoot 1')}`) +
        moduleText('C', node('c', 'b 2')),
    });
    expect(mib.resolve('c')).toBe('1.3.6.1.4.1.7.1.2');
  });

  it("names a missing module, and does not graft its orphans onto a stranger's tree", async () => {
    const { mib, summary } = await load({
      a: moduleText('OTHER', node('products', 'enterprises 7 1')),
      b: moduleText(
        'B',
        `IMPORTS products, system FROM GONE-SMI;\n${node('b', 'products 1')}${node('c', 'system 1')}${node('d', 'mib-2 999')}`,
      ),
    });
    expect(['b', 'c', 'd'].map((name) => mib.find(name)?.oid)).toEqual([undefined, undefined, '1.3.6.1.2.1.999']);
    expect(summary).toEqual([expect.stringMatching(/b:2: module GONE-SMI is missing; B imports products from it$/)]);
  });

  it('refuses circles and endless nesting', async () => {
    const chain = Array.from({ length: 5000 }, (_, n) => node(`n${n}`, n < 4999 ? `n${n + 1} 1` : 'acme 1'));
    const { mib, problems } = await loadBody(
      `${node('x', 'y 1')}${node('y', 'x 1')}T ::= U U ::= T ${object('z', 'T', 2)}${chain.join('')}`,
    );
    expect(problems.map(({ message }) => message)).toEqual([
      expect.stringContaining('its own ancestor'),
      expect.stringContaining('nested too deep'),
      expect.stringContaining('z has no known type'),
    ]);
    expect(mib.resolve('n4999')).toBe(`${ACME}.1`);
  });
});

describe('duplicates', () => {
  it('scopes names by module, and reports a bare name that is ambiguous', async () => {
    const { mib } = await load({
      a: moduleText('A', node('system', 'enterprises 7') + node('fan', 'system 1')),
      b: moduleText('B', node('fan', 'enterprises 8')),
    });
    expect(['A::fan', 'B::fan', 'A::system', 'system'].map((name) => mib.resolve(name))).toEqual([
      '1.3.6.1.4.1.7.1',
      '1.3.6.1.4.1.8',
      '1.3.6.1.4.1.7',
      '1.3.6.1.2.1.1',
    ]);
    expect(() => mib.resolve('fan.0')).toThrow('fan is ambiguous; write A::fan (1.3.6.1.4.1.7.1) or B::fan');
  });

  it.each([
    ['a', 'b'],
    ['b', 'a'],
  ])('lets the newer copy of a module win (old in %s)', async (older, newer) => {
    const old = ACME_MIB.replace('2024', '2019').replace('{ acme 1 }', `{ acme 8 }\n${node('retired', 'acme 9')}`);
    const { mib, summary } = await load({ [older]: old, [newer]: ACME_MIB });
    expect([mib.resolve('acmeTarget'), mib.resolve('retired')]).toEqual([`${ACME}.1`, `${ACME}.9`]);
    expect(summary).toEqual([
      expect.stringMatching(new RegExp(`/${older}:1: ACME-MIB is also in .*/${newer}, which wins`)),
    ]);
  });
});

describe('folders', () => {
  it('loads what it can among other files, and sums the rest up briefly', async () => {
    const orphans = Array.from({ length: 60 }, (_, n) => [`o${n}`, moduleText(`O${n}`, `IMPORTS x FROM GONE${n};`)]);
    const junk = { 'a.pdf': Buffer.from([0, 255, 3]), 'b.gz': gzipSync(ACME_MIB), empty: '', huge: '' };
    const folder = folderOf({ ...Object.fromEntries(orphans), ...junk, acme: ACME_MIB });
    truncateSync(join(folder, 'huge'), 2 ** 25);
    symlinkSync(folder, join(folder, 'loop'));
    symlinkSync('nowhere', join(folder, 'dangling'));
    const { mib, modules, summary } = await loadMibs([folder]);
    expect([mib.resolve('acme'), modules]).toEqual([ACME, 61]);
    expect(summary.length).toBeLessThan(15);
    expect(summary.join('\n')).toMatch(/also missing: GONE[^]*dangling: cannot be read[^]*at most 16 MiB[^]*unpack it/);
  });

  it('refuses a folder that is not there', async () => {
    await expect(loadMibs(['/no/such/folder'])).rejects.toThrow('/no/such/folder: no such file or directory');
  });

  it('reports progress, and stops when aborted', async () => {
    const controller = new AbortController();
    const seen: unknown[] = [];
    const onProgress = (progress: unknown) => void (seen.push(progress), controller.abort());
    const loading = loadMibs([folderOf({ a: ACME_MIB, b: ACME_MIB })], { signal: controller.signal, onProgress });
    await expect(loading).rejects.toMatchObject({ name: 'AbortError' });
    expect(seen).toEqual([{ done: 1, total: 2 }]);
  });

  it('gives the event loop turns while it links, when it has no file to wait for', async () => {
    const body = Array.from({ length: 20_000 }, (_, n) => node(`n${n}`, `acme ${n}`)).join('');
    let turns = 0;
    let next: NodeJS.Immediate | undefined;
    const turn = () => void (turns++, (next = setImmediate(turn)));
    await loadMibs([folderOf({ big: moduleText('M', ROOT + body) })], { onProgress: turn });
    clearImmediate(next);
    expect(turns).toBeGreaterThan(3);
  });
});
