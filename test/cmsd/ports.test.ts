import { describe, expect, test } from 'vitest';
import { Pattern } from '../../protocol/pattern.js';
import { IF_ENTRY, IFX_ENTRY, Value } from '../support/simulator.js';
import { table, watched } from './harness.js';

const PORT = 'ams.sw1.if.Gi0_1';
const FAST = { interval: '100ms', profiles: 'interfaces' };

type Cmsd = Awaited<ReturnType<typeof watched>>['cmsd'];

async function rates(cmsd: Cmsd, token = PORT) {
  return (await cmsd.ask(`SERIES ${token}/inBps`)).map((line) => Number(line.split(' ')[1]));
}

test('a port has the status that ifOperStatus and ifAdminStatus imply, whatever their type', async () => {
  const states = [
    [1, 1],
    [1, 2],
    [1, 3],
    [1, 4],
    [1, 5],
    [1, 6],
    [1, 7],
    [2, 2],
    [2, 1],
    [2, 4],
    [1, 99],
    [1, 'up'],
    [1, Value.gauge(1)],
  ];
  const rows = Object.fromEntries(states.map(([admin, oper], at) => [at + 1, { 7: admin, 8: oper }]));
  const objects = table(IF_ENTRY, { ...rows, 20: { 8: 2 }, 21: { 2: 'bare' } });
  const { cmsd } = await watched({}, { ports: 0, objects });
  expect(Object.values(await cmsd.check('ams.sw1.if.*')).join(' ')).toBe(
    'UP DOWN WARNING UNKNOWN WARNING DOWN DOWN STOPPED UP STOPPED UNKNOWN UP UP DOWN UNKNOWN',
  );
  expect(await cmsd.problems()).toEqual([]);
});

test('a port is named by ifName, else ifDescr, else its index', async () => {
  const latin = Value.string(Buffer.from('B\xfcro\0', 'latin1'));
  const objects = {
    ...table(IF_ENTRY, { 1: { 2: 'long', 8: 1 }, 2: { 2: 'eth 0\0', 8: 1 }, 3: { 8: 1 }, 4: { 2: 'eth/0', 8: 1 } }),
    ...table(IFX_ENTRY, { 1: { 1: 'Gi0/1', 18: latin }, 2: { 1: ' ' } }),
  };
  const { cmsd } = await watched({ charset: 'latin1' }, { ports: 0, objects });
  expect(await cmsd.ask('AVAIL ams.sw1.*')).toEqual(
    ['3', 'eth_0', 'eth_0--2', 'Gi0_1'].map((name) => `ams.sw1.if.${name}`),
  );
  expect(await cmsd.ask(`DESCR ${PORT}`)).toEqual(['long: Büro']);
});

test('PROBE reads each informational from the device now', async () => {
  const { sw, cmsd } = await watched({ interval: '400ms' });
  sw.set(`${IFX_ENTRY}.6.1`, { type: 'Counter64', value: 2n ** 64n - 3n });
  sw.set(`${IFX_ENTRY}.18.1`, 'two\nlines');
  sw.set(`${IF_ENTRY}.5.1`, Value.gauge(2 ** 32 - 1));
  sw.set(`${IFX_ENTRY}.15.1`, Value.gauge(40_000));
  sw.set(`${IF_ENTRY}.14.1`, Value.counter(3));
  sw.set(`${IF_ENTRY}.20.1`, Value.counter(4));
  const probe = async (name: string) => (await cmsd.ask(`PROBE ams.sw1.if.Gi0/1/${name}`)).join();
  const expected = [
    'index 1',
    'name Gi0/1',
    'alias two\\nlines',
    'speed 40000000000',
    'inOctets 18446744073709551613',
    'errors 7',
  ];
  for (const line of expected) expect(await probe(line.split(' ')[0]!.toUpperCase())).toBe(line);
  expect(await probe('outBps')).toMatch(/^outBps \d+$/);
  expect(await probe('inbsp')).toMatch(/^ERROR: no-such-informational .*did you mean inBps\?/);
  expect(await cmsd.ask('PROBE ams.sw1/location')).toEqual(['location Rack 1']);
});

describe('rates', () => {
  test('follow the traffic, in SERIES and in the readings', async () => {
    const { cmsd } = await watched(FAST);
    await expect.poll(async () => (await rates(cmsd)).some((rate) => Math.abs(rate / 8e6 - 1) < 0.1)).toBe(true);
    const readings = [...cmsd.core.feed.readings!(new Pattern(PORT))];
    expect(readings).toContainEqual({ token: PORT, informational: 'speed', value: 1e9 });
    expect(readings.map(({ informational }) => informational)).toContain('outBps');
  });

  test('are exact at the top of a 64-bit counter, and there is none across its fall', async () => {
    const { sw, cmsd } = await watched(FAST, { ports: 0 });
    let count = 2n ** 64n - 10n ** 6n;
    sw.addPort(1);
    sw.set(`${IFX_ENTRY}.6.1`, () => ({ type: 'Counter64', value: ++count }));
    await cmsd.restart();
    await cmsd.polls(3);
    count = 0n;
    await cmsd.polls(4);
    const found = await rates(cmsd);
    expect([found.length > 1, found.every((rate) => rate > 0 && rate < 2000)]).toEqual([true, true]);
  });

  test('go on across the wrap of a 32-bit counter, and WHY tells when it is too narrow', async () => {
    let count = 2 ** 32 - 1000;
    const objects = table(IF_ENTRY, { 1: { 2: 'Gi0/1', 8: 1, 10: () => Value.counter(count) } });
    const { cmsd } = await watched(FAST, {
      ports: 0,
      objects: { ...objects, [`${IFX_ENTRY}.15.1`]: Value.gauge(800_000) },
    });
    await cmsd.polls(2);
    count = 1000;
    await expect.poll(async () => Math.max(...(await rates(cmsd)))).toBeGreaterThan(0);
    expect(Math.max(...(await rates(cmsd)))).toBeLessThanOrEqual(2000 * 8 * 20);
    expect((await cmsd.fields(`WHY ${PORT}`)).rateDoubt).toMatch(/wrap more than once/);
  });

  test('are not made across a discontinuity that PROBE is the first to see', async () => {
    const objects = table(IF_ENTRY, { 1: { 2: 'Gi0/1', 8: 1, 10: Value.counter(2 ** 32 - 1000) } });
    const { sw, cmsd } = await watched(
      { interval: '1s' },
      { ports: 0, objects: { ...objects, [`${IFX_ENTRY}.19.1`]: Value.ticks(0) } },
    );
    sw.set(`${IF_ENTRY}.10.1`, Value.counter(1000));
    sw.set(`${IFX_ENTRY}.19.1`, Value.ticks(5));
    expect(await cmsd.ask(`PROBE ${PORT}/inBps`)).toEqual(['inBps 0']);
  });

  test.each(['a restart', 'a discontinuity'])('are not made across %s', async (event) => {
    const objects = table(IF_ENTRY, { 1: { 2: 'Gi0/1', 8: 1, 10: Value.counter(2 ** 32 - 1000) } });
    const { sw, cmsd } = await watched(FAST, {
      ports: 0,
      objects: { ...objects, [`${IFX_ENTRY}.19.1`]: Value.ticks(0) },
    });
    await cmsd.polls(2);
    sw.set(`${IF_ENTRY}.10.1`, Value.counter(1000));
    sw.set(event === 'a restart' ? '1.3.6.1.2.1.1.3.0' : `${IFX_ENTRY}.19.1`, Value.ticks(5));
    await cmsd.polls(4);
    expect(new Set(await rates(cmsd))).toEqual(new Set([0]));
  });
});

describe('rows that come and go', () => {
  test('a renumbered port keeps its token and history, and its rate does not leap', async () => {
    const { sw, cmsd } = await watched(FAST, { ports: 0 });
    sw.addPort(1, 'quiet', 8000);
    sw.addPort(2, 'busy');
    sw.setLink(2, false);
    await cmsd.restart();
    await cmsd.polls(3);
    sw.addPort(1, 'busy');
    sw.addPort(2, 'quiet', 8000);
    sw.setLink(1, false);
    await cmsd.polls(4);
    expect(await cmsd.ask('PROBE ams.sw1.if.quiet/index')).toEqual(['index 2']);
    expect([await cmsd.history('ams.sw1.if.quiet'), await cmsd.history('ams.sw1.if.busy')]).toEqual([['UP'], ['DOWN']]);
    expect(Math.max(...(await rates(cmsd, 'ams.sw1.if.quiet')))).toBeLessThan(1e6);
  });

  test('ports with one name keep their tokens across restarts, whichever of them comes or goes', async () => {
    const { sw, cmsd } = await watched({}, { ports: 0 });
    const indexesAfterRestart = async () => {
      await cmsd.restart();
      await cmsd.check('ams.sw1');
      const tokens = await cmsd.ask('AVAIL ams.sw1.if.*');
      return Promise.all(
        tokens.map(async (token) => `${token.slice(11)} ${(await cmsd.fields(`WHY ${token}`)).index}`),
      );
    };
    sw.addPort(9, 'eth');
    expect(await indexesAfterRestart()).toEqual(['eth 9']);
    sw.addPort(5, 'eth');
    expect(await indexesAfterRestart()).toEqual(['eth 9', 'eth--2 5']);
    sw.addPort(2, 'eth');
    await cmsd.check('ams.sw1');
    expect(await indexesAfterRestart()).toEqual(['eth 9', 'eth--2 5', 'eth--3 2']);
    for (const index of [5, 9]) sw.removePort(index);
    expect(await indexesAfterRestart()).toEqual(['eth--3 2']);
  });

  test('the next poll finds a new port, and drops one that has gone', async () => {
    const { sw, cmsd } = await watched();
    sw.addPort(7);
    sw.removePort(1);
    expect(await cmsd.check('ams.sw1.*')).toEqual({ 'ams.sw1.if.Gi0_2': 'UP', 'ams.sw1.if.Gi0_7': 'UP' });
  });

  test('ports that a restarting device does not list yet are UNKNOWN, and keep their past', async () => {
    const { sw, cmsd } = await watched();
    for (const index of [1, 2]) sw.removePort(index);
    await sw.reboot();
    expect(Object.values(await cmsd.check('ams.sw1.*'))).toEqual(['UNKNOWN', 'UNKNOWN']);
    expect(await cmsd.problems()).toEqual([]);
    for (const index of [1, 2]) sw.addPort(index);
    sw.setLink(1, false);
    await cmsd.check('ams.sw1');
    expect(await cmsd.problems()).toEqual([`${PORT} = DOWN`]);
  });

  test('the cron schedule finds what no poll would', async () => {
    const { sw, cmsd } = await watched(FAST, {}, { rediscover: '* * * * * *' });
    sw.set(`${IFX_ENTRY}.18.1`, 'uplink');
    await expect.poll(() => cmsd.ask(`DESCR ${PORT}`)).toEqual(['Gi0/1: uplink']);
  });
});

test('a port that reads as down only once is not DOWN', async () => {
  const { sw, cmsd } = await watched(FAST);
  let reads = 0;
  sw.set(`${IF_ENTRY}.8.1`, () => Value.integer(reads++ === 0 ? 2 : 1));
  await cmsd.polls(3);
  expect([reads > 1, await cmsd.history(PORT)]).toEqual([true, ['UP']]);
});

test('lasting errors are a WARNING', async () => {
  const { sw, cmsd } = await watched(FAST);
  sw.set(`${IF_ENTRY}.14.1`, () => Value.counter(performance.now()));
  await cmsd.becomes(PORT, 'WARNING');
  expect(await cmsd.reason(PORT)).toMatch(/^errorRate is [\d.]+\/s \(warning > 10\/s\)$/);
  sw.set(`${IF_ENTRY}.14.1`, Value.counter(0));
  await cmsd.becomes(PORT, 'UP');
});

describe('START and STOP on a port', () => {
  test('need "control"', async () => {
    const { sw, cmsd } = await watched();
    expect(await cmsd.ask(`ACTION ${PORT}`)).toEqual([]);
    expect((await cmsd.ask(`STOP ${PORT}`))[0]).toMatch(/^ERROR: no-such-action .*control: true/);
    expect((await cmsd.ask('SET ams.sw1/ifAlias.1 x'))[0]).toMatch(/^ERROR: forbidden/);
    expect(sw.sets).toEqual([]);
  });

  test('reach the port by its name, though its index has changed since the last poll', async () => {
    const { sw, cmsd } = await watched({ control: true });
    sw.addPort(1, 'Gi0/2');
    sw.addPort(2, 'Gi0/1');
    expect(await cmsd.send(`STOP ${PORT}`)).toEqual(['OK.']);
    expect([await cmsd.status(PORT), sw.sets.map(({ oid }) => oid)]).toEqual(['STOPPED', [`${IF_ENTRY}.7.2`]]);
    expect(await cmsd.send(`START ${PORT}`)).toEqual(['OK.']);
    expect(await cmsd.status(PORT)).toBe('UP');
  });
});

test('the commands of a MIB browser reach any object', async () => {
  const { sw, cmsd } = await watched({ control: true });
  expect(await cmsd.ask('PROBE ams.sw1/ifDescr.2')).toEqual(['ifDescr.2 Gi0/2']);
  expect(await cmsd.ask('GET ams.sw1/sysName')).toEqual(['sysName.0 = sw1']);
  expect(await cmsd.ask('GETNEXT ams.sw1/ifOperStatus.1')).toEqual(['ifOperStatus.2 = up']);
  expect(await cmsd.ask('WALK ams.sw1/ifName')).toEqual(['ifName.1 = Gi0/1', 'ifName.2 = Gi0/2']);
  expect((await cmsd.ask('TABLE ams.sw1/ifTable'))[1]).toMatch(
    /^index=2 ifIndex=2 ifDescr=Gi0\/2 ifType=ethernetCsmacd /,
  );
  expect(await cmsd.ask('SET ams.sw1/ifAlias.1 to the core')).toEqual(['ifAlias.1 = to the core']);
  expect(String(sw.get(`${IFX_ENTRY}.18.1`))).toBe(String(Value.string('to the core').value));
  expect((await cmsd.ask('SET ams.sw1/ifAdminStatus.1 9'))[0]).toMatch(/^ERROR: bad-argument/);
  expect((await cmsd.ask('GET ams.sw1/ifAlias.9'))[0]).toMatch(/^ERROR: no-such-object/);
  expect((await cmsd.ask('WALK ams.sw1/ifAlais'))[0]).toMatch(/^ERROR: bad-argument .*did you mean ifAlias/);
  expect(await cmsd.fields('MIB ams.sw1/ifAlias')).toMatchObject({
    module: 'IF-MIB',
    index: 'ifIndex',
    parent: IFX_ENTRY,
  });
  expect(await cmsd.ask('MIB ams.sw1/')).toContain('child=iso oid=1 kind=node children=1');
});

test('PROBE of an OID needs the control role', async () => {
  const { cmsd } = await watched();
  expect((await cmsd.ask('AS guest read PROBE ams.sw1/ifDescr.2'))[0]).toMatch(/^ERROR: forbidden/);
  expect(await cmsd.ask('AS guest read PROBE ams.sw1/sysName')).toEqual(['sysName sw1']);
});
