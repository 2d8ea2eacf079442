import type { Database, Statement } from 'better-sqlite3';
import { EVENT_KINDS, type EventKind, type JournalEvent } from '../../protocol/events.js';
import { BUNDLE, contentsOf, FEWEST_BUNDLED, unpack } from './sqlite-bundle.js';
import { BLOCK_SIZE } from './sqlite-schema.js';
import type { EventPage, EventQuery } from './store.js';

export type EventRow = [number, number, string, string, string, string | Buffer | null, string | null, number | null];

export const EVENT_COLUMNS: string = 'seq, time, kind, token, text, data, origin, origin_seq';
/** More than a block can hold, so that a search always gets past the block it starts in. */
const BUNDLES_SCANNED = (2 * BLOCK_SIZE) / FEWEST_BUNDLED;

export function kindBit(kind: EventKind): number {
  return 1 << EVENT_KINDS.indexOf(kind);
}

/** The event of a row, or those traps of a bundle whose token is `wanted`, oldest first. */
export function eventsOf(row: EventRow, wanted?: (token: string) => boolean): JournalEvent[] {
  const [seq, time, kind, token, text, data, origin, originSeq] = row;
  if (Buffer.isBuffer(data)) return unpack(seq, text, data, wanted);
  const copied = { origin: origin ?? undefined, originSeq: originSeq ?? undefined };
  return [{ seq, time, kind: kind as EventKind, token, text, data: data ?? undefined, ...copied }];
}

/** A bundle has the number of its last trap, so one with traps below `before` may lie anywhere below this. */
function pastBlock(before: number): number {
  return Math.ceil(before / BLOCK_SIZE) * BLOCK_SIZE;
}

/** Finds events in one direction, a page at a time, with a bounded amount of work for each. */
export class SqliteReader {
  private readonly nextBlock: Statement<[number, number, number, number, number], number>;
  private readonly inRange: Statement<[number, number, string], EventRow>;
  private readonly ofToken: Statement<[string, string, number, number], EventRow>;
  private readonly bundles: Statement<[number, number], [last: number, contents: string]>;

  constructor(
    database: Database,
    private readonly descending: boolean,
  ) {
    const order = descending ? 'DESC' : 'ASC';
    this.nextBlock = database
      .prepare<[number, number, number, number, number], number>(
        `SELECT block FROM blocks WHERE block BETWEEN ? AND ? AND kinds & ? AND latest >= ? AND earliest <= ?
         ORDER BY block ${order} LIMIT 1`,
      )
      .pluck();
    this.inRange = database
      .prepare<[number, number, string], EventRow>(
        `SELECT ${EVENT_COLUMNS} FROM events WHERE seq > ? AND seq < ? AND instr(?, kind) ORDER BY seq ${order}`,
      )
      .raw();
    this.ofToken = database
      .prepare<[string, string, number, number], EventRow>(
        `SELECT ${EVENT_COLUMNS} FROM events INDEXED BY events_by_token
         WHERE token = ? AND kind = ? AND seq > ? AND seq < ? ORDER BY seq ${order} LIMIT ${BLOCK_SIZE}`,
      )
      .raw();
    this.bundles = database
      .prepare<[number, number], [number, string]>(
        `SELECT seq, text FROM events INDEXED BY events_by_token
         WHERE token = '' AND kind = '${BUNDLE}' AND seq > ? AND seq < ? ORDER BY seq ${order} LIMIT ${BUNDLES_SCANNED}`,
      )
      .raw();
  }

  read(query: EventQuery): EventPage {
    const { kinds, token, since, until } = query;
    if (query.before - query.after <= 1) return { events: [] };
    const bits = kinds.reduce((sum, kind) => sum | kindBit(kind), 0);
    const [low, high] = [Math.floor((query.after + 1) / BLOCK_SIZE), Math.floor((query.before - 1) / BLOCK_SIZE)];
    const block = this.nextBlock.get(low, high, bits, since, until);
    if (block === undefined) return { events: [] };

    const after = Math.max(query.after, block * BLOCK_SIZE - 1);
    const before = Math.min(query.before, (block + 1) * BLOCK_SIZE);
    const [from, to] = this.descending ? [query.after, before] : [after, query.before];
    const { events, next } =
      token === undefined ? this.readBlock(kinds, after, before) : this.readToken(kinds, token, from, to);
    return { events: events.filter(({ time }) => time >= since && time <= until), next };
  }

  private readBlock(kinds: readonly EventKind[], after: number, before: number): EventPage {
    const rows = this.inRange.all(
      after,
      pastBlock(before),
      `${kinds.join(' ')} ${kinds.includes('trap') ? BUNDLE : ''}`,
    );
    const events = rows.flatMap((row) => (this.descending ? eventsOf(row).reverse() : eventsOf(row)));
    return {
      events: events.filter(({ seq }) => seq > after && seq < before),
      next: this.descending ? after + 1 : before - 1,
    };
  }

  private readToken(kinds: readonly EventKind[], token: string, after: number, before: number): EventPage {
    const bundled = kinds.includes('trap') ? this.readBundles(token, after, before) : { events: [] };
    const horizon = bundled.next;
    const [from, to] = this.descending ? [horizon ?? after, before] : [after, horizon ?? before];
    const events = kinds
      .flatMap((kind) => this.ofToken.all(token, kind, from, to))
      .flatMap((row) => eventsOf(row))
      .concat(bundled.events)
      .sort((a, b) => (this.descending ? b.seq - a.seq : a.seq - b.seq))
      .slice(0, BLOCK_SIZE);
    return { events, next: events[BLOCK_SIZE - 1]?.seq ?? horizon };
  }

  /** The token's traps in the nearest bundle that has any. `next` says how far the search got. */
  private readBundles(token: string, after: number, before: number): EventPage {
    const key = token.toLowerCase();
    const wanted = (name: string): boolean => name.toLowerCase() === key;
    const scanned = this.bundles.all(after, pastBlock(before));
    let next: number | undefined;
    for (const [last, text] of scanned) {
      const { count, tokens } = contentsOf(text);
      const first = last - count + 1;
      if (first >= before) continue;
      next = this.descending ? Math.max(first, after + 1) : Math.min(last, before - 1);
      if (!tokens.some(wanted)) continue;
      const traps = this.inRange.all(last - 1, last + 1, BUNDLE).flatMap((row) => eventsOf(row, wanted));
      return { events: traps.filter(({ seq }) => seq > after && seq < before), next };
    }
    return { events: [], next: scanned.length < BUNDLES_SCANNED ? undefined : next };
  }
}
