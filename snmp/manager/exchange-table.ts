import { randomInt } from 'node:crypto';
import type { Exchange } from './exchange.js';
import type { Target } from './target.js';

/** Full IDs start here, so any lower one in a reply is a small ID or a truncated one. */
export const FIRST_FULL_ID: number = 2 ** 24;
const END_OF_IDS = 2 ** 31;
const FIRST_PLACES = 256;
const SMALL_ID_TRIES = 1000;

/**
 * The exchanges under way, by request ID. IDs are chosen so that their low bits name a free place. A Map would do, but
 * V8 links each table that a Map outgrows to the next, and so would carry every past exchange into old space.
 */
export class ExchangeTable {
  size: number = 0;
  private places: (Exchange | undefined)[] = new Array<undefined>(FIRST_PLACES).fill(undefined);
  private readonly byRetryId: Map<number, Exchange> = new Map();

  get(id: number): Exchange | undefined {
    const exchange = this.places[id & (this.places.length - 1)];
    return exchange?.id === id ? exchange : this.byRetryId.get(id);
  }

  /** An ID that is free, and fit for the target. */
  newId(target: Target): number {
    for (let tries = 0; ; tries++) {
      const small = target.smallIds && tries < SMALL_ID_TRIES;
      const id = small ? target.nextSmallId() : randomInt(FIRST_FULL_ID, END_OF_IDS);
      if (!this.places[id & (this.places.length - 1)] && !this.byRetryId.has(id)) return id;
    }
  }

  add(exchange: Exchange): void {
    this.places[exchange.id & (this.places.length - 1)] = exchange;
    if (++this.size * 4 < this.places.length) return;
    // IDs that differ in their low bits still do when one more bit counts.
    const places = new Array<Exchange | undefined>(this.places.length * 2).fill(undefined);
    for (const each of this.all()) places[each.id & (places.length - 1)] = each;
    this.places = places;
  }

  /** One more ID under which the exchange is found. */
  addRetryId(exchange: Exchange): number {
    const id = this.newId(exchange.target);
    (exchange.retryIds ??= []).push(id);
    this.byRetryId.set(id, exchange);
    return id;
  }

  delete(exchange: Exchange): void {
    this.places[exchange.id & (this.places.length - 1)] = undefined;
    this.size--;
    exchange.retryIds?.forEach((id) => this.byRetryId.delete(id));
  }

  /** In no order. */
  all(): Exchange[] {
    return this.size === 0 ? [] : this.places.filter((exchange) => exchange !== undefined);
  }
}
