import { onTestFinished } from 'vitest';
import type { DaemonProcess } from '../../support/icms.js';
import { freePort } from '../../support/ports.js';
import { simulate, type Simulator, Value } from '../../support/simulator.js';

const NUMBER = '1.3.6.1.4.1.8072.9999.7.0';

export const CREDENTIALS = { lab: { version: '2c', community: 'public', writeCommunity: 'private' } };
export const DEFAULTS = { credentials: 'lab', interval: '1s', timeout: '500ms', retries: 1, confirm: 2 };

/** One switch, and the config of a cmsd that polls it and takes its traps. */
export async function oneSwitch(more: object = {}) {
  const [device, trapPort] = [await simulate(), await freePort()];
  onTestFinished(() => device.close());
  const config = {
    credentials: CREDENTIALS,
    defaults: DEFAULTS,
    traps: { listen: `127.0.0.1:${trapPort}` },
    devices: [{ name: 'sw1', address: device.address }],
    ...more,
  };
  return { device, trapPort, config, inform: (number: number) => inform(device, trapPort, number) };
}

/** Resolves when the numbered inform is acknowledged. */
export function inform(device: Simulator, port: number, number: number) {
  return device.inform(port, '1.3.6.1.4.1.8072.9999.0.1', [{ oid: NUMBER, ...Value.integer(number) }]);
}

/** The numbers of those informs in a daemon's history, in its order. */
export async function informsAt(daemon: DaemonProcess) {
  return (await daemon.ask('HISTORY')).flatMap((line) => /9999\.7\.0=(\d+)/.exec(line)?.slice(1).map(Number) ?? []);
}

export const upTo = (count: number) => Array.from({ length: count }, (_, at) => at);

export async function reasonOf(daemon: DaemonProcess, token: string) {
  const { status, reason } = await daemon.fields(`WHY ${token}`);
  return `${status} ${reason}`;
}
