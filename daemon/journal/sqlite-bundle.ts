import type { JournalEvent } from '../../protocol/events.js';

/**
 * In a storm, a run of traps shares one row of `events`, since a row and its index entry would be over a third of
 * a trap's cost. Such a row has this kind, an empty token, and the number of its last trap. It lies within one block.
 */
export const BUNDLE: string = 'traps';
export const FEWEST_BUNDLED: number = 32;
const MOST_CHARACTERS = 500_000;
/** V8 maps fresh memory for a string past 128 KiB. */
const PIECES_JOINED = 128;

/** How many events the rows stand for, in SQL. */
export const EVENT_COUNT: string = `coalesce(sum(iif(kind = '${BUNDLE}', text ->> 'count', 1)), 0)`;

/** The row's `text`, as JSON. A search by token reads this alone. */
export interface Contents {
  count: number;
  tokens: string[];
  origins: string[];
}

/**
 * The row's `data` has an entry for each trap, little-endian, and then every text and data in UTF-8. Token and origin
 * are positions in the contents, lengths count UTF-16 units, and what is absent is -1.
 */
const Entry = { Time: 0, OriginSeq: 8, Token: 16, Origin: 18, TextLength: 20, DataLength: 24, Size: 28 } as const;

let scratch = Buffer.alloc(0);

/** Where the bundle that begins at `start` must end, at `limit` or before. */
export function endOfRun(events: readonly JournalEvent[], start: number, limit: number): number {
  let end = start;
  for (let characters = 0; end < limit && characters < MOST_CHARACTERS; end++) {
    const event = events[end];
    if (event?.kind !== 'trap') break;
    characters += event.text.length + (event.data?.length ?? 0);
  }
  return end;
}

function positionOf(name: string, names: Map<string, number>): number {
  const position = names.get(name) ?? names.size;
  if (position === names.size) names.set(name, position);
  return position;
}

/** `data` is valid until the next call. */
export function pack(traps: readonly JournalEvent[]): { text: string; data: Buffer } {
  const [tokens, origins] = [new Map<string, number>(), new Map<string, number>()];
  const entriesEnd = traps.length * Entry.Size;
  const most = traps.reduce((sum, { text, data }) => sum + 3 * (text.length + (data?.length ?? 0)), entriesEnd);
  if (scratch.length < most) scratch = Buffer.allocUnsafeSlow(2 * most);
  const entries = new DataView(scratch.buffer);
  const pieces: string[] = [];
  let [at, end] = [0, entriesEnd];
  for (const { time, token, text, data, origin, originSeq } of traps) {
    entries.setFloat64(at + Entry.Time, time, true);
    entries.setFloat64(at + Entry.OriginSeq, originSeq ?? -1, true);
    entries.setInt16(at + Entry.Token, positionOf(token, tokens), true);
    entries.setInt16(at + Entry.Origin, origin === undefined ? -1 : positionOf(origin, origins), true);
    entries.setInt32(at + Entry.TextLength, text.length, true);
    entries.setInt32(at + Entry.DataLength, data?.length ?? -1, true);
    pieces.push(text, data ?? '');
    at += Entry.Size;
    if (pieces.length >= PIECES_JOINED || at === entriesEnd) end += scratch.write(pieces.splice(0).join(''), end);
  }
  const contents: Contents = { count: traps.length, tokens: [...tokens.keys()], origins: [...origins.keys()] };
  return { text: JSON.stringify(contents), data: scratch.subarray(0, end) };
}

export function contentsOf(text: string): Contents {
  return JSON.parse(text) as Contents;
}

/** The traps that `wanted` picks by their token, oldest first. */
export function unpack(last: number, text: string, data: Buffer, wanted?: (token: string) => boolean): JournalEvent[] {
  const { count, tokens, origins } = contentsOf(text);
  const picked = tokens.map((token) => wanted?.(token) ?? true);
  const entries = new DataView(data.buffer, data.byteOffset, data.length);
  const body = data.toString('utf8', count * Entry.Size);
  const traps: JournalEvent[] = [];
  for (let seq = last - count + 1, at = 0, start = 0; seq <= last; seq++, at += Entry.Size) {
    const token = entries.getInt16(at + Entry.Token, true);
    const originSeq = entries.getFloat64(at + Entry.OriginSeq, true);
    const dataLength = entries.getInt32(at + Entry.DataLength, true);
    const middle = start + entries.getInt32(at + Entry.TextLength, true);
    const end = middle + Math.max(0, dataLength);
    if (picked[token]) {
      traps.push({
        seq,
        time: entries.getFloat64(at + Entry.Time, true),
        kind: 'trap',
        token: tokens[token] ?? '',
        text: body.slice(start, middle),
        data: dataLength < 0 ? undefined : body.slice(middle, end),
        origin: origins[entries.getInt16(at + Entry.Origin, true)],
        originSeq: originSeq < 0 ? undefined : originSeq,
      });
    }
    start = end;
  }
  return traps;
}
