import { lookup } from 'node:dns/promises';
import { checkUser } from '../usm/protocols.js';
import { type Channel, CommunityChannel } from './channel.js';
import { EngineDirectory } from './engine-directory.js';
import { SnmpError, asSnmpError } from './error.js';
import { Peer, checkTiming, checkWhole } from './peer.js';
import { Notifier, type NotifierOptions } from './sender.js';
import { DeviceSession } from './session.js';
import type { ManagerStats } from './stats.js';
import { type Lookup, type ManagerWarning, Target, type TargetServices } from './target.js';
import { Transport } from './transport.js';
import type { Session, SessionOptions } from './types.js';
import { UsmChannel } from './usm-channel.js';

export interface ManagerOptions {
  /** How many fresh requests may await their replies at once. Default 256. */
  maxInFlight?: number;
  onWarning?: (warning: ManagerWarning) => void;
  /** In place of the system's resolver. */
  lookup?: Lookup;
}

/** Owns the sockets and the timer that all its sessions share. While idle it does not keep the process alive. */
export class SnmpManager {
  private readonly transport: Transport;
  private readonly services: TargetServices;
  private readonly engines: EngineDirectory = new EngineDirectory();

  constructor({ maxInFlight = 256, onWarning, lookup = systemLookup }: ManagerOptions = {}) {
    checkWhole('maxInFlight', maxInFlight, 1, 65536);
    this.transport = new Transport(maxInFlight);
    this.services = { lookup, warn: (warning) => onWarning?.(warning) };
  }

  /** Sends nothing yet. Throws an SnmpError of the kind `bad-request` for options that cannot work. */
  session(options: SessionOptions): Session {
    return new DeviceSession(this.peer(options));
  }

  /** Sends traps and informs to one receiver. */
  notifier(options: NotifierOptions): Notifier {
    return new Notifier(this.transport, this.peer({ ...options, port: options.port ?? 162 }), options.engine);
  }

  stats(): ManagerStats {
    return this.transport.stats();
  }

  /** Rejects what is under way with the kind `closed`. */
  close(): Promise<void> {
    return this.transport.close();
  }

  private peer(options: SessionOptions): Peer {
    checkOptions(options);
    const { credentials } = options;
    const target = new Target(options, this.services);
    const channel: Channel =
      credentials.version === '3'
        ? new UsmChannel(this.transport, target, credentials, this.engines)
        : new CommunityChannel(this.transport, target, credentials);
    return new Peer(target, channel, options);
  }
}

function checkOptions(options: SessionOptions): void {
  const { host, credentials } = options;
  if (!host) throw new SnmpError('bad-request', 'a host is needed');
  checkWhole('port', options.port, 1, 65535);
  checkWhole('maxRepetitions', options.maxRepetitions, 1, 65535);
  checkWhole('maxReplyBytes', options.maxReplyBytes, 484, 65507);
  checkTiming(options);
  if (!['1', '2c', '3'].includes(credentials.version)) {
    throw new SnmpError('bad-request', "version must be one of the strings '1', '2c' and '3'");
  }
  try {
    if (credentials.version === '3') checkUser(credentials);
    else if (typeof credentials.community !== 'string') throw new RangeError('a community is needed');
  } catch (error) {
    throw asSnmpError(error);
  }
}

/** IPv4 first, because most agents listen on nothing else unless told to. */
async function systemLookup(host: string): Promise<string[]> {
  const found = await lookup(host, { all: true });
  return found.sort((a, b) => a.family - b.family).map(({ address }) => address);
}
