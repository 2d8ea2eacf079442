import type { Token } from '../../daemon/tokens/token.js';
import type { Varbind } from '../../snmp/index.js';
import type { DeviceConfig } from '../config/device.js';
import type { Agent } from '../polling/agent.js';
import type { Device } from '../polling/device.js';
import type { Finding } from './checks.js';
import { Service } from './service.js';
import { judgeObject, judgeProcess, readProcesses } from './snmp-checks.js';

/** The services of one device. Those read over SNMP are part of its poll; the others run beside it, and delay nothing. */
export class Services {
  readonly all: readonly Service[];
  /** For a device that is judged by its services alone: what they found, until it is known that it lives. */
  private checked: (readonly [Service, Finding])[] = [];

  constructor(private readonly device: Device) {
    this.all = device.config.services.map((config) => new Service(device, config));
  }

  get tokens(): Token[] {
    return this.all.map(({ token }) => token);
  }

  get unsettled(): boolean {
    return this.all.some((service) => !service.running && (service.unsettled || (service.due && service.isLocal)));
  }

  /** True when that calls for a poll. */
  adopt({ services }: DeviceConfig): boolean {
    const plans = services.map((config) => this.device.catalog.services.get(config));
    return this.all.map((service, position) => service.adopt(plans[position])).includes(true);
  }

  stop(): void {
    for (const service of this.all) service.stop();
  }

  lose(): void {
    for (const service of this.all) service.lose();
  }

  /** A check that is still running from the last interval is left to finish. */
  markDue(): void {
    for (const service of this.all) {
      service.due ||= service.config.schedule === undefined && !service.running;
    }
  }

  async idle(): Promise<void> {
    for (const { running } of this.all) await running;
  }

  tokenConcerned({ oid }: Varbind): Token | undefined {
    for (const { plan, token } of this.all) if (plan?.oid === oid) return token;
    return undefined;
  }

  /** Undefined when there is nothing to wait for. Rejects only when the device has stopped answering. */
  poll(agent: Agent, prompted: boolean): Promise<void> | undefined {
    if (this.all.length === 0) return undefined;
    return this.readAgent(agent, prompted).then(() => this.startChecks());
  }

  /** Starts the `tcp` and `command` checks that are due. Call it only when the device has just answered. */
  startChecks(): void {
    for (const service of this.all) {
      if (service.isLocal && service.due && !service.running) service.running = this.runCheck(service);
    }
  }

  /** For a device with nothing but these services: it lives if any of them shows that it does. */
  async checkLife(): Promise<Finding> {
    const { reach } = this.device;
    const due = this.all.filter((service) => service.due || reach.failures > 0 || reach.silent);
    await Promise.all(due.map(({ recalled }) => recalled));
    this.checked = await Promise.all(due.map(async (service) => [service, await service.checkLocally()] as const));
    const resting = this.all.filter((service) => !due.includes(service));
    const findings = [...this.checked.map(([, found]) => found), ...resting.flatMap(({ finding }) => finding ?? [])];
    const isStopped = this.all.some(({ stoppedOnPurpose }) => stoppedOnPurpose);
    if (isStopped || findings.some(({ alive }) => alive))
      return { status: 'UP', reason: 'one of its services answers' };
    const failure = findings.find(({ status }) => status !== 'UNKNOWN') ?? findings[0];
    const reason = `none of its services answers: ${failure?.reason}`;
    return { status: failure?.status === 'UNKNOWN' ? 'UNKNOWN' : 'DOWN', reason };
  }

  settleChecked(): void {
    for (const [service, found] of this.checked.splice(0)) service.settle(found, false);
  }

  private async runCheck(service: Service): Promise<void> {
    const { device } = this;
    const [found] = await Promise.all([service.checkLocally(), service.recalled]);
    service.running = undefined;
    if (device.signal.aborted || device.reach.condition !== 'up') return;
    // While the device itself is in doubt, a failed check may be only a symptom.
    if (device.reach.silent && !found.alive) service.due = true;
    else service.settle(found, false);
    if (service.due) device.recheck();
  }

  private async readAgent(agent: Agent, prompted: boolean): Promise<void> {
    // A trap may be about any object, but is no reason to walk the process table outside a schedule.
    const isDue = ({ due, config }: Service): boolean =>
      due || (prompted && (config.oid !== undefined || !config.schedule));
    const due = this.all.filter((service) => !service.isLocal && !service.awaitsMibs && isDue(service));
    await Promise.all(due.map(({ recalled }) => recalled));
    this.device.requireActive();
    for (const service of due) {
      const reason = service.plan?.problem;
      if (reason !== undefined) service.settle({ status: 'UNKNOWN', reason }, true);
    }
    const objects = due.filter(({ plan }) => plan?.oid !== undefined && plan.problem === undefined);
    await this.read(agent, objects, prompted, async () => {
      const varbinds = await agent.session.get(objects.map(({ plan }) => plan?.oid ?? ''));
      return objects.flatMap(({ plan }, position) =>
        plan ? judgeObject(plan, varbinds[position], agent.wording) : [],
      );
    });
    const processes = due.filter(({ config }) => config.process !== undefined);
    await this.read(agent, processes, prompted, async () => {
      const running = await readProcesses(agent);
      return processes.map(({ config }) => judgeProcess(config.process ?? '', running));
    });
  }

  private async read(
    agent: Agent,
    services: readonly Service[],
    prompted: boolean,
    find: () => Promise<Finding[]>,
  ): Promise<void> {
    if (services.length === 0) return;
    let unreadable: Finding | undefined;
    const findings = await find().catch(async (error: unknown) => {
      unreadable = { status: 'UNKNOWN', reason: `cannot be read: ${(await agent.survive(error)).message}` };
      return [];
    });
    this.device.requireActive();
    services.forEach((service, position) => {
      const found = unreadable ?? findings[position];
      service.due = false;
      if (found) service.settle(found, prompted && !unreadable);
    });
  }
}
