import { createSocket } from 'node:dgram';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runCmsd } from '../cmsd/harness.js';
import { type Fault, IF, PORTS, name, number, portStatus, rawAgent, tlv } from '../support/raw-agent.js';
import { FAULTS } from '../support/raw-faults.js';

/** Short timeouts are safe on a loaded machine, since the agents share the daemon's event loop. */
async function watch(faults: Record<string, Fault>, rest: object = {}) {
  const agents = await Promise.all(Object.values(faults).map((fault) => rawAgent(fault)));
  onTestFinished(() => agents.forEach((agent) => agent.close()));
  const cmsd = await runCmsd({
    credentials: { lab: { community: 'public' }, old: { version: '1', community: 'public' } },
    defaults: { timeout: '40ms', retries: 1, confirm: 1, profiles: ['interfaces'] },
    devices: Object.entries(faults).map(([name, { v1 }], at) => ({
      name,
      address: agents[at]!.address,
      credentials: v1 ? 'old' : 'lab',
    })),
    ...rest,
  });
  return { agents, cmsd };
}

function statuses(device: string, failed?: number) {
  const ports = Array.from({ length: PORTS }, (_, at) => at + 1);
  return Object.fromEntries(
    ports.map((port) => [`ams.${device}.if.e${port}`, port === failed ? 'DOWN' : portStatus(port)]),
  );
}

describe('a switch that misbehaves', () => {
  it('is UP, with every port and value right', async () => {
    const { agents, cmsd } = await watch(FAULTS);
    const examine = async ([device, { v1 }]: [string, Fault], at: number) => {
      await cmsd.check(`ams.${device}`);
      expect.soft(await cmsd.check(`ams.${device}.if.*`), device).toEqual(statuses(device));
      agents[at]!.set(`${IF}.8.2`, number(2, 2));
      expect.soft(await cmsd.check(`ams.${device}.if.*`), device).toEqual(statuses(device, 2));
      for (const line of [`inOctets ${v1 ? 33003 : 2n ** 63n + 3n}`, 'alias desk 3', 'errors 66006']) {
        expect.soft(await cmsd.ask(`PROBE ams.${device}.if.e3/${line.split(' ')[0]}`), device).toEqual([line]);
      }
      expect.soft(await cmsd.history(`ams.${device}`), device).not.toContain('DOWN');
    };
    await Promise.all(Object.entries(FAULTS).map(examine));
  });

  it('is walked with the values that GET gives', async () => {
    const { cmsd } = await watch({ sw1: FAULTS.wrongMacByBulk! });
    const lines = await cmsd.ask('WALK ams.sw1/ifTable');
    expect(lines).toHaveLength(13 * PORTS);
    expect(lines).toContain('ifPhysAddress.9 = 41:42:43:44:45:49');
  });

  it.each(['silentToBulk', 'silentWhenLarge'])('loses no poll when it turns %s', async (fault) => {
    const { agents, cmsd } = await watch({ sw1: {} });
    for (let poll = 0; poll < 3; poll++) await cmsd.check('ams.sw1');
    const changes = await cmsd.history('ALL');
    agents[0]!.fault = FAULTS[fault]!;
    expect(await cmsd.check('ams.sw1.if.*')).toEqual(statuses('sw1'));
    expect(await cmsd.history('ALL')).toEqual(changes);
  });
});

describe('an odd trap', () => {
  const all = (tag: number, ...parts: Buffer[]) => tlv(tag, Buffer.concat(parts));
  const bind = (oid: string, value: Buffer) => all(0x30, name(oid), value);
  const message = (version: number, pdu: Buffer) => all(0x30, number(2, version), tlv(4, 'public'), pdu);
  const v2 = (...binds: Buffer[]) =>
    message(1, all(0xa7, ...[7, 0, 0].map((each) => number(2, each)), all(0x30, ...binds)));
  const v1 = (generic: number, specific: number, address: number[], ...binds: Buffer[]) => {
    const fields = [tlv(0x40, address), number(2, generic), number(2, specific), tlv(0x43, [0x80])];
    return message(0, all(0xa4, name('1.3.6.1.4.1.99999'), ...fields, all(0x30, ...binds)));
  };
  const UPTIME = bind('1.3.6.1.2.1.1.3.0', number(0x43, 5));
  const LINK_DOWN = bind('1.3.6.1.6.3.1.1.4.1.0', name('1.3.6.1.6.3.1.1.5.3'));
  const PORT = bind(`${IF}.1.3`, number(2, 3));
  const OWN = '1.3.6.1.4.1.99999.2887117176';
  const LINK = 'ams.sw1.if.e3 linkDown from=127.0.0.1';
  const carrying = (value: Buffer) => v2(UPTIME, LINK_DOWN, bind(OWN, value), PORT);
  const cases: [Buffer, string][] = [
    [v1(2, 0, [0, 0, 0, 0], PORT), `${LINK} ifIndex.3=3`],
    [v1(2, 9, [], bind(`${IF}.1`, number(2, 3))), `${LINK} ifIndex=3`],
    [v1(6, 17, [127, 0, 0, 9]), 'ams.sw1 1.3.6.1.4.1.99999.0.17 from=127.0.0.1 agentAddress=127.0.0.9'],
    [Buffer.concat([v2(UPTIME, LINK_DOWN, PORT), Buffer.alloc(3)]), `${LINK} ifIndex.3=3`],
    [v2(LINK_DOWN, PORT), `${LINK} ifIndex.3=3 malformed=`],
    [v2(PORT, LINK_DOWN, UPTIME), `${LINK} ifIndex.3=3 malformed=`],
    [v2(UPTIME, bind('1.3.6.1.2.1.1.2.0', name('1.3.6.1.6.3.1.1.5.3')), PORT), LINK],
    [v2(UPTIME, bind('1.3.6.1.6.3.1.1.4.1.0', tlv(4, '.1.3.6.1.6.3.1.1.5.3')), PORT), `${LINK} ifIndex.3=3 malformed=`],
    [v2(), 'malformed='],
    [carrying(tlv(0x41, [0x80, 0xe8])), `${LINK} ${OWN}=33000 ifIndex.3=3`],
    [carrying(number(0x46, 2n ** 64n - 1n)), `${OWN}=18446744073709551615 ifIndex.3=3`],
    [carrying(tlv(0x44, Buffer.from('9f780442f70000', 'hex'))), `${OWN}=123.5 ifIndex.3=3`],
    [carrying(Buffer.from('0404616263', 'hex')), `${OWN}=abc ifIndex.3=3`],
    [carrying(tlv(4, 'a\r\nOK.\0')), `${OWN}="a\\r\\nOK." ifIndex.3=3`],
    [carrying(tlv(2, [])), '="(unreadable: a number with no bytes)" ifIndex.3=3'],
  ];

  it('is kept and read as meant, whatever junk comes between', async () => {
    const { cmsd } = await watch({ sw1: {} }, { traps: { listen: '127.0.0.1:0' } });
    await cmsd.check('ams.sw1');
    const { port } = cmsd.core.addresses.get('traps.listen')!;
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    for (const [datagram] of cases) {
      for (const bytes of [datagram.subarray(0, -1), datagram]) socket.send(bytes, port, '127.0.0.1');
    }
    // One datagram has bytes to spare, so it is whole without its last.
    const expected = cases.flatMap(([, line], at) => (at === 3 ? [line, line] : [line]));
    await expect.poll(() => cmsd.ask('HISTORY')).toHaveLength(expected.length);
    expect(await cmsd.ask('HISTORY')).toEqual(expected.map((line) => expect.stringContaining(line)));
    expect((await cmsd.fields('STATS'))['traps.dropped']).toBe(String(cases.length - 1));
  });
});
