import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CORPUS, lacksCorpus } from '../support/corpus.js';
import { device, runCmsd } from './harness.js';

const FOLDER = join(CORPUS, 'recordings');
const BY_OPER_STATUS = ['UNKNOWN', 'UP', 'DOWN', 'WARNING', 'UNKNOWN', 'WARNING', 'DOWN', 'DOWN'];

/** The status of each port by its index, read from the file without any of the product's code. */
function impliedStatuses(file: string) {
  const text = readFileSync(join(FOLDER, file), 'latin1');
  const column = (number: number) => {
    const lines = text.matchAll(
      new RegExp(`^1\\.3\\.6\\.1\\.2\\.1\\.2\\.2\\.1\\.${number}\\.(\\d+)\\|\\w+\\|(\\d+)`, 'gm'),
    );
    return new Map(Array.from(lines, ([, index, value]) => [index!, Number(value)]));
  };
  const admin = column(7);
  const status = (index: string, oper: number) =>
    oper !== 1 && admin.get(index) === 2 ? 'STOPPED' : (BY_OPER_STATUS[oper] ?? 'UNKNOWN');
  return Object.fromEntries([...column(8)].map(([index, oper]) => [index, status(index, oper)]));
}

test.skipIf(lacksCorpus).each(['2c', '1'] as const)(
  'over v%s every recording is UP, with one token for each port, and only real problems',
  async (version) => {
    const lab = { version, community: 'public' };
    const files = readdirSync(FOLDER).filter((file) => file.endsWith('.snmprec'));
    const nameOf = (file: string) => file.replace('.snmprec', '');
    const devices = [];
    for (const file of files)
      devices.push({
        name: nameOf(file),
        address: (await device({ recording: join(FOLDER, file), credentials: [lab] })).address,
      });
    const cmsd = await runCmsd({ devices, credentials: { lab } });
    const statuses = await cmsd.check('ams.*');

    for (const file of files) {
      const token = `ams.${nameOf(file)}`;
      const ports = [...cmsd.core.tokens.descendants(`${token}.if`)];
      const found = await Promise.all(
        ports.map(async (port) => [Object.fromEntries(await cmsd.core.feed.explain(port)).index, port.status]),
      );
      const implied = impliedStatuses(file);
      expect([statuses[token], ports.length, Object.fromEntries(found)], file).toEqual([
        'UP',
        Object.keys(implied).length,
        implied,
      ]);
    }
    const others = Object.entries(statuses).filter(([token, status]) => !token.includes('.if.') && status !== 'UP');
    const fullDisks = ['ams.windows-xp.disk.C = CRITICAL', 'ams.windows-xp.disk.Z = WARNING'];
    expect([await cmsd.problems(), others.map((pair) => pair.join(' = '))]).toEqual([fullDisks, fullDisks]);
  },
);
