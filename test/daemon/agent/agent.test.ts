import { expect, it, onTestFinished } from 'vitest';
import { Value } from '../../../snmp/index.js';
import { at, rawClient, sessionTo } from '../../snmp/agent/serve.js';
import { ICMS_MIB, LAB, maintenanceCell, MON, tokenCell } from '../../support/icms-mib.js';
import { cmsd, runIcms } from '../../support/icms.js';
import { freePort } from '../../support/ports.js';
import { IF_ENTRY, simulate } from '../../support/simulator.js';

const [PORT1, PORT2] = ['ams.sw1.if.Gi0_1', 'ams.sw1.if.Gi0_2'];
const stop = (token: string) => at(tokenCell(11, token), Value.integer(2));
const start = (token: string) => at(tokenCell(11, token), Value.integer(1));

async function site(agent: object = {}, extra: object = {}) {
  const [sw, port] = [await simulate(), await freePort()];
  onTestFinished(() => sw.close());
  const config = {
    site: 'ams',
    credentials: {
      lab: LAB,
      mon: MON,
      plain: { user: 'plain' },
      ops: { community: 'ops-read', writeCommunity: 'ops-write' },
    },
    devices: [{ name: 'sw1', address: sw.address, credentials: 'lab', control: true }],
    agent: { listen: `127.0.0.1:${port}`, credentials: ['lab', 'mon'], ...agent },
    ...extra,
  };
  const daemon = await cmsd(config);
  const session = sessionTo(port);
  const read = async (...oids: string[]) => (await session.get(oids)).map(({ value }) => String(value));
  await expect.poll(() => read(tokenCell(3, PORT2))).toEqual(['1']);
  const audits = async () =>
    (await daemon.ask('CHANGES'))
      .filter((line) => line.startsWith('AUDIT'))
      .map((line) => line.split(' ').slice(2, 6).join(' '));
  return { sw, port, config, daemon, session, read, audits, ...rawClient(port) };
}

it('runs a slow STOP once, and reverses it when the rest of its SET fails', async () => {
  const { sw, daemon, read, send, ask, set, audits } = await site();
  const follow = sw.onSet;
  sw.onSet = (varbind) => void setTimeout(() => follow(varbind), 200);
  const pdu = { type: 'Set', requestId: 77, varbinds: [stop(PORT1)] } as const;
  send('2c', 'private', pdu);
  await expect.poll(() => sw.sets).toHaveLength(1);
  expect((await ask('2c', 'private', pdu)).status).toBe('noError');
  expect(await read(tokenCell(3, PORT1), `${ICMS_MIB}.2.8.0`)).toEqual(['5', '1']);
  expect(await audits()).toEqual([`${PORT1} lab STOP result=ok`]);

  sw.onSet = follow;
  expect(await set([start(PORT1), stop('ams.sw1')])).toBe('inconsistentValue:2');
  expect(await set([stop('ams.sw9')])).toBe('noCreation:1');
  expect(sw.sets).toHaveLength(1);
  sw.store.delete(`${IF_ENTRY}.7.2`);
  expect(await set([start(PORT1), stop(PORT2)])).toBe('commitFailed:2');
  expect(await daemon.status(PORT1)).toBe('STOPPED');
});

it('shows maintenance however it began, and keeps a note as text', async () => {
  const { daemon, read, set } = await site();
  const note = 'one\r\nSHUTDOWN "é"';
  const create = [
    at(maintenanceCell(6, 'ams.sw1'), Value.integer(4)),
    at(maintenanceCell(3, 'ams.sw1'), Value.string(note)),
  ];
  expect(await set(create)).toBe('noError');
  expect(await read(maintenanceCell(3, PORT1), maintenanceCell(5, PORT1))).toEqual([note, 'lab']);
  const both = [at(maintenanceCell(2, PORT1), Value.integer(60)), at(maintenanceCell(3, PORT1), Value.string('short'))];
  expect(await set(both)).toBe('noError');
  const [seconds, changed] = await read(maintenanceCell(2, PORT1), maintenanceCell(3, PORT1));
  expect([Number(seconds) <= 60, changed]).toEqual([true, 'short']);
  expect(await set([at(maintenanceCell(6, 'ams.sw9'), Value.integer(4))])).toBe('inconsistentName:1');
  await daemon.ask('MAINT ams.sw1 OFF');
  expect(await read(maintenanceCell(6, PORT1))).toEqual(['null']);
});

it('takes roles from users and allow, and audits what it refuses', async () => {
  const { port, daemon, set, audits } = await site(
    {
      credentials: ['lab', 'mon', 'plain', { name: 'ops', user: 'noc', from: '127.0.0.1' }],
      authenticationTraps: true,
    },
    {
      users: ['noc', 'plain'].map((name) => ({ name, secret: 'long enough', role: 'control' })),
      allow: [{ from: '127.0.0.1', role: 'read' }],
    },
  );
  expect(await set([stop(PORT1)], '2c', 'ops-read')).toBe('noAccess:1');
  expect(await set([stop(PORT1)], '1', 'private')).toBe('noSuchName:1');
  for (const user of [MON, { version: '3', user: 'plain' } as const]) {
    await expect(sessionTo(port, user).set([stop(PORT1)])).rejects.toMatchObject({ status: 'noAccess' });
  }
  expect(await set([stop(PORT1)], '2c', 'ops-write')).toBe('noError');
  const elsewhere = rawClient(port, '127.0.0.2');
  elsewhere.send('2c', 'ops-write', { type: 'Set', varbinds: [stop(PORT2)] });
  expect(await elsewhere.set([start(PORT1)])).toBe('noError');
  expect(await audits()).toEqual([
    ...['ops', 'lab', 'mon', 'plain'].map((user) => `${PORT1} ${user} STOP result=refused`),
    `${PORT1} noc STOP result=ok`,
    `${PORT1} lab START result=ok`,
  ]);
  expect((await daemon.fields('STATS'))['agent.refused.wrong-community']).toBe('1');
  expect(await daemon.ask('HISTORY')).toEqual([
    expect.stringMatching(/ ams authenticationFailure .* manager=127.0.0.2$/),
  ]);
  expect(daemon.log).not.toContain('ops-write');
});

it('keeps its engine across a restart, and follows a reload whole or not at all', async () => {
  const { sw, port, config, daemon, session } = await site();
  const engine = () => sessionTo(port, MON).get(['1.3.6.1.6.3.10.2.1.1.0', '1.3.6.1.6.3.10.2.1.2.0']);
  const [id] = await engine();
  await daemon.restart('SIGKILL');
  expect(await engine()).toMatchObject([id, { value: 2 }]);

  const moved = `1.3.6.1.4.1.32473.9999.9999.1.2.0`;
  daemon.configure({ ...config, enterprise: 32473, agent: { ...config.agent, listen: sw.address } });
  expect((await daemon.ask('RELOAD'))[0]).toMatch(/already in use.*"agent.listen"/);
  expect((await session.get([moved]))[0].type).toBe('NoSuchObject');
  daemon.configure({ ...config, enterprise: 32473, agent: { ...config.agent, credentials: 'lab' } });
  await daemon.ask('RELOAD');
  expect(String((await session.get([moved]))[0].value)).toBe('ams');
  await expect(engine()).rejects.toMatchObject({ kind: 'unknown-user' });
  for (const next of [{ ...config, agent: undefined }, config]) {
    daemon.configure(next);
    expect(await daemon.send('RELOAD')).toContain('OK.');
  }
  expect(await engine()).toMatchObject([id, { value: 2 }]);
});

it('names each mistake in agent and forward', async () => {
  const daemon = await cmsd();
  daemon.configure({
    sources: [{ address: '127.0.0.1:1' }],
    credentials: { old: { version: 1, community: 'public' } },
    enterprise: 'acme',
    agent: {
      listen: 1161,
      proxy: true,
      credentials: ['olf', { name: 'old', user: 'nobody', view: { include: 'sistem' } }],
    },
    forward: [{ address: '127.0.0.1', credentials: 'old', inform: true }],
  });
  const { code, stderr } = await runIcms(['check', daemon.configFile]);
  expect(code).toBe(2);
  for (const words of [
    'enterprise number',
    'cmsd only',
    'did you mean old?',
    'not one of "users"',
    'system',
    'no informs',
  ]) {
    expect(stderr).toContain(words);
  }
});
