import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkCmsd } from '../../cmsd/cmsd.js';
import { cmsdSchema } from '../../cmsd/config.js';
import { checkConfig } from '../../daemon/config/load.js';
import { YamlFile } from '../../daemon/config/yaml-file.js';
import { scratchFolder } from '../support/icms.js';

const HEAD = 'site: ams\ncredentials: { lab: { community: public } }\n';
const read = (text: string, file = 'c.yaml') => checkConfig(new YamlFile(file, text), cmsdSchema);
const service = (keys: string) => `devices:\n  - name: a\n    address: h\n    services:\n      - { name: s, ${keys} }`;
const part = (keys: string) => `profiles:\n  p:\n    token: x.*\n    values: { state: ifOperStatus }\n    ${keys}`;

test('a device takes what it does not set from the defaults', () => {
  const { devices } = read(`${HEAD}defaults: { interval: 1m, retries: 0 }
devices:
  - { name: gw, address: "[::1]:1161", retries: 5 }
  - { name: web, address: web.example.net, parent: GW, tcp: 443 }`);
  expect(devices).toMatchObject([
    {
      address: { host: '::1', port: 1161 },
      interval: 60_000,
      retries: 5,
      confirm: 2,
      credentials: { community: 'public' },
    },
    { parents: ['GW'], retries: 0, credentials: undefined, control: false },
  ]);
});

test.each([
  ['devices: [{ name: a, address: h }, { name: A, address: h }]', /:3: devices\[1\].name: "A" is used twice/],
  ['devices: [{ name: gw, address: h }, { name: b, address: h, parent: gww }]', /did you mean gw\?/],
  ['devices: [{ name: a, address: h, parent: b }, { name: b, address: h, parent: [a] }]', /cycle \(a -> b -> a\)/],
  ['devices: [{ name: a, address: h, parent: a }]', /cycle \(a -> a\)/],
  ['devices: [{ name: alarm, address: h }]', /kept for the alarms/],
  ['devices: [{ name: a, address: h, profiles: [interface] }]', /did you mean interfaces\?/],
  ['devices: [{ name: a, address: h, charset: klingon }]', /not a character set/],
  ['devices: [{ name: a, address: h, probe: sysNam.0 }]', /:3: devices\[0\].probe: .*did you mean sysName/],
  ['devices: [{ name: a, address: h, tcp: 22, credentials: lab }]', /move "tcp" into a service/],
  ['devices: [{ name: a, address: h }]\ngroups: [{ name: A, members: ALL }]', /:4: .*is a device too/],
  ['thresholds: [{ match: ALL, value: Use, warning: 5 }]', /did you mean use\?/],
  ['thresholds: [{ match: ALL, value: use, warning: high }]', /is not a limit/],
  [service('description: x'), /:7: .*needs one of oid, process, tcp, command/],
  [service('tcp: 80, process: x'), /does not go with "process"/],
  [service('oid: ifOperStatu.1'), /:7: devices\[0\].services\[0\].oid: .*did you mean ifOperStatus/],
  [service('oid: ifOperStatus'), /is a column; add the index/],
  [service('oid: ifOperStatus.1, status: { UP: upp }'), /not a label of this object; did you mean up\?/],
  [service('oid: 1.3.6.1.4.1.1.0, status: { UPP: 1 }'), /did you mean UP\?/],
  [service('oid: 1.3.6.1.4.1.1.0, status: { UP: "> high" }'), /must compare with a number/],
  [service('tcp: 80, start: { set: 1.3.6.1.4.1.1.0, value: 1 }'), /start: .*type/],
  [service('tcp: 80, start: { set: ifAdminStatus.1, value: sideways }'), /start: .*sideways/],
  [service('tcp: 80, stop: { run: [] }'), /must start with a program/],
  [part('status: [{ when: state == upp, is: UP }]'), /:7: profiles.p.status.0: .*did you mean up\?/],
  [part('formulas: { half: stat / 2 }'), /:7: .*did you mean state\?/],
  [part('thresholds: { load: { warning: 1 } }'), /"load" is not a value of this part/],
  [part('name: sysName'), /not a column/],
  [part('namePattern: "("'), /Invalid regular expression/],
])('%s is refused', (text, message) => expect(() => read(HEAD + text)).toThrow(message));

test('a site cannot be named all, and a device needs credentials or a check', () => {
  expect(() => read('site: All')).toThrow('means every token');
  expect(() => read('site: a\ndevices: [{ name: a, address: h }]')).toThrow('devices[0].credentials: is missing');
});

test('problems of different kinds are reported together', () => {
  const text = `${HEAD}devices:\n  - { name: a, address: h, interval: 30 }\n  - { name: b, address: h, parent: nobody, colour: red }`;
  expect(() => read(text)).toThrow(/^c.yaml:4: .*30s\?\nc.yaml:5: .*\nc.yaml:5: .*$/);
});

test('a check loads the MIB folders, places what does not resolve, and warns', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'mibs'));
  writeFileSync(
    join(folder, 'mibs', 'a'),
    'A DEFINITIONS ::= BEGIN acme OBJECT IDENTIFIER ::= { iso 3 6 1 4 1 99 } END',
  );
  const config = (oid: string) =>
    read(`${HEAD}${service(`oid: ${oid}`)}\nmibs: mibs\nexclude: a.if.*`, join(folder, 'c.yaml'));
  expect(await checkCmsd(config('acme.1.0'))).toContainEqual(expect.stringContaining('did you mean ams.a.if.*?'));
  await expect(checkCmsd(config('acmee.1.0'))).rejects.toThrow(/c.yaml:7: .*did you mean acme/);
});

test.each(['monitoring', 'profiles'])('the examples in docs/%s.md are sound configs', async (page) => {
  const examples = [...readFileSync(`docs/${page}.md`, 'utf8').matchAll(/```yaml\n(.*?)```/gs)];
  expect(examples.length).toBeGreaterThan(1);
  for (const [, text = ''] of examples) {
    expect(await checkCmsd(read(text.startsWith('site:') ? text : HEAD + text))).toEqual([]);
  }
});
