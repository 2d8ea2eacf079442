import type { Core } from '../../daemon/core.js';
import { readRecords } from '../../daemon/journal/search.js';
import { covers, SCHEDULE } from '../../daemon/tokens/flags.js';
import type { Token } from '../../daemon/tokens/token.js';
import { Pattern } from '../../protocol/pattern.js';
import type { Maintenance } from '../../protocol/state.js';

const SPACE = 'maint';

/** One MAINT command; without `maintenance` it was OFF. */
interface Order {
  pattern: string;
  time: number;
  maintenance?: Maintenance | undefined;
  /** Until then it may override an earlier order, even when its own maintenance is over. */
  mattersUntil: number;
}

/** Makes a MAINT given to any member hold on all, and on devices that had no owner just then. */
export class MaintenanceOrders {
  /** By record key, oldest first. */
  private readonly orders: Map<string, [Pattern, Order]> = new Map();

  constructor(private readonly core: Core) {
    core.flags.onOrder = (pattern, maintenance) => this.publish(pattern, maintenance);
  }

  /** Carries out the orders that other members have taken. */
  async catchUp(): Promise<void> {
    const { journal, flags } = this.core;
    const saved: [string, Order][] = [];
    for await (const [key, json] of readRecords(journal, SPACE)) saved.push([key, JSON.parse(json) as Order]);
    for (const [key, order] of saved.sort(([, a], [, b]) => a.time - b.time)) {
      if (order.mattersUntil < Date.now()) {
        this.orders.delete(key);
        journal.put(SPACE, key, undefined);
      } else if (order.time > (this.orders.get(key)?.[1].time ?? 0)) {
        const pattern = new Pattern(order.pattern);
        this.note(key, pattern, order);
        await flags.follow(pattern, inForce(order));
      }
    }
  }

  /** Brings a token that has just arrived up to date. */
  applyTo(token: Token): void {
    const { tokens, flags } = this.core;
    const [, order] = [...this.orders.values()].findLast(([pattern]) => covers(pattern, token.key)) ?? [];
    const ordered = order && inForce(order);
    const standing = token.maintenance ?? flags.standingFor(token);
    const maintenance = ordered ?? (order && standing?.user !== SCHEDULE ? undefined : standing);
    if (maintenance?.until !== token.maintenance?.until) tokens.amend(token, { maintenance });
  }

  private publish(pattern: Pattern, maintenance: Maintenance | undefined): void {
    const known = [...this.orders.values()].map(([, order]) => order);
    // Later than every order known, whatever the other members' clocks say.
    const time = known.reduce((latest, order) => Math.max(latest, order.time + 1), Date.now());
    const ownEnd = Math.max(maintenance?.until ?? 0, time + 60_000);
    const mattersUntil = known.reduce((latest, order) => Math.max(latest, order.mattersUntil), ownEnd);
    const order = { pattern: pattern.text, time, maintenance, mattersUntil };
    // A key that began with a device's token would be fenced by that device's lease.
    const key = `order ${pattern.key}`;
    this.note(key, pattern, order);
    this.core.journal.put(SPACE, key, JSON.stringify(order));
  }

  private note(key: string, pattern: Pattern, order: Order): void {
    this.orders.delete(key);
    this.orders.set(key, [pattern, order]);
  }
}

function inForce({ maintenance }: Order): Maintenance | undefined {
  return maintenance && maintenance.until > Date.now() ? maintenance : undefined;
}
