import { expect, test } from 'vitest';
import { Value } from '../../../snmp/index.js';
import { lacksPostgres, usePostgres } from '../../daemon/journal/stores.js';
import { at, rawClient } from '../../snmp/agent/serve.js';
import { otherManager, TOKEN_CHANGE, tokenCell } from '../../support/icms-mib.js';
import { IF_ENTRY, LINK_DOWN } from '../../support/simulator.js';
import { freePort } from '../../support/ports.js';
import { pooledSite } from './site.js';

const postgres = usePostgres();
const PORT = 'ams.sw0.if.Gi0_1';
const NAME_COLUMN = 2;

test.skipIf(lacksPostgres)(
  'a pool forwards each event once, and its agent and proxy follow a device that moves',
  async () => {
    const [informed, trapped] = [await otherManager(), await otherManager()];
    const entry = { credentials: 'lab', tokens: PORT, timeout: '20s' };
    const forward = [
      { ...entry, address: informed.address, inform: true },
      { ...entry, address: trapped.address },
    ];
    const site = await pooledSite(postgres(), { devices: 3, config: { forward } });
    const agents = new Map<string, ReturnType<typeof rawClient>>();
    for (const { name, daemon, config } of site.members) {
      const listen = await freePort();
      daemon.configure({ ...config, agent: { listen, credentials: ['lab'], proxy: true } });
      await daemon.ask('RELOAD');
      agents.set(name, rawClient(listen));
    }
    const serves = async ({ name }: { name: string }) => {
      const reply = await agents
        .get(name)!
        .ask('2c', 'public', { type: 'Get', varbinds: [at(tokenCell(NAME_COLUMN, PORT))] });
      return reply.varbinds[0].type === 'OctetString';
    };
    const sets = ({ name }: { name: string }) =>
      agents.get(name)!.set([at(`${IF_ENTRY}.7.1`, Value.integer(1))], '2c', 'private@sw0');
    const device = site.devices.get('ams.sw0')!;
    const owner = await site.ownerOf('ams.sw0');
    const others = site.members.filter((member) => member !== owner);
    await expect.poll(() => Promise.all([owner, ...others].map(serves))).toEqual([true, false, false]);
    expect(await sets(others[0])).not.toMatch(/^noError/);
    expect(device.sets).toEqual([]);

    const summary = ({ received }: typeof informed) =>
      received
        .map(({ trapOid, varbinds }) => (trapOid === TOKEN_CHANGE ? `from ${varbinds[2].value}` : trapOid))
        .filter((line) => line !== 'from 7')
        .sort();
    const heard = () => [summary(informed), summary(trapped)];
    device.setLink(1, false);
    await device.linkTrap(others[0].trapPort, 1);
    await expect.poll(heard).toEqual(Array(2).fill([LINK_DOWN, 'from 1']));

    await owner.daemon.stop();
    await site.settles(others);
    const heir = await site.ownerOf('ams.sw0');
    await expect.poll(() => Promise.all(others.map(serves))).toEqual(others.map((member) => member === heir));
    expect(await sets(heir)).toMatch(/^noError/);
    await expect.poll(heard).toEqual(Array(2).fill([LINK_DOWN, 'from 1', 'from 4']));
  },
);
