import { connect } from 'node:net';
import { firstLine, type RunOptions } from '../../daemon/run-program.js';
import { codeOf, systemReason } from '../../daemon/system-error.js';
import type { Status } from '../../protocol/state.js';
import { formatDuration } from '../../protocol/time.js';
import type { Device } from '../polling/device.js';

/** What one check of a service found. */
export interface Finding {
  status: Status;
  /** The same from check to check while the service is healthy. */
  reason: string;
  /** What was read, for WHY. */
  reading?: string;
  number?: number;
  /** The check shows that the device is there, whatever it says of the service. */
  alive?: boolean;
  /** The program ran out of time. */
  timedOut?: boolean;
}

export const COMMAND_TIMEOUT_MS = 10_000;

const PLUGIN_STATUSES: readonly Status[] = ['UP', 'WARNING', 'CRITICAL', 'UNKNOWN'];
/** These say nothing of the other end. */
const OWN_FAULTS = ['EMFILE', 'ENFILE', 'ENOBUFS', 'ENOMEM'];

export function checkTcp({ config, signal }: Device, port: number, timeoutMs: number): Promise<Finding> {
  return new Promise((resolve) => {
    const socket = connect({ host: config.address.host, port });
    const end = (status: Status, what: string, alive: boolean): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
      socket.destroy();
      resolve({ status, reason: `TCP port ${port}${what}`, alive });
    };
    const giveUp = (): void => end('DOWN', `: no answer within ${formatDuration(timeoutMs)}`, false);
    // After a stalled event loop, timers run before the connection that was made meanwhile is seen.
    const timer = setTimeout(() => setImmediate(giveUp), timeoutMs);
    signal.addEventListener('abort', giveUp);
    socket.on('connect', () => end('UP', ' takes connections', true));
    socket.on('error', (error) => {
      const code = codeOf(error);
      end(OWN_FAULTS.includes(code) ? 'UNKNOWN' : 'DOWN', `: ${systemReason(error)}`, code === 'ECONNREFUSED');
    });
  });
}

/** How a program is run for a token of the device. */
export function runOptions({ config, fleet }: Device, token: string, timeoutMs: number): RunOptions {
  const env = { ICMS_TOKEN: token, ICMS_DEVICE: config.name, ICMS_HOST: config.address.host };
  return { timeoutMs, cwd: fleet.core.config.folder, env };
}

/** As Nagios reads a plugin: the exit code is the status, and the first line, up to its `|`, says why. */
export async function checkCommand(
  device: Device,
  token: string,
  command: readonly string[],
  timeoutMs: number,
): Promise<Finding> {
  const result = await device.fleet.programs.run(command, {
    ...runOptions(device, token, timeoutMs),
    signal: device.signal,
  });
  const { code, failure = `${command[0]} succeeds` } = result;
  const reading = firstLine(result);
  const summary = reading.replace(/\|.*/, '').trim();
  const status = PLUGIN_STATUSES[code ?? -1];
  if (status) return { status, reason: summary || failure, reading, alive: code === 0 || code === 1 };
  const timedOut = failure.includes('did not finish');
  return { status: 'UNKNOWN', reason: summary ? `${failure}: ${summary}` : failure, reading, timedOut };
}

/** The `tcp` or `command` of a device without SNMP: UP, DOWN, or UNKNOWN when the check itself is at fault. */
export async function checkHost(device: Device): Promise<Finding> {
  const { tcp, command = [], timeout } = device.config;
  if (tcp !== undefined) return checkTcp(device, tcp, timeout);
  const found = await checkCommand(device, device.token.token, command, Math.max(timeout, COMMAND_TIMEOUT_MS));
  // A plugin exits with 1 for a warning, and ping for no reply.
  const answers = found.status === 'UP' || (found.status === 'WARNING' && /\bWARN/.test(found.reason));
  if (answers) return { status: 'UP', reason: `${command[0]} succeeds` };
  if (found.status === 'UNKNOWN' && !found.timedOut) return found;
  return { status: 'DOWN', reason: found.status === 'WARNING' ? `${command[0]} exited with code 1` : found.reason };
}
