import { CommandError } from '../../protocol/errors.js';
import type { ProxyConfig } from '../../daemon/agent/config.js';
import type { DeviceProxy, ProxiedDevice } from '../../daemon/agent/proxy.js';
import type { Caller } from '../../daemon/access/access.js';
import { audit } from '../../daemon/commands/audit.js';
import type { Core } from '../../daemon/core.js';
import { counter } from '../../daemon/stats.js';
import { type AgentRequest, relay, StatusError } from '../../snmp/agent/index.js';
import type { Varbind } from '../../snmp/codec/types.js';
import { SnmpError } from '../../snmp/manager/error.js';
import type { Session } from '../../snmp/manager/types.js';
import type { DeviceConfig } from '../config/device.js';
import type { Fleet, Listing } from '../fleet.js';

/** For each device, so that a dead one cannot take up all that the agent can have under way. */
const MOST_UNDER_WAY = 32;
const MOST_AUDITED = 64;

interface Way {
  session: Session;
  underWay: number;
}

/** Lets a manager reach configured devices with this cmsd's credentials. */
export class FleetProxy implements DeviceProxy {
  /** Not the poller's sessions: a manager's odd requests must not change what those have learned, nor delay a poll. */
  private readonly ways: WeakMap<DeviceConfig, Way> = new WeakMap();
  private readonly counts = { requests: 0, unanswered: 0, overloaded: 0 };

  constructor(
    private readonly core: Core,
    private readonly fleet: Fleet,
  ) {
    core.stats.add(() =>
      core.config.agent?.proxy
        ? Object.entries(this.counts).map(([name, count]) => counter(`proxy.${name}`, count))
        : [],
    );
  }

  /** `context` is a device's name or its token. */
  find(context: string, config: ProxyConfig): ProxiedDevice | undefined {
    const site = `${this.core.identity.name.toLowerCase()}.`;
    const listing = this.fleet.named(context.toLowerCase().startsWith(site) ? context.slice(site.length) : context);
    if (!listing?.config.credentials) return undefined;
    if (!config.devices.some((each) => each.matches(listing.token) || each.matches(listing.config.name)))
      return undefined;
    const answer: ProxiedDevice['answer'] = (request, caller) =>
      request.type === 'Set'
        ? this.write(listing, request, caller, config)
        : this.read(listing, request, caller, config);
    return { token: listing.token, answer };
  }

  private async read(
    listing: Listing,
    request: AgentRequest,
    caller: Caller,
    config: ProxyConfig,
  ): Promise<Varbind[] | undefined> {
    try {
      this.core.access.require(caller, config.readRole, 'the proxy');
      return await this.carry(listing, request);
    } catch (error) {
      return this.translate(listing, error);
    }
  }

  /** The varbinds travel as one SET, which the SET command cannot do, but each gets that command's audit line. */
  private async write(
    listing: Listing,
    request: AgentRequest,
    caller: Caller,
    config: ProxyConfig,
  ): Promise<Varbind[] | undefined> {
    const { core, fleet } = this;
    let failure: CommandError | undefined;
    try {
      core.access.require(caller, config.writeRole, 'a SET through the proxy');
      if (!listing.config.control)
        throw new CommandError('forbidden', `${listing.token} does not have "control: true"`);
      if (!(await fleet.mayAct(listing))) throw new CommandError('unreachable', `another member has ${listing.token}`);
      return await this.carry(listing, request).finally(() => fleet.pollSoon(listing));
    } catch (error) {
      failure = error instanceof CommandError ? error : new CommandError('device-error', String(error));
      return this.translate(listing, error);
    } finally {
      for (const { oid } of request.varbinds.slice(0, MOST_AUDITED)) {
        const argument = `${listing.token}/${oid}`;
        audit(
          { core, name: 'SET', argument, line: `SET ${argument}`, caller, signal: new AbortController().signal },
          failure,
        );
      }
      await core.journal.settled();
    }
  }

  private async carry({ config }: Listing, request: AgentRequest): Promise<Varbind[]> {
    const { address, credentials, timeout: timeoutMs, retries, tuning } = config;
    if (!credentials) throw new StatusError('genErr');
    const way = this.ways.get(config) ?? {
      session: this.fleet.manager.session({ ...address, credentials, timeoutMs, retries, ...tuning }),
      underWay: 0,
    };
    this.ways.set(config, way);
    if (way.underWay >= MOST_UNDER_WAY) {
      this.counts.overloaded++;
      throw new StatusError(request.type === 'Set' ? 'resourceUnavailable' : 'genErr');
    }
    this.counts.requests++;
    way.underWay++;
    return relay(way.session, { ...tuning, version: credentials.version }, request).finally(() => way.underWay--);
  }

  /** A silent device is silent through the proxy too (RFC 3413, 3.5.1). Any other failure is an error status. */
  private translate({ token }: Listing, error: unknown): undefined {
    if (error instanceof CommandError)
      throw new StatusError(error.code === 'forbidden' ? 'noAccess' : 'resourceUnavailable');
    if (!(error instanceof SnmpError)) throw error;
    this.core.log.warnRarely(`proxy ${token}`, `a request through the proxy to ${token} failed: ${error.message}`);
    if (error.kind !== 'timeout' && error.kind !== 'closed') throw new StatusError('genErr');
    this.counts.unanswered++;
    return undefined;
  }
}
