import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { COMMAND_NAMES, COMMANDS, roleCovers, ROLES } from '../../protocol/commands.js';
import { connect } from '../../protocol/tcp.js';
import { selfSigned } from '../support/certificates.js';
import { cmsd, type DaemonProcess, masterd, runIcms } from '../support/icms.js';
import { lacks } from '../support/programs.js';
import { SERVICE_OID, siteWithSwitch } from '../support/site.js';

const users = ['read', 'control', 'admin'].map((role) => ({ name: `${role}er`, secret: `secret of ${role}`, role }));

async function loggedIn(daemon: DaemonProcess, role: string) {
  const client = await daemon.connect();
  if (role !== 'none') await client.ok(`AUTH ${role}er secret of ${role}`);
  return client;
}

async function guardedSite(linkRole: string) {
  const site = await siteWithSwitch('ams', { users });
  const source = { address: site.daemon.address, user: `${linkRole}er`, secret: `secret of ${linkRole}` };
  const master = await masterd([source], { users });
  const reader = await loggedIn(master, 'read');
  await expect.poll(() => reader.ok('STATUS ALL')).toEqual(site.allUp);
  return { ...site, master };
}

/** Arguments come from each command's syntax, so that a new command is tried without anyone remembering to. */
function example(name: keyof typeof COMMANDS) {
  const words = {
    '<token>/<informational>': 'ams.sw1.if.Gi0_1/inBps',
    '<device>/<oid> [<type>] <value>': 'ams.sw1/sysContact.0 noc',
    '<device>/<oid>': name === 'TABLE' ? 'ams.sw1/ifTable' : 'ams.sw1/sysName.0',
    '<device>/[<oid>]': 'ams.sw1/sysName',
    '<user> <role>[@<trail>] <command>': 'someone read STATUS ams',
    '<user> <secret>': 'reader secret of read',
    '<duration>|OFF': 'OFF',
    '<pattern>': 'ams.sw1.billing',
    '<token>': 'ams.sw1.billing',
  };
  const filled = Object.entries(words).reduce((syntax, [from, to]) => syntax.replace(from, to), COMMANDS[name].syntax);
  return `${name} ${filled.replace(/ ?\[.*/, '')}`;
}

describe.each(['cmsd', 'masterd'])('on %s', (kind) => {
  test('every command is allowed to exactly the roles that the table says, and every action is audited', async () => {
    const site = await guardedSite('admin');
    const daemon = kind === 'cmsd' ? site.daemon : site.master;
    const audits: string[] = [];
    for (const role of ROLES) {
      for (const name of COMMAND_NAMES.filter((name) => name !== 'SHUTDOWN' || role !== 'admin')) {
        const allowed = roleCovers(role, COMMANDS[name].role);
        const client = await loggedIn(daemon, role);
        const reply = await client.send(example(name));
        const outcome = reply.at(-1) === 'OK.' ? 'ok' : reply.at(-2)!.split(' ')[1];
        const failures: Record<string, string> = {
          ACK: 'no-problem',
          ...(kind === 'cmsd' && { CONNECT: 'not-supported' }),
        };
        const refusal = role === 'none' ? 'login-required' : 'forbidden';
        expect(outcome, `${example(name)} as ${role}: ${reply.at(-2)}`).toBe(
          allowed ? (failures[name] ?? 'ok') : refusal,
        );
        if (!allowed) expect(reply).toHaveLength(2);
        const result = allowed ? (outcome === 'ok' ? 'ok' : 'failed') : 'refused';
        if (COMMANDS[name].audited)
          audits.push(`${role === 'none' ? 'anonymous' : `${role}er`} ${name} result=${result}`);
        client.close();
      }
      if (role === 'read') expect(site.device.sets).toEqual([]);
    }
    const admin = await loggedIn(daemon, 'admin');
    const lines = (await admin.ok('CHANGES')).filter((line) => line.startsWith('AUDIT'));
    expect(lines.map((line) => line.split(' ').slice(3, 6).join(' '))).toEqual(audits);
    expect([...lines, daemon.log].join()).not.toContain('secret of');
    await admin.ok('SHUTDOWN');
    expect(await daemon.exited).toBe(0);
  });
});

test("a master lends no one more than their own role, nor more than its link's", async () => {
  const { master, daemon, device } = await guardedSite('control');
  const [reader, admin] = await Promise.all([loggedIn(master, 'read'), loggedIn(master, 'admin')]);
  expect(await reader.send('PROBE ams.sw1/ifAlias.1')).toEqual([expect.stringContaining('ERROR: forbidden'), 'NOK.']);
  expect(await reader.send('AS root admin STOP ams.sw1.billing')).toEqual([
    expect.stringContaining('ERROR: forbidden'),
    'NOK.',
  ]);
  expect(await admin.send('SET ams.sw1/sysName.0 x')).toEqual([
    expect.stringContaining("raise the role of the master's login"),
    'NOK.',
  ]);
  expect(device.sets).toEqual([]);

  await admin.ok('STOP ams.sw1.billing');
  expect(device.get(SERVICE_OID)).toBe(2);
  const [audit] = await (await loggedIn(daemon, 'read')).ok('CHANGES ams.sw1.billing LAST 1');
  expect(audit).toMatch(/ ams.sw1.billing adminer STOP result=ok from=127.0.0.1 via=controler@127.0.0.1$/);
});

test('allow grants by the narrowest range, to IPv4 clients of a dual-stack port too, and nothing else on loopback', async () => {
  const allow = [
    { from: '127.0.1.0/24', role: 'control' },
    { from: '127.0.1.9', role: 'read' },
  ];
  const daemon = await cmsd({ allow });
  await daemon.stop();
  daemon.configure({ site: 'ams', allow, listen: `[::ffff:127.0.0.1]:${daemon.port}` });
  await daemon.start();
  const roleFrom = async (address: string) => (await (await daemon.connect(address)).ok('WHOAMI'))[1];
  expect(await Promise.all(['127.0.1.5', '127.0.1.9', '127.0.0.1'].map(roleFrom))).toEqual([
    'role=control',
    'role=read',
    'role=none',
  ]);
});

test('a hashed secret logs in; three failures close the connection; a reload ends a removed login', async () => {
  const secretHash = (await runIcms(['passwd'], { input: 'ends with a comma,\n' })).stdout.trim();
  const daemon = await cmsd({ users: [{ name: 'noc', secretHash, role: 'admin' }] });
  const [good, guesser] = await Promise.all([daemon.connect(), daemon.connect('127.0.0.2')]);
  await good.ok('AUTH noc ends with a comma,');
  guesser.socket.write(`AUTH noc ${secretHash}\nAUTH nobody x\nAUTH noc y\nAUTH noc ends with a comma,\n`);
  await guesser.closed;
  expect(guesser.lines.filter((line) => line !== 'NOK.')).toEqual([
    ...Array(3).fill('ERROR: login-failed wrong user or secret'),
    'ERROR: closing 3 failed logins in a row',
  ]);
  expect(await good.ok('STATS')).toContain('logins.failed=3');

  daemon.configure({ site: 'ams', users });
  daemon.child.kill('SIGHUP');
  await good.closed;
  expect(good.lines.at(-2)).toContain('no longer gives you access');
});

test('a link with a missing or wrong login says which', async () => {
  const daemon = await cmsd({ users });
  const [none, wrong] = await Promise.all([
    masterd([daemon]),
    masterd([{ address: daemon.address, user: 'reader', secret: 'guess' }]),
  ]);
  await expect.poll(() => none.ask('PROBLEMS')).toEqual([expect.stringContaining('it asks for a login')]);
  await expect.poll(() => wrong.ask('PROBLEMS')).toEqual([expect.stringContaining('the login was refused')]);
});

test.skipIf(lacks('openssl'))('TLS links verify the certificate and its name, and a reload renews it', async () => {
  const [own, other] = [selfSigned('IP:127.0.0.1'), selfSigned('IP:127.0.0.1')];
  const daemon = await cmsd({ tls: { listen: '127.0.0.1:0', cert: 'cert', key: 'key' } }, { files: own });
  await expect.poll(() => daemon.log).toContain('with TLS');
  const address = /listening on (\S+) with TLS/.exec(daemon.log)![1];
  const over = (tls: unknown, ca = own.cert) => masterd([{ address, tls }], {}, { files: { ca } });
  const [trusting, ...refusing] = await Promise.all([
    over({ ca: 'ca' }),
    over({ ca: 'ca' }, other.cert),
    over(true),
    over({ ca: 'ca', servername: 'elsewhere' }),
  ]);
  await expect.poll(() => trusting.ask('STATUS ALL')).toEqual(['ams = UP']);
  for (const master of refusing)
    await expect.poll(() => master.ask('PROBLEMS')).toEqual([expect.stringMatching(/^source_.*cert/)]);

  for (const [name, pem] of Object.entries(other)) writeFileSync(join(daemon.folder, name), pem);
  await daemon.ask('RELOAD');
  const client = await connect(address, { tls: { ca: other.cert } });
  expect(await client.status()).toEqual([{ token: 'ams', status: 'UP' }]);
  client.close();
});
