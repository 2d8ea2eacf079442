import type { EventKind, JournalEvent } from '../../../protocol/events.js';
import type { EventPage, EventQuery } from '../store.js';
import type { Database } from './database.js';
import { fromColumn, toColumn } from './text.js';

const BLOCK_SIZE = 1024;
const RECORD_PAGE = 2000;
const COLUMNS = 'seq, time, kind, token, text, data, origin, origin_seq';

interface Row {
  seq: number;
  time: number;
  kind: EventKind;
  token: string;
  text: string;
  data: string | null;
  origin: string | null;
  origin_seq: number | null;
}

function eventOf({ seq, time, kind, token, text, data, origin, origin_seq }: Row): JournalEvent {
  return {
    seq,
    time,
    kind,
    token: fromColumn(token),
    text: fromColumn(text),
    data: data === null ? undefined : fromColumn(data),
    origin: origin === null ? undefined : fromColumn(origin),
    originSeq: origin_seq ?? undefined,
  };
}

/** Finds one journal's events and records a page at a time, without ever scanning more than one block. */
export class PostgresReader {
  constructor(
    private readonly database: Database,
    private readonly journal: number,
  ) {}

  async read(query: EventQuery): Promise<EventPage> {
    const { kinds, token, since, until, descending } = query;
    if (query.before - query.after <= 1) return { events: [] };
    const order = descending ? 'DESC' : 'ASC';
    const [low, high] = [Math.floor((query.after + 1) / BLOCK_SIZE), Math.floor((query.before - 1) / BLOCK_SIZE)];
    const [found] = await this.database.read<{ block: number; slices: number[] }>(
      `SELECT block, ARRAY(SELECT slice FROM icms.blocks WHERE journal = $1 AND block = b.block) AS slices
       FROM icms.blocks b WHERE journal = $1 AND block BETWEEN $2 AND $3 AND kinds && $4 AND latest >= $5
       AND earliest <= $6 ORDER BY block ${order} LIMIT 1`,
      [this.journal, low, high, kinds, Math.floor(since), Math.ceil(until)],
    );
    if (!found) return { events: [] };

    const after = Math.max(query.after, found.block * BLOCK_SIZE - 1);
    const before = Math.min(query.before, (found.block + 1) * BLOCK_SIZE);
    const [first, last] = [Math.min(...found.slices), Math.max(...found.slices)];
    let rows: Row[];
    let next: number | undefined;
    if (token === undefined) {
      rows = await this.database.read<Row>(
        `SELECT ${COLUMNS} FROM icms.event_rows WHERE journal = $1 AND slice BETWEEN $2 AND $3 AND seq > $4
         AND seq < $5 AND kind = ANY ($6) ORDER BY seq ${order}`,
        [this.journal, first, last, after, before, kinds],
      );
      next = descending ? after + 1 : before - 1;
    } else {
      const bounds = descending ? [query.after, before] : [after, query.before];
      rows = await this.database.read<Row>(
        `SELECT found.* FROM unnest($6::text[]) AS wanted (kind), LATERAL (
           SELECT ${COLUMNS} FROM icms.event_rows WHERE journal = $1 AND slice ${descending ? '<=' : '>='} $2
           AND lower(left(token, 300)) = lower(left($3 COLLATE "C", 300)) AND kind = wanted.kind
           AND seq > $4 AND seq < $5 ORDER BY seq ${order} LIMIT ${BLOCK_SIZE}
         ) found ORDER BY seq ${order} LIMIT ${BLOCK_SIZE}`,
        [this.journal, descending ? last : first, toColumn(token), ...bounds, kinds],
      );
      next = rows[BLOCK_SIZE - 1]?.seq;
    }
    const key = token?.toLowerCase();
    const events = rows.filter(({ time }) => time >= since && time <= until).map(eventOf);
    return { events: key === undefined ? events : events.filter((event) => event.token.toLowerCase() === key), next };
  }

  /** The first events after a number, from the slice that holds it onwards. */
  async following(after: number, slice: number, limit: number): Promise<JournalEvent[]> {
    const rows = await this.database.write<Row>(
      `SELECT ${COLUMNS} FROM icms.event_rows WHERE journal = $1 AND slice >= $2 AND seq > $3 ORDER BY seq LIMIT $4`,
      [this.journal, slice, after, limit],
    );
    return rows.map(eventOf);
  }

  async records(space: string, prefix: string, after: string): Promise<[string, string][]> {
    const rows = await this.database.read<{ key: string; value: string }>(
      `SELECT key, value FROM icms.records WHERE journal = $1 AND space = $2 AND slot > icms.slot($4)
       AND slot >= left($3, 400) AND slot < left($3, 400) || chr(1114111) AND starts_with(key, $3)
       ORDER BY slot LIMIT ${RECORD_PAGE}`,
      [this.journal, toColumn(space), toColumn(prefix), toColumn(after)],
    );
    return rows.map(({ key, value }) => [fromColumn(key), fromColumn(value)]);
  }
}
