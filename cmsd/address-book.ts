import { lookup } from 'node:dns/promises';
import { isIP, SocketAddress } from 'node:net';
import { withoutMapping } from '../snmp/manager/target.js';

const LOOKUP_EVERY_MS = 300_000;
const LOOKUP_AFTER_FAILURE_MS = 30_000;
const NONE: readonly never[] = [];

/** In the spelling that sockets report. */
function canonical(address: string): string {
  if (!address.includes(':') || address.includes('%')) return address;
  return withoutMapping(new SocketAddress({ address, family: 'ipv6' }).address);
}

/** Finds entries by IP address. Host names are looked up in the background, and again every few minutes. */
export class AddressBook<Entry> {
  private entries: readonly (readonly [Entry, hosts: readonly string[]])[] = [];
  private byAddress: Map<string, Entry[]> = new Map();
  private resolved: Map<string, string[]> = new Map();
  private timer: NodeJS.Timeout | undefined;
  private round: number = 0;

  at(address: string): readonly Entry[] {
    return this.byAddress.get(address) ?? NONE;
  }

  set(entries: readonly (readonly [Entry, hosts: readonly string[]])[]): void {
    const names = entries.flatMap(([, hosts]) => hosts.filter((host) => isIP(host) === 0));
    this.stop();
    this.entries = entries;
    this.resolved = new Map(names.map((name) => [name, this.resolved.get(name) ?? []]));
    this.index();
    if (names.length > 0) void this.lookUpAll();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.round++;
  }

  private index(): void {
    this.byAddress = new Map();
    for (const [entry, hosts] of this.entries) {
      for (const address of new Set(hosts.flatMap((host) => this.resolved.get(host) ?? host).map(canonical))) {
        if (!this.byAddress.get(address)?.push(entry)) this.byAddress.set(address, [entry]);
      }
    }
  }

  /** One at a time: look-ups share a few threads with all file work. A name that fails keeps its last addresses. */
  private async lookUpAll(): Promise<void> {
    const { round, resolved } = this;
    let failed = false;
    let indexedAt = -Infinity;
    for (const name of resolved.keys()) {
      const found = await lookup(name, { all: true }).catch(() => undefined);
      if (round !== this.round) return;
      failed ||= !found;
      if (found)
        resolved.set(
          name,
          found.map(({ address }) => address),
        );
      if (performance.now() - indexedAt < 1000) continue;
      this.index();
      indexedAt = performance.now();
    }
    this.index();
    this.timer = setTimeout(() => void this.lookUpAll(), failed ? LOOKUP_AFTER_FAILURE_MS : LOOKUP_EVERY_MS).unref();
  }
}
