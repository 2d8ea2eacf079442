import { expect, onTestFinished } from 'vitest';
import { cmsd, type Launch } from './icms.js';
import { freePort } from './ports.js';
import { simulate } from './simulator.js';

export const SERVICE_OID = '1.3.6.1.4.1.8072.9999.1.0';
export const VENDOR_TRAP = '1.3.6.1.4.1.8072.9999.0.1';

/** A cmsd that watches one simulated switch, `sw1`, with two ports and the service `billing`. */
export async function siteWithSwitch(site = 'ams', extra: object = {}, launch?: Launch) {
  const device = await simulate();
  onTestFinished(() => device.close());
  device.set(SERVICE_OID, 1);
  const trapPort = await freePort();
  const write = (value: number) => ({ set: SERVICE_OID, type: 'integer', value });
  const billing = { name: 'billing', description: 'Billing engine', oid: SERVICE_OID, status: { UP: 1, STOPPED: 2 } };
  const config = {
    site,
    credentials: { lab: { version: '2c', community: 'public', writeCommunity: 'private' } },
    defaults: { credentials: 'lab', interval: '1s', timeout: '1s', retries: 1 },
    traps: { listen: `127.0.0.1:${trapPort}` },
    devices: [
      {
        name: 'sw1',
        address: device.address,
        control: true,
        services: [{ ...billing, start: write(1), stop: write(2) }],
      },
    ],
    ...extra,
  };
  const daemon = await cmsd(config, launch);
  const tokens = ['', '.sw1', '.sw1.billing', '.sw1.if.Gi0_1', '.sw1.if.Gi0_2'].map((rest) => site + rest);
  const allUp = tokens.map((token) => `${token} = UP`);
  // With access rules the caller has to log in, and so does its own waiting.
  if (!('users' in extra || 'allow' in extra)) await expect.poll(() => daemon.ask('STATUS ALL')).toEqual(allUp);
  /** An inform whose only varbind is `number`. */
  const inform = (number: number) =>
    device.inform(trapPort, VENDOR_TRAP, [{ oid: `${VENDOR_TRAP}.1`, type: 'Integer', value: number }]);
  return { daemon, device, config, trapPort, tokens, allUp, inform };
}

/** The numbers of the informs in HIST or TRAP lines. */
export function numbersIn(lines: string[]) {
  return lines.filter((line) => line.includes(VENDOR_TRAP)).map((line) => Number(line.split('=').at(-1)));
}
