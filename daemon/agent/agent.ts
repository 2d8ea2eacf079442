import { hostname } from 'node:os';
import { type Address, formatAddress } from '../../protocol/address.js';
import { roleCovers } from '../../protocol/commands.js';
import { formatFields } from '../../protocol/escape.js';
import { AccessTable } from '../../snmp/agent/access.js';
import { type AgentRequest, type Refusal, type Responder, SnmpAgent, standardObjects } from '../../snmp/agent/index.js';
import { encodeVarbinds, isWithin, type Varbind } from '../../snmp/codec/index.js';
import { notificationVarbinds, SNMP_TRAPS } from '../../snmp/manager/notification.js';
import { checkUser } from '../../snmp/usm/protocols.js';
import type { Component, Prepared } from '../component.js';
import type { DaemonConfig } from '../config/common.js';
import type { Core } from '../core.js';
import { engineOf } from '../snmp-engine.js';
import { counter, type Stat } from '../stats.js';
import { listenError } from '../system-error.js';
import { VERSION } from '../version.js';
import type { AgentConfig } from './config.js';
import { icmsOids, TokenColumn } from './icms-mib.js';
import { maintenanceTable } from './maintenance-table.js';
import { Managers } from './managers.js';
import { TokenRows } from './token-rows.js';
import { actionOf, daemonScalars, siteTable, tokenTable } from './token-tables.js';

const KEY = 'agent';
const MOST_REFUSALS_AUDITED = 16;

type Port = Awaited<ReturnType<SnmpAgent['listen']>>;

/** Serves ICMS-MIB, and on a cmsd the proxy. A reload keeps its ports, counters and engine. */
export class AgentOutlet implements Component<DaemonConfig> {
  private agent: SnmpAgent | undefined;
  private managers: Managers | undefined;
  private rows: TokenRows | undefined;
  /** By the address as configured. */
  private ports: Map<string, Port> = new Map();

  constructor(private readonly core: Core) {
    core.stats.add(() => this.stats());
  }

  async prepare(config: DaemonConfig): Promise<Prepared> {
    const settings = config.agent;
    if (!settings) return { commit: () => (void this.stop(), []) };
    const managers = new Managers(this.core, config);
    new AccessTable(managers.rules).users.forEach(checkUser);
    const agent = (this.agent ??= await this.newAgent());
    const ports = await this.open(agent, settings.listen);
    const commit = (): string[] => {
      closeAllBut(this.ports, ports);
      for (const [key, { address: host, port }] of ports) {
        if (!this.ports.has(key)) this.core.log.info(`SNMP agent on ${formatAddress({ host, port })}`);
      }
      const [first] = ports.values();
      if (first) this.core.addresses.set(KEY, { host: first.address, port: first.port });
      [this.ports, this.managers] = [ports, managers];
      this.configure(agent, settings, config.enterprise, managers);
      return [];
    };
    return { commit, abort: () => closeAllBut(ports, this.ports) };
  }

  async stop(): Promise<void> {
    this.rows?.close();
    this.rows = this.managers = undefined;
    this.ports = new Map();
    this.core.addresses.delete(KEY);
    this.agent?.setAccess([]);
    this.agent?.serve([]);
    await this.agent?.close();
  }

  private async newAgent(): Promise<SnmpAgent> {
    const { core } = this;
    return new SnmpAgent({
      access: [],
      engine: await engineOf(core),
      // Ports open before the config is in force, and a request that early is not a wrong one.
      admit: () => this.managers !== undefined,
      otherContexts: (name) => this.proxied(name),
      onRefusal: (reason, source, request) => this.refused(reason, source, request),
      onError: (error) => core.log.bug('the SNMP agent', error),
    });
  }

  private async open(agent: SnmpAgent, addresses: readonly Address[]): Promise<Map<string, Port>> {
    const ports = new Map<string, Port>();
    for (const address of addresses) {
      const key = formatAddress(address);
      try {
        ports.set(key, ports.get(key) ?? this.ports.get(key) ?? (await agent.listen(address.host, address.port)));
      } catch (error) {
        closeAllBut(ports, this.ports);
        throw listenError(error, address, 'agent.listen');
      }
    }
    return ports;
  }

  private configure(agent: SnmpAgent, settings: AgentConfig, root: string, managers: Managers): void {
    const { identity } = this.core;
    const { contact, location } = settings;
    const rows = (this.rows ??= new TokenRows(this.core));
    const oids = icmsOids(root);
    const description = `iCMS ${VERSION} ${identity.kind}${identity.kind === 'cmsd' ? ` for site ${identity.name}` : ''}`;
    agent.setAccess(managers.rules);
    agent.maxMessageSize = settings.maxMessageSize;
    agent.authenticationTraps = settings.authenticationTraps
      ? [{ trap: async (_, source) => this.recordTrap(source) }]
      : [];
    agent.serve([
      ...standardObjects(agent, { description, objectId: root, name: hostname(), contact, location }),
      ...daemonScalars(oids, identity, rows),
      siteTable(oids, rows),
      tokenTable(oids, rows, managers),
      maintenanceTable(oids, rows, managers),
    ]);
  }

  private proxied(context: string): Responder | undefined {
    const { managers, core } = this;
    const settings = core.config.agent?.proxy;
    const device = settings && core.feed.proxy?.find(context, settings);
    return device && managers && ((request) => device.answer(request, managers.callerOf(request)));
  }

  /** As a trap in the journal it is shown, kept and forwarded like any other. */
  private recordTrap(source: string): void {
    const { journal, identity } = this.core;
    const data = encodeVarbinds(notificationVarbinds(`${SNMP_TRAPS}.5`, this.agent?.uptime ?? 0)).toString('base64');
    const text = `authenticationFailure from=127.0.0.1 ${formatFields([['manager', source]])}`;
    journal.append({ time: Date.now(), kind: 'trap', token: identity.name, text, data });
  }

  private refused(reason: Refusal, source: string, request: AgentRequest | undefined): void {
    const { managers, core } = this;
    core.log.warnRarely(`agent ${reason} ${source}`, `the SNMP agent refused a request from ${source}: ${reason}`);
    if (!request || !managers || roleCovers(managers.callerOf(request).role, 'control')) return;
    // Each of these commands needs a role that the caller lacks, so running it only leaves its refusal in the audit.
    const lines = new Set(request.varbinds.map((varbind) => this.commandFor(varbind, request.context)));
    for (const line of [...lines].slice(0, MOST_REFUSALS_AUDITED)) {
      if (line !== undefined) managers.run(request, line).catch(() => undefined);
    }
  }

  private commandFor(varbind: Varbind, context: string): string | undefined {
    const { config, feed } = this.core;
    if (context !== '') {
      const device = config.agent?.proxy && feed.proxy?.find(context, config.agent.proxy);
      return device && `SET ${device.token}/${varbind.oid}`;
    }
    const { tokenEntry, maintenanceEntry } = icmsOids(config.enterprise);
    const suffix = varbind.oid.slice(varbind.oid.indexOf('.', tokenEntry.length + 1) + 1);
    const token = this.rows?.tokens.get(suffix)?.token.token;
    if (token === undefined) return undefined;
    if (isWithin(varbind.oid, maintenanceEntry)) return `MAINT ${token}`;
    return isWithin(varbind.oid, `${tokenEntry}.${TokenColumn.control}`) ? `${actionOf(varbind)} ${token}` : undefined;
  }

  private stats(): Stat[] {
    if (!this.agent || !this.managers) return [];
    const refusals = Object.entries(this.agent.refusals);
    return [
      { name: 'agent.engineId', value: this.agent.engine.id.toString('hex') },
      counter('agent.received', this.agent.received),
      ...refusals.map(([reason, count]) => counter('agent.refused', count, { reason })),
    ];
  }
}

function closeAllBut(ports: ReadonlyMap<string, Port>, kept: ReadonlyMap<string, Port>): void {
  for (const [key, port] of ports) if (!kept.has(key)) void port.close();
}
