import { DEMO_CREDENTIALS, DemoDevice, LOOPBACK } from './device.js';
import { addBgpPeer, addServerParts, addService, addSwitchPorts, addUps, Port, type Service } from './equipment.js';

/** Breaks something, or with `false` mends it. */
export type Incident = (broken: boolean) => void;

/** One site of simulated devices, and the config of the cmsd that watches them. */
export class DemoSite {
  private readonly members: { device: DemoDevice; settings: object }[] = [];

  constructor(
    readonly name: string,
    private readonly city: string,
    private readonly subnet: number,
  ) {}

  get devices(): DemoDevice[] {
    return this.members.map(({ device }) => device);
  }

  /** Valid once the devices listen. */
  get config(): { site: string } {
    const sharesAddress = this.devices.some(({ host, ownAddress }) => host !== ownAddress);
    const config = {
      site: this.name,
      credentials: { demo: DEMO_CREDENTIALS },
      defaults: { credentials: 'demo', interval: '5s', timeout: '400ms', retries: 1, control: true },
      traps: { listen: `${LOOPBACK}:0`, forwarders: sharesAddress ? [LOOPBACK] : undefined },
      devices: this.members.map(({ device: { name, host, port, ownAddress }, settings }) => {
        return { name, address: `${host}:${port}`, aliases: sharesAddress ? [ownAddress] : undefined, ...settings };
      }),
    };
    return config;
  }

  add(name: string, description: string, parent?: string): DemoDevice {
    const address = `127.0.${this.subnet}.${this.members.length + 1}`;
    const device = new DemoDevice(name, address, description, `${this.city}, rack ${this.members.length + 1}`);
    this.members.push({ device, settings: { parent } });
    return device;
  }

  addRouter(): DemoDevice {
    const router = this.add('gw', 'Simulated edge router');
    const links = ['Transit A', 'Transit B', 'To sw1', 'To sw2'];
    for (const [at, alias] of links.entries()) new Port(router, at + 1, `xe-0/0/${at}`, alias, 10_000);
    return router;
  }

  addServices(server: DemoDevice, descriptions: Readonly<Record<string, string>>): Service[] {
    const services = Object.entries(descriptions).map(([name, text], at) => addService(server, at + 1, name, text));
    const member = this.members.find(({ device }) => device === server);
    Object.assign(member?.settings ?? {}, { services: services.map(({ config }) => config) });
    return services;
  }
}

/** The two sites, and what can go wrong in them, in the order in which it does. */
export function demoNetwork(): { sites: DemoSite[]; incidents: Incident[] } {
  const ams = new DemoSite('ams', 'Amsterdam', 1);
  const router = ams.addRouter();
  addBgpPeer(router, '198.51.100.1', 64_500);
  const peering = addBgpPeer(router, '203.0.113.1', 64_501);
  const access = addSwitchPorts(ams.add('sw1', 'Simulated 24-port switch', 'gw'), 24);
  const floor = addSwitchPorts(ams.add('sw2', 'Simulated 48-port switch', 'gw'), 48);
  const application = ams.add('app1', 'Simulated Linux server', 'sw1');
  addServerParts(application);
  const [, queue] = ams.addServices(application, { billing: 'Billing engine', queue: 'Message queue' });
  const fillDisk = addServerParts(ams.add('db1', 'Simulated database server', 'sw1'));
  const mains = addUps(ams.add('ups1', 'Simulated UPS', 'sw1'));

  const lon = new DemoSite('lon', 'London', 2);
  const gateway = lon.addRouter();
  addSwitchPorts(lon.add('sw1', 'Simulated 24-port switch', 'gw'), 24);
  const web = lon.add('web1', 'Simulated Linux server', 'sw1');
  addServerParts(web);
  lon.addServices(web, { shop: 'Web shop' });

  const incidents: Incident[] = [
    (broken) => access[6]?.plug(!broken),
    (broken) => mains(!broken),
    (broken) => fillDisk(broken ? 93 : 58),
    (broken) => peering(!broken),
    (broken) => {
      for (const device of lon.devices) device.silent = broken;
      if (!broken) gateway.reboot();
    },
    (broken) => floor[10]?.plug(!broken),
    (broken) => queue?.crash(broken),
    (broken) => access[9]?.plug(!broken),
  ];
  return { sites: [ams, lon], incidents };
}
