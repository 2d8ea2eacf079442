import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { cmsdSchema } from '../../../cmsd/config.js';
import { loadConfig } from '../../../daemon/config/load.js';
import { scratchFolder } from '../../support/icms.js';

const ROWS = [
  ['name', 'address', 'parent', 'description', 'interval', 'control'],
  ['gw', '192.0.2.1', '', 'Zürich – “core”', '', ''],
  ['0123', '192.0.2.7:1161', 'gw', 'Rack 1, top; left', '10s', 'TRUE'],
];

function csv(delimiter = ',', rows = ROWS) {
  return rows
    .map((row) => `${row.map((cell) => (cell.includes(delimiter) ? `"${cell}"` : cell)).join(delimiter)}\n`)
    .join('');
}

function load(content: string | Buffer, keys: object = {}) {
  const folder = scratchFolder();
  const config = { site: 'ams', credentials: { lab: { community: 'public' } }, inventory: 'devices.csv', ...keys };
  writeFileSync(join(folder, 'devices.csv'), content);
  writeFileSync(join(folder, 'cmsd.yaml'), stringify(config));
  try {
    return loadConfig(join(folder, 'cmsd.yaml'), cmsdSchema).devices;
  } catch (error) {
    return (error as Error).message.replaceAll(`${folder}/`, '').split('\n');
  }
}

test.each<[string, string | Buffer]>([
  ['a clean file', csv()],
  ['a byte-order mark and CR LF', `\uFEFF${csv().replaceAll('\n', '\r\n')}`],
  ['lone CRs', csv().replaceAll('\n', '\r')],
  ['UTF-16 with tabs', iconv.encode(csv('\t'), 'utf-16le', { addBOM: true })],
  ['Windows-1252 with semicolons', iconv.encode(csv(';'), 'windows-1252')],
  ["Excel's sep line", `sep=;\n${csv(';')}`],
  ['a title and blank rows', `"Devices, by name",,\n,,\n${csv().replaceAll('\n', '\n\n,,,,,\n')}`],
  ['other headings', csv().replace('name,address,parent', 'Device Name, IP Address\u00a0,PARENT')],
  [
    'empty columns on both sides',
    csv(
      ',',
      ROWS.map((row) => ['', ...row, '', '']),
    ),
  ],
  [
    'notes and ignored columns',
    csv(
      ',',
      ROWS.map((row, at) => [...row, ...(at ? ['x', 'y'] : ['Notes', '#rack'])]),
    ),
  ],
  ['comments and a repeated header', csv(',', [ROWS[0], ROWS[1], ['# spare', '192.0.2.9'], ROWS[0], ROWS[2]])],
  ['a number kept as text', csv().replace('0123', '"=""0123"""')],
  ['spaces around cells', csv().replace(',"Rack 1, top; left",', ', "Rack 1, top; left" , ')],
])('%s', (_, content) => {
  expect(load(content)).toMatchObject([
    {
      name: 'gw',
      address: { host: '192.0.2.1', port: 161 },
      parents: [],
      description: 'Zürich – “core”',
      interval: 30_000,
      control: false,
    },
    {
      name: '0123',
      address: { port: 1161 },
      parents: ['gw'],
      description: 'Rack 1, top; left',
      interval: 10_000,
      control: true,
    },
  ]);
});

test('lists, a port column, and parents across the two files', () => {
  const devices = [
    { name: 'gw', address: '192.0.2.1' },
    { name: 'ap', address: '192.0.2.3', parent: 'sw' },
  ];
  expect(
    load('name,address,port,parent,profiles\ngw2,192.0.2.2\nsw,2001:db8::7,1161.0,"gw, gw2",interfaces;ups', {
      devices,
    }),
  ).toMatchObject([
    { name: 'gw' },
    { name: 'ap', parents: ['sw'] },
    { name: 'gw2' },
    { address: { host: '2001:db8::7', port: 1161 }, parents: ['gw', 'gw2'], profiles: ['interfaces', 'ups'] },
  ]);
});

test('every problem is told at once, with its file and line', () => {
  const rows = [
    'Title',
    'name,address,parnet,parent,community,description',
    'a,192.0.2.999,,,s3cret,"two',
    'lines"',
    'b,192.0.2.2,,a',
    ',192.0.2.3',
    'B,192.0.2.4,,zzz,,,extra',
  ];
  expect(load(rows.join('\r\n'), { retention: 'long' })).toEqual([
    expect.stringMatching(/^cmsd.yaml:6: retention: /),
    expect.stringMatching(/^devices.csv:2: unknown column "parnet"; did you mean parent\?/),
    expect.stringMatching(/^devices.csv:2: unknown column "community"; define secrets under "credentials"/),
    expect.stringMatching(/^devices.csv:3: address: "192.0.2.999" is not an address/),
    'devices.csv:6: name: is missing; it is required',
    expect.stringMatching(/^devices.csv:7: column G: has a value but no heading/),
    'devices.csv:7: name: "B" is used twice; each must differ',
    expect.stringMatching(/^devices.csv:7: parent: "zzz" is not a device/),
  ]);
});

test.each([
  ['', 'devices.csv:1: is empty'],
  ['gw,192.0.2.1\n', 'devices.csv:1: has no header row'],
  ['name,description\ngw,x\n', 'devices.csv:1: has no column "address"'],
  ['name,address,ip\n', 'devices.csv:1: columns B and C are both "address"'],
  ['name,address\na,192.0.2.1\n"b,192.0.2.2\nc,192.0.2.3\n', 'devices.csv:3: a quote is never closed'],
  ['PK\x03\x04\x14\0', 'devices.csv: is a workbook'],
])('%j is refused with its cause', (content, message) => {
  expect(load(content)).toEqual([expect.stringContaining(message)]);
});

test('a missing file is one problem, and does not make orphans', () => {
  const devices = [{ name: 'ap', address: '192.0.2.3', parent: 'sw' }];
  expect(load('', { inventory: 'gone.csv', devices })).toEqual(['gone.csv: cannot be read: no such file or folder']);
});
