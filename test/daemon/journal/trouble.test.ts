import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { cmsd, type DaemonProcess, masterd, runIcms, scratchFolder } from '../../support/icms.js';
import { freePort } from '../../support/ports.js';
import { lacks } from '../../support/programs.js';
import { informsAt, oneSwitch, reasonOf, upTo } from './informs.js';

const PORT = 'ams.sw1.if.Gi0_1';
const fileOf = (daemon: DaemonProcess) => join(daemon.data, 'journal.db');
const backUp = (daemon: DaemonProcess, ...args: string[]) =>
  runIcms(['backup', '--config', daemon.configFile, ...args]);

/** The timeline of any trouble that passes: `spoil` returns the way to end it. */
async function ridesOut(reason: RegExp, spoil: (daemon: DaemonProcess) => () => void) {
  const { device, config, inform } = await oneSwitch();
  const daemon = await cmsd(config);
  const master = await masterd([daemon]);
  await expect.poll(() => master.status(PORT)).toBe('UP');
  await inform(0);
  const watcher = await daemon.connect();
  await watcher.ok('SUB ALL');
  await watcher.ok('TRAPON');

  const mend = spoil(daemon);
  let acknowledged = false;
  const waiting = inform(1).then(() => (acknowledged = true));
  device.setLink(1, false);
  await watcher.sees(`${PORT} = DOWN`);
  await watcher.sees(/^TRAP: .*=1$/);
  await expect.poll(() => master.status(PORT)).toBe('DOWN');
  await expect.poll(() => reasonOf(master, 'ams')).toMatch(reason);
  await expect.poll(async () => Number((await daemon.fields('STATS'))['informs.unacknowledged'])).toBeGreaterThan(1);
  expect(acknowledged).toBe(false);

  mend();
  await waiting;
  await expect.poll(() => master.status('ams')).toBe('UP');
  await expect.poll(() => informsAt(master)).toEqual([0, 1]);
  expect((await master.ask(`CHANGES ${PORT}`)).filter((line) => line.includes(' UP DOWN '))).toHaveLength(1);
  expect(watcher.lines.filter((line) => line.startsWith('TRAP: '))).toHaveLength(1);
}

test('a locked journal stops nothing but acknowledgements, and all is written when the lock goes', () =>
  ridesOut(/^CRITICAL .*journal\.db is locked by another program/, (daemon) => {
    const other = new Sqlite(fileOf(daemon));
    onTestFinished(() => void other.close());
    other.exec('BEGIN IMMEDIATE');
    return () => other.exec('ROLLBACK');
  }));

function fillDisk(daemon: DaemonProcess) {
  const limit = (bytes: number | string) => execFileSync('prlimit', [`--pid=${daemon.child.pid}`, `--fsize=${bytes}:`]);
  limit(statSync(`${fileOf(daemon)}-wal`).size);
  return () => limit('unlimited');
}

test.skipIf(lacks('prlimit'))('so does a journal that cannot grow', () =>
  ridesOut(/^CRITICAL .*the disk may be full/, fillDisk),
);

test.skipIf(lacks('prlimit'))(
  'a master whose journal cannot grow stays current, and loses nothing even if killed',
  async () => {
    const { device, config, inform } = await oneSwitch();
    const master = await masterd([await cmsd(config)]);
    await expect.poll(() => master.status(PORT)).toBe('UP');
    for (const [number, status] of ['DOWN', 'UP'].entries()) {
      const watcher = await master.connect();
      await watcher.ok('TRAPON');
      const mend = fillDisk(master);
      await inform(number);
      device.setLink(1, status === 'UP');
      await watcher.sees(new RegExp(`^TRAP: .*=${number}$`));
      await expect.poll(() => master.status(PORT)).toBe(status);
      await expect.poll(async () => (await master.fields('STATS')).journal).toContain('the disk may be full');
      if (number === 0) mend();
      else await master.restart('SIGKILL');
      await expect.poll(() => informsAt(master)).toEqual(upTo(number + 1));
    }
    const changes = async () => (await master.ask(`CHANGES ${PORT}`)).map((line) => line.split(' ')[4]);
    await expect.poll(changes).toEqual(['UP', 'DOWN', 'UP']);
  },
);

test('a damaged journal is left as it is while monitoring goes on; moved aside, it is replaced and the gap is told', async () => {
  const { config, inform } = await oneSwitch();
  const daemon = await cmsd(config);
  const master = await masterd([daemon]);
  await inform(0);
  await expect.poll(() => informsAt(master)).toEqual([0]);
  await daemon.stop();
  const damaged = readFileSync(fileOf(daemon)).fill('garbage', 0, 8192);
  writeFileSync(fileOf(daemon), damaged);

  await daemon.start();
  await expect.poll(() => reasonOf(master, 'ams')).toMatch(/^CRITICAL .*journal\.db is damaged; move it aside/);
  await expect.poll(() => master.status(PORT)).toBe('UP');
  expect(await daemon.ask('HISTORY')).toEqual([expect.stringMatching(/^ERROR: journal-error .*damaged/)]);
  expect(readFileSync(fileOf(daemon)).equals(damaged)).toBe(true);

  renameSync(fileOf(daemon), `${fileOf(daemon)}.damaged`);
  await inform(1);
  await expect.poll(() => informsAt(master)).toEqual([0, 1]);
  expect(await master.ask('CHANGES')).toContainEqual(expect.stringMatching(/ ams icms GAP .*was replaced/));
  await expect.poll(() => master.status('ams')).toBe('UP');
});

test('a second daemon on a data folder refuses to start, until the first is dead', async () => {
  const first = await cmsd();
  const file = join(first.folder, 'second.yaml');
  writeFileSync(file, stringify({ site: 'lon', listen: `127.0.0.1:${await freePort()}`, data: first.data }));
  const refused = await runIcms(['cmsd', '--config', file]);
  expect([refused.code, refused.stderr]).toEqual([
    1,
    expect.stringContaining(`${first.data} is in use by another daemon`),
  ]);
  expect(await first.status('ams')).toBe('UP');
  await first.restart('SIGKILL');
  expect(await first.status('ams')).toBe('UP');
});

test('a backup under load holds all that was acknowledged before it, and can be put in place of a live journal', async () => {
  const { config, inform } = await oneSwitch();
  const daemon = await cmsd(config);
  const master = await masterd([daemon]);
  let [sent, sending] = [0, true];
  const load = (async () => {
    while (sending) await inform(sent).then(() => sent++);
  })();
  await expect.poll(() => sent).toBeGreaterThan(50);
  const [before, copy] = [sent, join(daemon.folder, 'copy.db')];
  expect(await backUp(daemon, copy)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/\d+ events, .* checked/),
  });
  sending = false;
  await load;
  await expect.poll(() => informsAt(master)).toEqual(upTo(sent));

  renameSync(fileOf(daemon), `${fileOf(daemon)}.old`);
  renameSync(copy, fileOf(daemon));
  await inform(sent);
  const restored = await informsAt(daemon);
  expect(restored.length).toBeGreaterThan(before);
  expect(restored).toEqual([...upTo(restored.length - 1), sent]);
  await expect.poll(() => informsAt(master)).toEqual(upTo(sent + 1));
  expect(readdirSync(daemon.data)).toContainEqual(expect.stringMatching(/^journal\.db-wal\.\d+$/));
});

test("a backup restored after kill -9 is not mixed with the dead journal's log", async () => {
  const { config, inform } = await oneSwitch();
  const daemon = await cmsd(config);
  const folder = scratchFolder();
  await inform(0);
  await backUp(daemon, folder);
  await inform(1);
  await daemon.stop('SIGKILL');
  const [name] = readdirSync(folder);
  expect(name).toMatch(/^ams-\d{8}T\d{6}Z\.db$/);
  writeFileSync(fileOf(daemon), readFileSync(join(folder, name)));
  await daemon.start();
  await inform(2);
  expect(await informsAt(daemon)).toEqual([0, 2]);
});

test('backup overwrites nothing unasked, and never the journal', async () => {
  const daemon = await cmsd();
  const target = join(daemon.folder, 'precious');
  writeFileSync(target, 'precious');
  const refusals = await Promise.all([
    backUp(daemon, target),
    backUp(daemon, '--force', fileOf(daemon)),
    backUp(daemon, join(daemon.folder, 'absent', 'copy.db')),
  ]);
  expect(refusals.map(({ code, stderr }) => `${code} ${stderr}`)).toEqual(
    [/^1 .*exists already/, /^1 .*is the journal itself/, /^1 .*no such file or folder/].map((each) =>
      expect.stringMatching(each),
    ),
  );
  expect(readFileSync(target, 'utf8')).toBe('precious');
  expect((await backUp(daemon, '--force', target)).code).toBe(0);
});

test('retention prunes events but not state, and a master that was away is told of the gap', async () => {
  const { config, inform } = await oneSwitch({ retention: '2s' });
  const daemon = await cmsd(config);
  const master = await masterd([daemon]);
  await inform(0);
  await expect.poll(() => informsAt(master)).toEqual([0]);
  await expect.poll(() => daemon.status(PORT)).toBe('UP');
  const { since } = await daemon.fields(`WHY ${PORT}`);
  await master.stop();
  await inform(1);
  await expect.poll(() => informsAt(daemon)).toEqual([]);

  await Promise.all([daemon.restart(), master.start()]);
  await expect
    .poll(() => master.ask('CHANGES'))
    .toContainEqual(expect.stringMatching(/ ams icms GAP .*pruned by retention/));
  await inform(2);
  await expect.poll(() => informsAt(master)).toEqual([0, 2]);
  await expect.poll(() => daemon.fields(`WHY ${PORT}`)).toMatchObject({ status: 'UP', since });
});
