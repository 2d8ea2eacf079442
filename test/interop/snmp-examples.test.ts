import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { lacks } from '../support/programs.js';
import { startSnmpd } from '../support/snmpd.js';

const manual = readFileSync(new URL('../../docs/library.md', import.meta.url), 'utf8');
const section = manual.split(/^## /m).find((text) => text.startsWith('SNMP client'))!;
const [polling, notifying] = [...section.matchAll(/```js\n(.*?)```/gs)].map((match) => match[1]!);

async function run(example: string) {
  const library = pathToFileURL(join(process.env.ICMS_BUILD!, 'snmp/index.js')).href;
  const source = example.replace('icms/snmp', library);
  const options = { env: { ...process.env, FORCE_COLOR: '0' } };
  return (await promisify(execFile)(process.execPath, ['--input-type=module', '-e', source], options)).stdout;
}

it.skipIf(lacks('snmpd'))("runs the manual's polling example, which ends even without close()", async () => {
  const snmpd = await startSnmpd('sysName probe\nrocommunity public\nrwcommunity private');
  onTestFinished(() => snmpd.stop());
  const output = await run(polling!.replace('1161', String(snmpd.port)).replace('await manager.close();', ''));
  expect(output).toMatch(
    /^name probe\n.*port 1 status 1\n.*4\.0 set\n.*3\.0 notWritable\nuptime \d+\noctets in 1 \d+/s,
  );
});

it("runs the manual's notification example", async () => {
  expect(await run(notifying!)).toContain('inform 1.3.6.1.6.3.1.1.5.1 from 127.0.0.1\n');
});
