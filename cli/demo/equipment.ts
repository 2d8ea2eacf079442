import { Value } from '../../snmp/index.js';
import type { DemoDevice } from './device.js';

const [UP, DOWN] = [1, 2];
const SERVICE_ARC = '1.3.6.1.4.1.8072.9999';
const GIGABYTE_IN_BLOCKS = 262_144;

/** Drifts between about half and one and a half times `mean`, as load does. */
function drifting(mean: number): () => number {
  const phase = Math.random() * 1000;
  return () => {
    const seconds = Date.now() / 1000 + phase;
    return mean * (1 + 0.3 * Math.sin(seconds / 37) + 0.12 * Math.sin(seconds / 9) + 0.08 * (Math.random() - 0.5));
  };
}

/** Adds up a rate per second. */
function meter(rate: () => number): () => number {
  let [total, last] = [Math.random() * 1e9, performance.now()];
  return () => {
    const now = performance.now();
    total += (rate() * (now - last)) / 1000;
    last = now;
    return total;
  };
}

/** A port that carries traffic while it is plugged in and enabled, and sends a trap when that changes. */
export class Port {
  constructor(
    private readonly device: DemoDevice,
    private readonly index: number,
    name: string,
    alias: string,
    megabits: number,
    private plugged: boolean = true,
  ) {
    const octets = (share: number): (() => number) => {
      const load = drifting((megabits * 1e6 * share) / 8);
      return meter(() => (this.isUp ? load() : 0));
    };
    const [received, sent] = [octets(0.03 + Math.random() * 0.25), octets(0.02 + Math.random() * 0.15)];
    const none = Value.counter(0);
    device.setRow(index, {
      ifIndex: index,
      ifDescr: name,
      ifType: 6,
      ifSpeed: Value.gauge(Math.min(megabits * 1e6, 2 ** 32 - 1)),
      ifAdminStatus: UP,
      ifOperStatus: plugged ? UP : DOWN,
      ifInOctets: () => Value.counter(received()),
      ifOutOctets: () => Value.counter(sent()),
      ifInErrors: none,
      ifOutErrors: none,
      ifInDiscards: none,
      ifOutDiscards: none,
      ifName: name,
      ifAlias: alias,
      ifHighSpeed: Value.gauge(megabits),
      ifHCInOctets: () => Value.counter64(received()),
      ifHCOutOctets: () => Value.counter64(sent()),
    });
    device.onSet(`ifAdminStatus.${index}`, () => this.settle());
  }

  private get isUp(): boolean {
    return this.device.get(`ifOperStatus.${this.index}`) === UP;
  }

  plug(plugged: boolean): void {
    this.plugged = plugged;
    this.settle();
  }

  private settle(): void {
    const { device, index } = this;
    const up = this.plugged && device.get(`ifAdminStatus.${index}`) === UP;
    if (up === this.isUp) return;
    device.set(`ifOperStatus.${index}`, up ? UP : DOWN);
    device.trap(up ? 'linkUp' : 'linkDown', `ifIndex.${index}`, `ifAdminStatus.${index}`, `ifOperStatus.${index}`);
  }
}

/** Access ports, some unused as on any real switch, and an uplink. */
export function addSwitchPorts(device: DemoDevice, count: number): Port[] {
  const ports = Array.from({ length: count }, (_, at) => {
    const used = at < 12 || (at * 7) % 5 < 3;
    return new Port(device, at + 1, `Gi0/${at + 1}`, used ? `Desk ${101 + at}` : '', 1000, used);
  });
  return [...ports, new Port(device, count + 1, 'Te1/1', 'Uplink to gw', 10_000)];
}

/** Returns the switch that makes or breaks the session. */
export function addBgpPeer(device: DemoDevice, peer: string, system: number): (established: boolean) => void {
  const [idle, established, started] = [1, 6, 2];
  device.setRow(peer, {
    bgpPeerState: established,
    bgpPeerAdminStatus: started,
    bgpPeerRemoteAddr: Value.ipAddress(peer),
    bgpPeerRemoteAs: system,
  });
  return (up) => {
    device.set(`bgpPeerState.${peer}`, up ? established : idle);
    const name = up ? 'bgpEstablishedNotification' : 'bgpBackwardTransNotification';
    device.trap(name, `bgpPeerRemoteAddr.${peer}`, `bgpPeerState.${peer}`);
  };
}

/** Processors, memory and two disks. Returns the dial for how full /var is, in percent. */
export function addServerParts(device: DemoDevice): (percent: number) => void {
  const storage = (index: number, name: string, type: string, gigabytes: number, percent: () => number): void => {
    const size = gigabytes * GIGABYTE_IN_BLOCKS;
    device.setRow(index, {
      hrStorageIndex: index,
      hrStorageType: Value.oid(`1.3.6.1.2.1.25.2.1.${type === 'memory' ? 2 : 4}`),
      hrStorageDescr: name,
      hrStorageAllocationUnits: 4096,
      hrStorageSize: size,
      hrStorageUsed: () => Value.integer(Math.round((size * percent()) / 100)),
    });
  };
  let varPercent = 58;
  storage(1, 'Physical memory', 'memory', 32, drifting(45));
  storage(31, '/', 'disk', 80, () => 34);
  storage(32, '/var', 'disk', 500, () => varPercent);
  for (const processor of [196_608, 196_609]) {
    const load = drifting(30);
    device.set(`hrProcessorLoad.${processor}`, () => Value.integer(Math.round(load())));
  }
  new Port(device, 1, 'eth0', '', 1000);
  return (percent) => (varPercent = percent);
}

export interface Service {
  /** The entry for the cmsd's config. */
  config: object;
  crash(crashed: boolean): void;
}

/** A service whose state is one writable object. */
export function addService(device: DemoDevice, number: number, name: string, description: string): Service {
  const [running, stopped, failed] = [1, 2, 3];
  const [oid, version] = [`${SERVICE_ARC}.${number}.1.0`, `${SERVICE_ARC}.${number}.2.0`];
  device.set(oid, running);
  device.set(version, `${number + 1}.4.2`);
  const write = (value: number): object => ({ set: oid, type: 'integer', value });
  const status = { UP: running, STOPPED: stopped };
  return {
    config: { name, description, oid, status, info: { version }, start: write(running), stop: write(stopped) },
    // What an operator has stopped stays stopped.
    crash: (crashed) => device.get(oid) !== stopped && device.set(oid, crashed ? failed : running),
  };
}

/** Returns the mains switch. */
export function addUps(device: DemoDevice): (mains: boolean) => void {
  const [normal, battery] = [3, 5];
  let failedAt: number | undefined;
  const secondsOnBattery = (): number => (failedAt === undefined ? 0 : Math.round((Date.now() - failedAt) / 1000));
  const load = drifting(35);
  device.setRow(0, {
    upsIdentModel: 'Simulated 3 kVA',
    upsBatteryStatus: 2,
    upsSecondsOnBattery: () => Value.integer(secondsOnBattery()),
    upsEstimatedChargeRemaining: () => Value.integer(100 - Math.round(secondsOnBattery() / 3)),
    upsEstimatedMinutesRemaining: () => Value.integer(42 - Math.round(secondsOnBattery() / 8)),
    upsOutputSource: normal,
  });
  device.set('upsOutputPercentLoad.1', () => Value.integer(Math.round(load())));
  return (mains) => {
    failedAt = mains ? undefined : Date.now();
    device.set('upsOutputSource.0', mains ? normal : battery);
    if (!mains) device.trap('upsTrapOnBattery', 'upsEstimatedMinutesRemaining.0', 'upsSecondsOnBattery.0');
  };
}
