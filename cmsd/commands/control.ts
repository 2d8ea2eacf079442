import { setTimeout as sleep } from 'node:timers/promises';
import type { Call, Reply } from '../../daemon/commands/call.js';
import { firstLine, runProgram } from '../../daemon/run-program.js';
import type { Token } from '../../daemon/tokens/token.js';
import { CommandError } from '../../protocol/errors.js';
import type { Action } from '../../protocol/state.js';
import { formatDuration } from '../../protocol/time.js';
import { SnmpError } from '../../snmp/index.js';
import type { Deed } from '../deed.js';
import type { Fleet } from '../fleet.js';
import type { Device } from '../polling/device.js';
import { runOptions } from '../services/checks.js';
import type { Service } from '../services/service.js';
import { confirmedPlace, placeOf } from './row.js';
import { deviceBehind, onDevice, requireAgent, requireOwnership } from './target.js';

const WITHIN_MS = 10_000;
/** Net-SNMP reads its process table anew only every 30 seconds. */
const PROCESS_WITHIN_MS = 40_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;

function noSuchAction(device: Device | undefined, token: Token, action: Action): CommandError {
  const needsControl = device && !device.config.control && placeOf(device, token)?.part.deeds[action];
  const cure = needsControl
    ? `set "control: true" for ${device.config.name} to allow it`
    : 'ACTION shows what a token takes';
  return new CommandError('no-such-action', `${token.token} does not take ${action}; ${cure}`);
}

function isDone({ status }: Token, action: Action): boolean {
  return action === 'STOP' ? status === 'STOPPED' : status === 'UP' || status === 'WARNING';
}

/** START and STOP. Each succeeds only once a poll that began after it shows the new state. */
export class Control {
  private readonly busy: Set<Token> = new Set();

  constructor(private readonly fleet: Fleet) {}

  async act(call: Call, action: Action): Promise<Reply> {
    const token = call.core.tokens.require(call.argument);
    const device = deviceBehind(this.fleet, token);
    if (!device || !token.actions.includes(action)) throw noSuchAction(device, token, action);
    if (this.busy.has(token)) {
      throw new CommandError(
        'action-failed',
        `another START or STOP of ${token.token} is under way; wait for it to end`,
      );
    }
    const service = device.services.all.find((each) => each.token === token);
    this.busy.add(token);
    try {
      await onDevice(device, () =>
        service ? this.onService(device, service, action) : this.onPart(device, token, action),
      );
    } finally {
      this.busy.delete(token);
    }
    return [];
  }

  private async onPart(device: Device, token: Token, action: Action): Promise<void> {
    const { part, rows, row } = await confirmedPlace(device, token);
    const deed = part.deeds[action];
    if (!deed || !device.config.control) throw noSuchAction(device, token, action);
    await this.perform(device, token, deed, rows.source.indexOf(row));
    await this.verify(device, token, action, deed.within ?? WITHIN_MS);
  }

  private async onService(device: Device, service: Service, action: Action): Promise<void> {
    const { token, config, plan } = service;
    const deed = plan?.deeds[action];
    if (!deed) {
      const why = device.mibsLoading
        ? 'the MIB folders are still loading; try again'
        : 'no loaded MIB defines its object; see the log';
      throw new CommandError('action-failed', `${action} of ${token.token} cannot be done: ${why}`);
    }
    await service.recalled;
    service.stopping = action === 'STOP';
    const wasStopped = service.stopping && service.markStopped(true);
    let isCarriedOut = false;
    try {
      await this.perform(device, token, deed, '');
      isCarriedOut = true;
      await this.verify(
        device,
        token,
        action,
        deed.within ?? (config.process ? PROCESS_WITHIN_MS : WITHIN_MS),
        service,
      );
    } catch (error) {
      if (device.signal.aborted) throw error;
      if (service.stopping) service.markStopped(wasStopped);
      // A service that was started and does not run has failed: it is no longer off on purpose.
      else if (isCarriedOut && service.markStopped(false)) {
        service.due = true;
        device.recheck();
      }
      throw error;
    } finally {
      service.stopping = false;
    }
  }

  private async perform(device: Device, token: Token, deed: Deed, index: string): Promise<void> {
    await requireOwnership(this.fleet, device);
    if ('run' in deed) {
      const options = runOptions(device, token.token, deed.timeout);
      const result = await runProgram(deed.run, { ...options, env: { ...options.env, ICMS_INDEX: index } });
      if (result.failure)
        throw new CommandError('action-failed', [result.failure, firstLine(result)].filter(Boolean).join(': '));
      return;
    }
    try {
      await requireAgent(device).session.set([
        { oid: index === '' ? deed.oid : `${deed.oid}.${index}`, ...deed.value },
      ]);
    } catch (error) {
      if (!(error instanceof SnmpError) || (error.kind !== 'agent' && error.kind !== 'timeout')) throw error;
      // The SET may have taken effect although its reply was lost.
      void device.loop.soon();
      const cure = device.config.credentials?.version === '3' ? 'the user may write' : '"writeCommunity" is right';
      throw new CommandError(
        'action-failed',
        `the SET for ${token.token} failed: ${error.message}; check that ${cure}`,
      );
    }
  }

  private async verify(
    device: Device,
    token: Token,
    action: Action,
    withinMs: number,
    service?: Service,
  ): Promise<void> {
    const deadline = performance.now() + withinMs;
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      const isLast = performance.now() >= deadline;
      await service?.running;
      if (service) service.due = true;
      await device.loop.now();
      await service?.running;
      device.requireActive();
      const isFresh = !device.reach.silent && !(service ? service.unsettled : device.parts.find(token)?.[0].trouble);
      if (isFresh && isDone(token, action)) return;
      if (isLast) {
        const state = device.reach.silent ? 'its device does not answer' : `it is ${token.status}: ${token.reason}`;
        throw new CommandError(
          'action-failed',
          `${action} of ${token.token} was carried out, but after ${formatDuration(withinMs)} ${state}`,
        );
      }
      await sleep(Math.min(pause, Math.max(0, deadline - performance.now())), undefined, { signal: device.signal });
    }
  }
}
