import type { EventLoopUtilization } from 'node:perf_hooks';
import type { Component, Prepared } from '../../daemon/component.js';
import type { Core } from '../../daemon/core.js';
import { engineOf } from '../../daemon/snmp-engine.js';
import { counter, type Stat } from '../../daemon/stats.js';
import { formatAddress } from '../../protocol/address.js';
import type { Credentials } from '../../snmp/codec/types.js';
import type { ReceiverOptions } from '../../snmp/manager/receiver.js';
import type { CmsdConfig } from '../config.js';
import type { Fleet } from '../fleet.js';
import type { Mibs } from '../mibs.js';
import type { Alarms } from './alarms.js';
import type { TrapsConfig } from './config.js';
import { Drops } from './drops.js';
import { Gathering } from './gathering.js';
import { Informs } from './informs.js';
import { Intake, QUEUE_FULL } from './intake.js';
import { StormGuard } from './storm-guard.js';
import { TrapPort } from './trap-port.js';

const PERIOD_MS = 100;
const UPKEEP_MS = 5000;
/** The share of time that the process works, above which it has none to spare. */
const SATURATED = 0.9;
/** A few thousand traps: what a storm sends during a pause of a tenth of a second. */
const ENOUGH_BUFFER = 4 * 1024 * 1024;
const OVERLOAD = 'more arrive than can be read, and the noisiest sources give way';

/** The `traps` key: its ports, and the watch on storms. */
export class Traps implements Component<CmsdConfig> {
  private ports: Map<string, TrapPort> = new Map();
  private config: TrapsConfig | undefined;
  private readonly drops: Drops;
  private readonly guard: StormGuard;
  private readonly informs: Informs;
  private readonly intake: Intake;
  private readonly gathering: Gathering = new Gathering();
  /** Runs only while datagrams arrive. */
  private period: NodeJS.Timeout | undefined;
  private upkeep: NodeJS.Timeout | undefined;
  private usage: EventLoopUtilization | undefined;
  private stopping: boolean = false;

  constructor(
    private readonly core: Core,
    fleet: Fleet,
    mibs: Mibs,
    alarms: Alarms,
  ) {
    const { member } = core.identity;
    const drops = (this.drops = new Drops(core.log));
    const guard = (this.guard = new StormGuard(core.journal));
    const informs = (this.informs = new Informs(core.journal, member ? `inform.${member}` : 'inform', core.node));
    this.intake = new Intake({ core, fleet, mibs, alarms, informs, guard, drops });
    core.stats.add(() => this.stats());
  }

  async prepare(config: CmsdConfig): Promise<Prepared> {
    const { traps, credentials } = config;
    const accepted = (traps?.credentials ?? Object.keys(credentials)).flatMap((name) => credentials[name] ?? []);
    const ports = new Map<string, TrapPort>();
    const abort = (): void => closeAll(ports, this.ports);
    try {
      for (const address of traps?.listen ?? []) {
        const key = formatAddress(address);
        const known = this.ports.get(key) ?? ports.get(key);
        const port = known ?? (await this.newPort(accepted));
        ports.set(key, port);
        if (!known) await port.open(address);
      }
    } catch (error) {
      abort();
      throw error;
    }
    return { commit: () => this.commit(config, ports, accepted), abort };
  }

  /** Informs that are in the journal get their answer before the ports close. */
  async stop(): Promise<void> {
    this.stopping = true;
    clearInterval(this.upkeep);
    clearInterval(this.period);
    await this.informs.drain();
    await Promise.all([...this.ports.values()].map(({ receiver }) => receiver.close()));
  }

  private async newPort(credentials: Credentials[]): Promise<TrapPort> {
    await this.informs.load();
    const options: ReceiverOptions = {
      credentials,
      engine: await engineOf(this.core),
      admit: (source) => this.admit(source),
      onNotification: (notification) => {
        if (notification.kind === 'trap') this.gathering.noteTrap();
        this.intake.take(notification);
      },
      onDrop: (reason, source, detail) => this.drops.count(reason, source, detail),
      ignoreTimeWindow: (source) => this.config?.ignoreClock.some((network) => network.contains(source)) ?? false,
      onError: (error) => this.core.log.bug('receiving a trap', error),
    };
    return new TrapPort(options);
  }

  private commit(config: CmsdConfig, ports: Map<string, TrapPort>, accepted: Credentials[]): string[] {
    const { log, addresses } = this.core;
    closeAll(this.ports, ports);
    this.config = config.traps;
    this.intake.configure(Object.values(config.credentials), config.traps?.forwarders ?? []);
    for (const [key, port] of ports) {
      port.receiver.setCredentials(accepted);
      if (!this.ports.has(key)) this.announce(port);
      port.start();
    }
    this.ports = ports;
    const [first] = ports.values();
    clearInterval(this.upkeep);
    addresses.delete('traps.listen');
    if (!first) return [];
    this.gathering.bufferBytes = Math.min(...[...ports.values()].map(({ receiver }) => receiver.receiveBufferSize));
    addresses.set('traps.listen', first.bound);
    if (accepted.length === 0) log.warn('every trap will be dropped, since there are no "credentials" to accept');
    this.upkeep = setInterval(() => this.keepUp(), UPKEEP_MS).unref();
    return [];
  }

  private announce({ bound, receiver }: TrapPort): void {
    const { log } = this.core;
    log.info(`taking traps on ${formatAddress(bound)}`);
    if (receiver.receiveBufferSize >= ENOUGH_BUFFER) return;
    const setting = process.platform === 'linux' ? 'net.core.rmem_max' : 'kern.ipc.maxsockbuf';
    log.warn(
      `the system grants the trap port a buffer of only ${receiver.receiveBufferSize >> 10} KiB, so a storm may ` +
        `overflow it; raise the limit with "sysctl -w ${setting}=33554432" and restart`,
    );
  }

  private admit(source: string): boolean {
    if (this.stopping) return false;
    if (!this.period) {
      this.period = setInterval(() => this.endPeriod(), PERIOD_MS).unref();
      this.usage = performance.eventLoopUtilization();
    }
    const refusal = this.guard.refusal(source);
    if (refusal) this.drops.count(refusal, source, refusal === 'overload' ? OVERLOAD : QUEUE_FULL);
    return !refusal;
  }

  private endPeriod(): void {
    if (this.guard.arrived === 0) {
      clearInterval(this.period);
      this.period = undefined;
    }
    const utilization = this.gathering.endPeriod(performance.eventLoopUtilization(this.usage));
    this.usage = performance.eventLoopUtilization();
    // With time to spare, a full buffer came of a pause, and shedding would only lose more.
    this.guard.endPeriod(utilization > SATURATED && this.inspectPorts());
  }

  /** Counts what the kernel dropped, and says whether any port is losing ground. */
  private inspectPorts(): boolean {
    const findings = [...this.ports.values()].map((port) => port.inspect());
    const dropped = findings.reduce((sum, finding) => sum + finding.dropped, 0);
    if (dropped > 0) this.drops.count('kernel', 'unknown', "the system's receive buffer was full", dropped);
    return findings.some(({ losing }) => losing);
  }

  private keepUp(): void {
    this.informs.load().catch((error: unknown) => this.core.log.bug('reading past informs', error));
    this.informs.expire(Date.now());
    if (this.period) this.inspectPorts();
  }

  private *stats(): Generator<Stat> {
    const { kept, malformed, strangers } = this.intake;
    this.inspectPorts();
    yield counter('traps.kept', kept);
    yield* this.drops.stats();
    if (this.ports.size === 0) return;
    yield counter('traps.malformed', malformed);
    yield counter('traps.strangers', strangers);
    yield { name: 'traps.bufferBytes', value: this.gathering.bufferBytes };
    yield* this.informs.stats();
  }
}

function closeAll(ports: ReadonlyMap<string, TrapPort>, except: ReadonlyMap<string, TrapPort>): void {
  for (const [key, { receiver }] of ports) if (!except.has(key)) void receiver.close();
}
