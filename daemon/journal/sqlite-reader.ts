import type { Database, Statement } from 'better-sqlite3';
import { EVENT_KINDS, type EventKind, type JournalEvent } from '../../protocol/events.js';
import { BLOCK_SIZE } from './sqlite-schema.js';
import type { EventPage, EventQuery } from './store.js';

type Row = [number, number, EventKind, string, string, string | null, string | null, number | null];

const COLUMNS = 'seq, time, kind, token, text, data, origin, origin_seq';

export function kindBit(kind: EventKind): number {
  return 1 << EVENT_KINDS.indexOf(kind);
}

function eventOf([seq, time, kind, token, text, data, origin, originSeq]: Row): JournalEvent {
  return {
    seq,
    time,
    kind,
    token,
    text,
    data: data ?? undefined,
    origin: origin ?? undefined,
    originSeq: originSeq ?? undefined,
  };
}

/** Finds events in one direction, a page at a time, without ever scanning more than one block. */
export class SqliteReader {
  private readonly nextBlock: Statement<[number, number, number, number, number], number>;
  private readonly inRange: Statement<[number, number, string], Row>;
  private readonly ofToken: Statement<[string, string, number, number], Row>;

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
      .prepare<[number, number, string], Row>(
        `SELECT ${COLUMNS} FROM events WHERE seq > ? AND seq < ? AND instr(?, kind) ORDER BY seq ${order}`,
      )
      .raw();
    this.ofToken = database
      .prepare<[string, string, number, number], Row>(
        `SELECT ${COLUMNS} FROM events INDEXED BY events_by_token WHERE token = ? AND kind = ? AND seq > ? AND seq < ?
         ORDER BY seq ${order} LIMIT ${BLOCK_SIZE}`,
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
    let rows: Row[];
    let next: number | undefined;
    if (token === undefined) {
      rows = this.inRange.all(after, before, kinds.join(' '));
      next = this.descending ? after + 1 : before - 1;
    } else {
      const [from, to] = this.descending ? [query.after, before] : [after, query.before];
      rows = kinds
        .flatMap((kind) => this.ofToken.all(token, kind, from, to))
        .sort((a, b) => (this.descending ? b[0] - a[0] : a[0] - b[0]))
        .slice(0, BLOCK_SIZE);
      next = rows[BLOCK_SIZE - 1]?.[0];
    }
    return { events: rows.filter(([, time]) => time >= since && time <= until).map(eventOf), next };
  }
}
