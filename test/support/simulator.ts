import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { toTrapV1 } from '../../snmp/manager/translation.js';
import {
  type AccessRule,
  type Credentials,
  ObjectStore,
  SnmpAgent,
  type SnmpValue,
  type StoredValue,
  Value,
  type Varbind,
  encodeCommunityMessage,
  encodeVarbinds,
  newEngineId,
  notificationVarbinds,
  parseSnmprec,
} from '../../snmp/index.js';

export { Value };

const SYSTEM = '1.3.6.1.2.1.1';
const SYS_UP_TIME = `${SYSTEM}.3.0`;
export const IF_ENTRY = '1.3.6.1.2.1.2.2.1';
export const IFX_ENTRY = '1.3.6.1.2.1.31.1.1.1';
export const COLD_START = '1.3.6.1.6.3.1.1.5.1';
export const LINK_DOWN = '1.3.6.1.6.3.1.1.5.3';
export const LINK_UP = '1.3.6.1.6.3.1.1.5.4';

export interface SimulatorOptions {
  /** Any 127.x address, or ::1. */
  host?: string;
  port?: number;
  /** The path of an snmprec file. Without it the device is a switch. */
  recording?: string;
  /** Named Gi0/1 and up. Default 2, or none with a recording. */
  ports?: number;
  name?: string;
  objects?: Record<string, StoredValue>;
  /** Default: `public` reads and `private` writes. A v3 user may write. */
  credentials?: Credentials[];
  maxMessageSize?: number;
}

export interface TrapOptions {
  version?: '1' | '2c';
  community?: string;
  requestId?: number;
}

/** A device in the test's own process. Close it when done. */
export class Simulator {
  readonly store: ObjectStore;
  readonly host: string;
  port: number;
  /** Datagrams that arrived, answered or not. */
  requests = 0;
  /** Every varbind that a manager has set. */
  readonly sets: Varbind[] = [];
  silent = false;
  /** Runs after a SET's value is stored. By default ifOperStatus follows ifAdminStatus. */
  onSet: (varbind: Varbind) => unknown = ({ oid, value }) => {
    if (oid.startsWith(`${IF_ENTRY}.7.`)) this.setLink(Number(oid.split('.').at(-1)), value === 1);
  };
  agent: SnmpAgent;
  private readonly engine = { id: newEngineId(), boots: 1 };
  private bootedAt = performance.now() - 86_400_000;
  private nextRequestId = 1;

  constructor(private readonly options: SimulatorOptions) {
    const { recording, name = 'sw1', ports = recording ? 0 : 2 } = options;
    this.host = options.host ?? '127.0.0.1';
    this.port = options.port ?? 0;
    this.store = new ObjectStore(recording ? parseSnmprec(readFileSync(recording), recording).objects : []);
    this.store.hooks = { onSet: (varbind) => (this.sets.push(varbind), this.onSet(varbind)) };
    if (!recording) this.addSystem(name);
    for (let index = 1; index <= ports; index++) this.addPort(index);
    for (const [oid, value] of Object.entries(options.objects ?? {})) this.store.set(oid, value);
    this.agent = this.newAgent();
  }

  /** As a config file wants it. */
  get address() {
    return this.host.includes(':') ? `[${this.host}]:${this.port}` : `${this.host}:${this.port}`;
  }

  get uptime() {
    return Math.floor((performance.now() - this.bootedAt) / 10);
  }

  /** A number is an Integer, and text an OctetString. */
  set(oid: string, value: StoredValue | number | string) {
    if (typeof value === 'object' || typeof value === 'function') this.store.set(oid, value);
    else this.store.set(oid, typeof value === 'number' ? Value.integer(value) : Value.string(value));
  }

  get(oid: string) {
    return this.store.value(oid)?.value;
  }

  /** Its counters run at `bitsPerSecond` in, and half that out. */
  addPort(index: number, name = `Gi0/${index}`, bitsPerSecond = 8_000_000) {
    const octets = (make: (count: number) => SnmpValue, share: number) => () =>
      make(((performance.now() - this.bootedAt) / 8000) * bitsPerSecond * share);
    const { integer, string, gauge, counter, counter64, ticks } = Value;
    // prettier-ignore
    const entries: Record<string, Record<number, StoredValue>> = {
      [IF_ENTRY]: {
        1: integer(index), 2: string(name), 3: integer(6), 4: integer(1500), 5: gauge(1e9),
        6: string(Uint8Array.of(2, 0, 0, 0, index >> 8, index)), 7: integer(1), 8: integer(1), 9: ticks(0),
        10: octets(counter, 1), 13: counter(0), 14: counter(0), 16: octets(counter, 0.5), 19: counter(0), 20: counter(0),
      },
      [IFX_ENTRY]: {
        1: string(name), 6: octets(counter64, 1), 10: octets(counter64, 0.5), 15: gauge(1000), 18: string(''), 19: ticks(0),
      },
    };
    for (const [entry, columns] of Object.entries(entries)) {
      for (const [column, value] of Object.entries(columns)) this.store.set(`${entry}.${column}.${index}`, value);
    }
  }

  removePort(index: number) {
    for (const entry of [IF_ENTRY, IFX_ENTRY]) {
      for (let column = 1; column <= 22; column++) this.store.delete(`${entry}.${column}.${index}`);
    }
  }

  /** Changes ifOperStatus, and sends no trap. */
  setLink(index: number, up: boolean) {
    this.set(`${IF_ENTRY}.8.${index}`, up ? 1 : 2);
    this.set(`${IF_ENTRY}.9.${index}`, Value.ticks(this.uptime));
  }

  /** Uptime and a switch's counters start again, and the v3 boot count rises. */
  async reboot() {
    await this.agent.close();
    this.bootedAt = performance.now();
    this.engine.boots++;
    this.store.set(SYS_UP_TIME, () => Value.ticks(this.uptime));
    this.agent = this.newAgent();
    await this.listen();
  }

  /** From the device's own address, to a port on loopback. */
  async trap(port: number, trapOid: string, varbinds: Varbind[] = [], options: TrapOptions = {}) {
    await this.notify('Trap', port, trapOid, varbinds, options);
  }

  /** Sends again every 200 ms, and resolves when it is acknowledged. */
  async inform(port: number, trapOid: string, varbinds: Varbind[] = [], options: TrapOptions = {}) {
    await this.notify('Inform', port, trapOid, varbinds, options);
  }

  /** linkUp or linkDown, by the port's present state. */
  async linkTrap(port: number, index: number, options: TrapOptions = {}) {
    const varbinds = [1, 7, 8]
      .map((column) => `${IF_ENTRY}.${column}.${index}`)
      .map((oid) => ({ ...this.store.value(oid)!, oid }));
    await this.trap(port, varbinds[2]!.value === 1 ? LINK_UP : LINK_DOWN, varbinds, options);
  }

  async listen() {
    this.port = (await this.agent.listen(this.host, this.port)).port;
    return this;
  }

  close() {
    return this.agent.close();
  }

  private addSystem(name: string) {
    this.set(`${SYSTEM}.1.0`, 'Simulated switch');
    this.set(`${SYSTEM}.2.0`, Value.oid('1.3.6.1.4.1.8072.9999.1'));
    this.set(SYS_UP_TIME, () => Value.ticks(this.uptime));
    this.set(`${SYSTEM}.4.0`, 'noc@example.net');
    this.set(`${SYSTEM}.5.0`, name);
    this.set(`${SYSTEM}.6.0`, 'Rack 1');
    this.set('1.3.6.1.2.1.2.1.0', () => Value.integer(this.store.under(`${IF_ENTRY}.1`).length));
  }

  private newAgent() {
    const { credentials = [{ version: '2c', community: 'public', writeCommunity: 'private' }], maxMessageSize } =
      this.options;
    const access = credentials.map((each): AccessRule => ({ credentials: each, write: each.version === '3' }));
    const admit = () => (this.requests++, !this.silent);
    return new SnmpAgent({
      access,
      objects: [this.store],
      engine: this.engine,
      admit,
      ...(maxMessageSize && { maxMessageSize }),
    });
  }

  private async notify(
    type: 'Trap' | 'Inform',
    port: number,
    trapOid: string,
    payload: Varbind[],
    options: TrapOptions,
  ) {
    const { version = '2c', community = 'public', requestId = this.nextRequestId++ } = options;
    const varbinds = encodeVarbinds(notificationVarbinds(trapOid, this.uptime, payload));
    const pdu = version === '1' ? toTrapV1(varbinds, this.host) : { type, requestId, varbinds };
    const datagram = encodeCommunityMessage(version, community, pdu);
    const ipv6 = this.host.includes(':');
    const socket = createSocket(ipv6 ? 'udp6' : 'udp4').bind(0, this.host);
    const send = () => new Promise((sent) => socket.send(datagram, port, ipv6 ? '::1' : '127.0.0.1', sent));
    await once(socket, 'listening');
    const again = setInterval(send, 200);
    try {
      await Promise.all([
        type === 'Inform' && once(socket, 'message', { signal: AbortSignal.timeout(20_000) }),
        send(),
      ]);
    } finally {
      clearInterval(again);
      socket.close();
    }
  }
}

export function simulate(options: SimulatorOptions = {}) {
  return new Simulator(options).listen();
}
