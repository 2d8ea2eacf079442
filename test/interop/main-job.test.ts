import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { cmsd, masterd } from '../support/icms.js';
import { freePort } from '../support/ports.js';
import { lacks } from '../support/programs.js';
import { netSnmp, startSnmpd } from '../support/snmpd.js';

const SWITCH = '1.3.6.1.4.1.8072.9999.1.0';

function telnet(port: number) {
  const child = spawn('telnet', ['127.0.0.1', String(port)]);
  onTestFinished(() => void child.kill());
  let screen = '';
  child.stdout.on('data', (text) => (screen += text));
  const shows = (wanted: RegExp) => expect.poll(() => screen.replaceAll('\r', '')).toMatch(wanted);
  return {
    child,
    shows,
    async type(keys: string, wanted: RegExp) {
      screen = '';
      child.stdin.write(`${keys}\n`);
      await shows(wanted);
    },
  };
}

test.skipIf(lacks('snmpd', 'snmptrap', 'telnet'))(
  "Debian's snmpd, through cmsd and masterd, to real telnet",
  async () => {
    const snmpd = await startSnmpd(
      `rocommunity public 127.0.0.1\nrwcommunity private 127.0.0.1\noverride -rw .${SWITCH} integer 1`,
    );
    onTestFinished(() => snmpd.stop());
    const traps = `127.0.0.1:${await freePort()}`;
    const write = (value: number) => ({ set: SWITCH, type: 'integer', value });
    const service = { name: 'billing', oid: SWITCH, status: { UP: 1, STOPPED: 2 }, start: write(1), stop: write(2) };
    const poller = await cmsd({
      credentials: { lab: { version: '2c', community: 'public', writeCommunity: 'private' } },
      defaults: { credentials: 'lab', interval: '1s', timeout: '1s', retries: 1 },
      traps: { listen: traps },
      devices: [{ name: 'host', address: `127.0.0.1:${snmpd.port}`, services: [service] }],
    });
    const master = await masterd([poller]);
    await expect
      .poll(() => master.ask('STATUS ALL'))
      .toEqual(expect.arrayContaining(['ams.host.if.lo = UP', 'ams.host.billing = UP']));

    const operator = telnet(master.port);
    await operator.type('status all', /^ams = UP\nams.host = UP\n[^]*^ams.host.if.lo = UP\n[^]*^OK\.$/m);

    const switchValue = async () =>
      (await netSnmp('snmpget', ['-v2c', '-c', 'public', '-Oqv', `127.0.0.1:${snmpd.port}`, SWITCH])).trim();
    await operator.type('STOP ams.host.billing', /^OK\.$/m);
    expect(await switchValue()).toBe('2');
    await operator.type('START ams.host.billing', /^OK\.$/m);
    expect(await switchValue()).toBe('1');

    await operator.type('SUB ams.host\nTRAPON', /OK\.\nOK\./);
    await netSnmp('snmptrap', [
      '-v2c',
      '-c',
      'public',
      traps,
      '',
      '1.3.6.1.6.3.1.1.5.3',
      '1.3.6.1.2.1.2.2.1.1.1',
      'i',
      '1',
    ]);
    await operator.shows(/^TRAP: \S+ ams.host.if.lo linkDown from=127.0.0.1 ifIndex.1=1$/m);

    await snmpd.kill('SIGKILL');
    await operator.shows(/^ams.host = DOWN$/m);
    await snmpd.start();
    await operator.shows(/^ams.host = UP$/m);

    await Promise.all([poller.restart(), master.restart()]);
    const later = telnet(master.port);
    await later.type('HISTORY', /^HIST: \S+ ams.host.if.lo linkDown from=127.0.0.1 ifIndex.1=1\nOK\.$/m);
    await Promise.all([once(later.child, 'close'), later.type('CLOSE', /^OK\.$/m)]);
  },
);

test.skipIf(lacks('telnet'))('Ctrl-C does not freeze a real telnet', async () => {
  const operator = telnet((await cmsd()).port);
  await operator.type('HELLO', /^Hi\.$/m);
  // It then throws output away until its TIMING-MARK is answered.
  operator.child.kill('SIGINT');
  await expect.poll(() => operator.type('HELLO', /^Hi\.$/m).then(() => true)).toBe(true);
});
