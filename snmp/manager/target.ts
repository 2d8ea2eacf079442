import { randomInt } from 'node:crypto';
import { SocketAddress, isIP } from 'node:net';
import { SnmpError } from './error.js';
import type { Exchange } from './exchange.js';
import type { SessionOptions } from './types.js';

export interface ManagerWarning {
  kind: 'duplicate-engine-id' | 'engine-went-back' | 'other-source';
  host: string;
  port: number;
  message: string;
}

/** Gives a host name's addresses, the preferred one first. */
export type Lookup = (host: string) => Promise<string[]>;

export interface TargetServices {
  lookup: Lookup;
  warn(warning: ManagerWarning): void;
}

const LOOKUP_EVERY_MS = 300_000;
const LOOKUP_AFTER_FAILURE_MS = 5000;
const MAX_SMALL_ID = 0x7fff;

let lanes = 0;

/** Where a session's datagrams go, and what the transport knows of that place. */
export class Target {
  readonly host: string;
  readonly port: number;
  readonly strictSource: boolean;
  private readonly backOff: number;
  readonly lane: number = lanes++ % 1024;
  address: string | undefined;
  family: 4 | 6 = 4;
  smallIds: boolean;
  /** Counts replies, so that a caller can tell whether any came during its call. */
  heard: number = 0;
  /** `silent` from a request that got no answer until the next reply. */
  state: 'new' | 'answering' | 'silent' = 'new';
  rttMs: number | undefined;
  /** Where replies come from, when that is not where requests go. */
  otherSource: string | undefined;
  closed: boolean = false;
  /** Requests under way, and those that wait for one of them to end. */
  active: number = 0;
  waiting: Exchange[] | undefined;

  private lastSmallId: number = randomInt(MAX_SMALL_ID);
  private lookingUp: Promise<void> | undefined;
  /** Infinity for an address, which is never looked up. */
  private lookedUpAt: number = -Infinity;

  constructor(
    options: SessionOptions,
    private readonly services: TargetServices,
  ) {
    this.host = options.host;
    this.port = options.port ?? 161;
    this.strictSource = options.strictSource ?? false;
    this.backOff = options.steadyTimeout ? 1 : 2;
    this.smallIds = options.smallIds ?? false;
    if (isIP(this.host) === 0) return;
    this.use(this.host);
    this.lookedUpAt = Infinity;
  }

  get name(): string {
    return this.host.includes(':') ? `[${this.host}]:${this.port}` : `${this.host}:${this.port}`;
  }

  /** How long the first `tries` tries of a request wait in all. */
  patienceMs(timeoutMs: number, tries: number): number {
    return timeoutMs * (this.backOff === 1 ? tries : 2 ** tries - 1);
  }

  /** How long the try after `tries` earlier ones waits. */
  waitMs(timeoutMs: number, tries: number): number {
    return timeoutMs * this.backOff ** tries;
  }

  nextSmallId(): number {
    return (this.lastSmallId = (this.lastSmallId % MAX_SMALL_ID) + 1);
  }

  warn(kind: ManagerWarning['kind'], message: string): void {
    this.services.warn({ kind, host: this.host, port: this.port, message });
  }

  /** Concurrent callers share one look-up. */
  lookUp(): Promise<void> {
    return (this.lookingUp ??= this.findAddress().finally(() => (this.lookingUp = undefined)));
  }

  /** Looks a name up again when that is due, in the background: the old address serves meanwhile, and if it fails. */
  refresh(now: number): void {
    const age = now - this.lookedUpAt;
    if (age < (this.state === 'silent' ? LOOKUP_AFTER_FAILURE_MS : LOOKUP_EVERY_MS)) return;
    this.lookUp().catch(() => undefined);
  }

  /** Lets the first failure after a good spell look the name up at once. */
  fellSilent(now: number): void {
    if (this.state !== 'silent') this.lookedUpAt -= LOOKUP_AFTER_FAILURE_MS;
    this.state = 'silent';
    this.refresh(now);
  }

  private async findAddress(): Promise<void> {
    this.lookedUpAt = performance.now();
    const addresses = await this.services.lookup(this.host).catch((error: NodeJS.ErrnoException) => {
      throw new SnmpError('unresolved', `cannot look up ${this.host} (${error.code ?? error.message})`);
    });
    const current = addresses.indexOf(this.address ?? '');
    if (current >= 0 && this.state !== 'silent') return;
    // A name with several addresses has each tried in turn.
    const address = addresses[(current + 1) % addresses.length];
    if (address === undefined) throw new SnmpError('unresolved', `${this.host} has no address`);
    this.use(address);
  }

  /** In the spelling that sockets report, so that sources can be compared as text. */
  private use(address: string): void {
    const plain = !address.includes(':') || address.includes('%');
    this.address = plain ? address : withoutMapping(new SocketAddress({ address, family: 'ipv6' }).address);
    this.family = this.address.includes(':') ? 6 : 4;
  }
}

/** A dual-stack socket reports an IPv4 peer as `::ffff:a.b.c.d`. */
export function withoutMapping(address: string): string {
  return address.startsWith('::ffff:') && address.includes('.') ? address.slice(7) : address;
}
