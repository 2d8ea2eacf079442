import { expect, it } from 'vitest';
import { icmsOids, indexOf } from '../../../daemon/agent/icms-mib.js';
import type { Managers } from '../../../daemon/agent/managers.js';
import { TokenRows } from '../../../daemon/agent/token-rows.js';
import { tokenTable } from '../../../daemon/agent/token-tables.js';
import type { Journal } from '../../../daemon/journal/journal.js';
import type { News, TokenNotice } from '../../../daemon/journal/news.js';
import { TokenTable } from '../../../daemon/tokens/token-table.js';
import { compareOids } from '../../../snmp/index.js';
import { ICMS_MIB, tokenCell } from '../../support/icms-mib.js';

/** A token table whose news is told at once. */
function setUp() {
  let tell = (_news: News) => {};
  const announce = (notice: TokenNotice) => tell({ items: [notice], after: undefined });
  const journal = {
    put() {},
    append() {},
    announce,
    onNews: (listener: typeof tell) => (tell = listener),
  } as unknown as Journal;
  const tokens = new TokenTable(journal);
  const rows = new TokenRows({ tokens, journal });
  return { tokens, rows, table: tokenTable(icmsOids(ICMS_MIB), rows, {} as Managers) };
}

it('walks 100,000 tokens with a bounded amount of work for each, though tokens come and go and two managers walk', () => {
  const { tokens, rows, table } = setUp();
  for (let n = 0; n < 100_000; n++) tokens.declare(`ams.sw${n % 2000}.if.Gi0_${Math.floor(n / 2000)}`);
  const map = rows.tokens.byIndex as unknown as { compare(a: string, b: string): number; get(key: string): unknown };
  const [compare, get] = [map.compare, map.get.bind(map)];
  let [work, steps, oid] = [0, 0, `${ICMS_MIB}.4.1.3`];
  map.compare = (a, b) => (work++, compare(a, b));
  map.get = (key) => (work++, get(key));
  for (let next = table.next(oid)!; next.oid.startsWith(`${ICMS_MIB}.4.1.3.`); next = table.next(oid)!) {
    if (compareOids(next.oid, oid) <= 0) expect.fail(`${next.oid} is out of order`);
    oid = next.oid;
    if (++steps % 50 === 0) table.next(tokenCell(2, 'ams.sw5'));
    if (steps % 1000 === 0) tokens.declare(`a${steps}`);
  }
  expect(steps).toBe(100_000);
  // Most of it is the one sort, at about log2(100,000) comparisons a row.
  expect(work / steps).toBeLessThan(20);
});

it('gives long names distinct indexes that fit an OID', () => {
  const { tokens, table } = setUp();
  const names = ['a', 'b'].map((end) => `ams.sw1.if.${'x'.repeat(200)}${end}`);
  for (const name of names) tokens.declare(name);
  const oids = names.map((name) => tokenCell(2, indexOf(name)));
  expect(oids.map((oid) => String(table.get(oid)?.value))).toEqual(names);
  expect(oids[0].split('.').length).toBeLessThanOrEqual(128);
});

it('finds its place from an index that no name has', () => {
  const { tokens, table } = setUp();
  for (const name of ['ams', 'ams.a', 'lon']) tokens.declare(name);
  const after = (suffix: string) => String(table.next(`${tokenCell(2, 'ams')}.${suffix}`)?.value);
  expect([after('0'), after('65582'), after('4294967295')]).toEqual(['ams.a', 'lon', 'lon']);
});

it('keeps its counts through changes, acks and removals', () => {
  const { tokens, rows } = setUp();
  const [site, up, down, other] = ['ams', 'ams.a', 'ams.b', 'lon.c'].map((name) => tokens.declare(name));
  for (const token of [site, up]) tokens.judge(token, 'UP', '');
  for (const token of [down, other]) tokens.judge(token, 'DOWN', '');
  expect([rows.total, rows.tallyOf('ams')]).toEqual([
    { tokens: 4, problems: 2 },
    { tokens: 3, problems: 1 },
  ]);
  tokens.amend(down, { ack: { user: 'noc', time: 0, note: '', status: 'DOWN' } });
  tokens.remove(other);
  tokens.declare('ams.A');
  expect(rows.total).toEqual({ tokens: 3, problems: 0 });
  expect(Object.fromEntries(rows.byStatus)).toEqual({ UP: 1, DOWN: 1, UNKNOWN: 1 });
  expect(rows.tokens.byIndex.keys()).toEqual(['ams', 'ams.A', 'ams.b']);
});
