import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { encodeCommunityMessage, notificationVarbinds, ObjectStore, SnmpAgent } from '../../snmp/index.js';
import { type StoredValue, Value, type Varbind } from '../../snmp/index.js';
import { Mib } from '../../snmp/mib/mib.js';

export const LOOPBACK = '127.0.0.1';
export const DEMO_CREDENTIALS = { version: '2c', community: 'public', writeCommunity: 'private' } as const;

/** A number is an INTEGER, and text an OCTET STRING. */
export type Given = StoredValue | number | string;

const mib = Mib.builtIn();
const DAY_MS = 86_400_000;

function stored(value: Given): StoredValue {
  if (typeof value === 'number') return Value.integer(value);
  return typeof value === 'string' ? Value.string(value) : value;
}

/** A simulated device: a real SNMP agent on its own loopback address, whose objects are given by name. */
export class DemoDevice {
  silent: boolean = false;
  /** Where it sends its traps. */
  trapPort: number = 0;
  port: number = 0;
  host: string;
  /** What it does when an object is set, by OID. */
  private readonly reactions: Map<string, (value: unknown) => void> = new Map();
  private readonly store: ObjectStore = new ObjectStore();
  private readonly agent: SnmpAgent;
  private trapSocket: Socket | undefined;
  private bootedAt: number = Date.now() - (20 + Math.random() * 200) * DAY_MS;
  private nextRequestId: number = 1;

  constructor(
    readonly name: string,
    readonly ownAddress: string,
    description: string,
    location: string,
  ) {
    this.host = ownAddress;
    const access = [{ credentials: DEMO_CREDENTIALS }];
    this.agent = new SnmpAgent({ access, objects: [this.store], admit: () => !this.silent });
    this.store.hooks = { onSet: ({ oid, value }) => this.reactions.get(oid)?.(value) };
    this.setRow(0, {
      sysDescr: description,
      sysObjectID: Value.oid('1.3.6.1.4.1.8072.9999.9999'),
      sysUpTime: () => Value.ticks(this.uptime),
      sysContact: 'noc@example.net',
      sysName: name,
      sysLocation: location,
    });
  }

  static oid(name: string): string {
    return mib.resolve(name);
  }

  /** Some systems have only 127.0.0.1. The device then shares it, and names itself in its traps. */
  async listen(): Promise<void> {
    const bound = await this.agent.listen(this.host, 0).catch(() => this.agent.listen((this.host = LOOPBACK), 0));
    this.port = bound.port;
    this.trapSocket = createSocket('udp4').bind(0, this.host);
    await once(this.trapSocket, 'listening');
  }

  async close(): Promise<void> {
    this.trapSocket?.close();
    this.trapSocket = undefined;
    await this.agent.close();
  }

  get(name: string): unknown {
    return this.store.value(DemoDevice.oid(name))?.value;
  }

  set(name: string, value: Given): void {
    this.store.set(DemoDevice.oid(name), stored(value));
  }

  /** Scalars are row 0. */
  setRow(index: number | string, columns: Readonly<Record<string, Given>>): void {
    for (const [column, value] of Object.entries(columns)) this.set(`${column}.${index}`, value);
  }

  onSet(name: string, reaction: (value: unknown) => void): void {
    this.reactions.set(DemoDevice.oid(name), reaction);
  }

  reboot(): void {
    this.bootedAt = Date.now();
    this.silent = false;
    this.trap('coldStart');
  }

  /** Sends the present values of the named objects. */
  trap(name: string, ...objects: string[]): void {
    if (this.silent) return;
    const payload = objects
      .map((object) => DemoDevice.oid(object))
      .flatMap((oid): Varbind[] => {
        const value = this.store.value(oid);
        return value ? [{ ...value, oid }] : [];
      });
    if (this.host !== this.ownAddress) {
      payload.push({ oid: DemoDevice.oid('snmpTrapAddress.0'), ...Value.ipAddress(this.ownAddress) });
    }
    const varbinds = notificationVarbinds(DemoDevice.oid(name), this.uptime, payload);
    const pdu = { type: 'Trap', requestId: this.nextRequestId++, varbinds } as const;
    this.trapSocket?.send(encodeCommunityMessage('2c', DEMO_CREDENTIALS.community, pdu), this.trapPort, LOOPBACK);
  }

  private get uptime(): number {
    return Math.floor((Date.now() - this.bootedAt) / 10);
  }
}
