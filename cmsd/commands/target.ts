import { CommandError } from '../../protocol/errors.js';
import type { Token } from '../../daemon/tokens/token.js';
import { SnmpError } from '../../snmp/index.js';
import { MibError } from '../../snmp/mib/index.js';
import type { Fleet } from '../fleet.js';
import type { Agent } from '../polling/agent.js';
import type { Device } from '../polling/device.js';

/** The device that a token is, or is under. */
export function deviceBehind(fleet: Fleet, { key }: Pick<Token, 'key'>): Device | undefined {
  return fleet.named(key.split('.', 2)[1] ?? '')?.device;
}

export function requireAgent(device: Device): Agent {
  if (device.agent) return device.agent;
  throw new CommandError(
    'not-supported',
    `${device.token.token} is monitored without SNMP; give it credentials to read its objects`,
  );
}

/** In a pool, a member that may have lost its lease must not act. */
export async function requireOwnership(fleet: Fleet, device: Device): Promise<void> {
  const listing = fleet.named(device.config.name);
  if (listing && (await fleet.mayAct(listing))) return;
  throw new CommandError('unreachable', `this cmsd is no longer sure that ${device.token.token} is its own; try again`);
}

/** Runs work on a device, and words its failure for the client. */
export async function onDevice<Result>(device: Device, work: () => Promise<Result>): Promise<Result> {
  const name = device.token.token;
  try {
    return await work();
  } catch (error) {
    if (error instanceof CommandError) throw error;
    if (device.signal.aborted)
      throw new CommandError('unreachable', `${name} was reconfigured or handed over meanwhile; try again`);
    if (error instanceof MibError) {
      throw new CommandError(
        'bad-argument',
        error.message + (device.mibsLoading ? ' (the MIB folders are still loading)' : ''),
      );
    }
    if (!(error instanceof SnmpError) || error.kind === 'aborted') throw error;
    throw new CommandError(error.kind === 'bad-request' ? 'bad-argument' : 'device-error', `${name}: ${error.message}`);
  }
}
