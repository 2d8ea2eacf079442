import { compareOidBytes } from '../codec/oid.js';
import type { ReceivedPdu } from '../codec/pdu.js';
import { ErrorStatus } from '../codec/tags.js';
import type { SnmpType } from '../codec/types.js';
import { isException } from '../codec/varbinds.js';
import { BerWriter } from '../codec/writer.js';
import { CellCursor } from './cell.js';
import type { Column } from './column.js';
import type { Attempt } from './exchange.js';
import { writeName } from './fetch.js';
import { type Peer, isTimeout } from './peer.js';

const MOST_SAMPLES = 24;
/** In one sweep of a device that has given no cause for doubt. */
const MOST_AUDITS = 12;
/** Counters, gauges and clocks differ between any two requests. */
const STEADY_TYPES: readonly SnmpType[] = ['Integer', 'OctetString', 'ObjectIdentifier', 'IpAddress'];

export interface BulkRequest {
  batch: readonly Column[];
  scalars: number;
  repetitions: number;
}

/** `doubtful` asks for the same request again, since a table may change between any two. */
export type Verdict = 'sound' | 'doubtful' | 'wrong';

/** A step of a GETBULK reply that may have passed over a row. */
interface Leap {
  column: Column;
  from: Buffer;
  to: CellCursor;
}

const writer = new BerWriter();

/** Spot-checks one sweep's GETBULK replies against GETNEXT, before any of their values is believed. */
export class BulkAudit {
  private audits: number = 0;
  private doubts: readonly string[] = [];

  constructor(
    private readonly peer: Peer,
    private readonly attempt: Attempt,
  ) {}

  /** A routine poll of a sound device is never audited. */
  isDue({ repetitions }: BulkRequest, routine: boolean): boolean {
    const { peer } = this;
    if (peer.bulkMisleads || this.doubts.length > 0 || repetitions > peer.auditedRepetitions) return true;
    return !routine && this.audits < MOST_AUDITS;
  }

  async judge(request: BulkRequest, reply: ReceivedPdu): Promise<Verdict> {
    const { peer, doubts } = this;
    const leaps = leapsOf(request, reply);
    const hasRows = leaps.length === 0 || leaps.some(({ column, to }) => isRowOf(column, to));
    // Most tables that a discovery looks for are absent, and a device that has passed once is believed about those.
    const excused = !hasRows && peer.auditedRepetitions > 0 && !peer.bulkMisleads && request.batch[0]?.rows === 0;
    const findings = excused ? [] : await this.compare(spread(leaps, Math.min(MOST_SAMPLES, peer.sizes.width)));
    this.doubts = doubts.length === 0 ? findings : [];
    if (this.doubts.length > 0) return 'doubtful';
    if (findings.some((finding) => doubts.includes(finding))) {
      peer.bulkMisleads = true;
      return 'wrong';
    }
    if (hasRows) peer.auditedRepetitions = Math.max(peer.auditedRepetitions, request.repetitions);
    return 'sound';
  }

  /** Where GETNEXT contradicts the leaps. An answer that is no use contradicts nothing. */
  private async compare(leaps: readonly Leap[]): Promise<string[]> {
    if (leaps.length === 0) return [];
    this.audits++;
    writer.reset();
    for (const { from } of leaps.toReversed()) writeName(writer, from, 0, from.length);
    let reply: ReceivedPdu | undefined;
    try {
      const pdu = { type: 'GetNext', varbinds: writer.finish() } as const;
      reply = await this.peer.channel.request(pdu, { ...this.attempt, retries: 0 });
    } catch (error) {
      if (!isTimeout(error)) throw error;
      this.audits = MOST_AUDITS;
    }
    const cells = reply?.errorStatus === ErrorStatus.noError ? [...cellsOf(reply)] : [];
    if (cells.length !== leaps.length) return leaps.length > 1 ? this.compare(leaps.slice(0, 1)) : [];
    return leaps.flatMap((leap, at) => {
      const next = cells[at];
      return next && contradicts(next, leap) ? [describe(next, leap)] : [];
    });
  }
}

function* cellsOf({ bytes, start, end }: ReceivedPdu): Generator<CellCursor> {
  for (let at = start; ;) {
    const cell = new CellCursor().reset(bytes, at, end);
    if (!cell.next()) return;
    yield cell;
    at = cell.end;
  }
}

/** Where a name lies. */
interface Span {
  bytes: Buffer;
  start: number;
  end: number;
}

/** Each column's first step and last, and every step between that is not to the very next index. */
function leapsOf({ batch, scalars }: BulkRequest, reply: ReceivedPdu): Leap[] {
  const names: (Span | undefined)[] = batch.map(({ bytes, start, end }) => ({ bytes, start, end }));
  const leaps: Leap[] = [];
  const to = new CellCursor().reset(reply.bytes, reply.start, reply.end);
  for (let position = -scalars; to.next(); position++) {
    const turn = position < 0 ? batch.length : position % batch.length;
    const [column, from] = [batch[turn], names[turn]];
    if (!column || !from) continue;
    const isRow = isRowOf(column, to);
    const advances = isRow && compareOidBytes(to.bytes, to.oidStart, to.oidEnd, from.bytes, from.start, from.end) > 0;
    // Rows that repeat or are out of order have their own cure.
    if (advances ? !isSuccessor(to, from) : position < batch.length || !isRow) {
      leaps.push({ column, from: from.bytes.subarray(from.start, from.end), to: new CellCursor().standOn(to, 0) });
    }
    names[turn] = advances ? { bytes: to.bytes, start: to.oidStart, end: to.oidEnd } : undefined;
  }
  return leaps;
}

function isSuccessor({ bytes, oidStart, oidEnd }: CellCursor, before: Span): boolean {
  const last = oidEnd - oidStart - 1;
  if (before.end - before.start !== last + 1) return false;
  for (let at = 0; at < last; at++) if (bytes[oidStart + at] !== before.bytes[before.start + at]) return false;
  return bytes[oidStart + last] === (before.bytes[before.start + last] ?? 0) + 1;
}

function isRowOf(column: Column, cell: CellCursor): boolean {
  return !isException(cell) && column.contains(cell);
}

function compareName(cell: CellCursor, name: Buffer): number {
  return compareOidBytes(cell.bytes, cell.oidStart, cell.oidEnd, name, 0, name.length);
}

function valueHex({ bytes, valueStart, valueEnd }: CellCursor): string {
  return bytes.toString('hex', valueStart, valueEnd);
}

function contradicts(next: CellCursor, { column, from, to }: Leap): boolean {
  if (!isRowOf(column, next) || compareName(next, from) <= 0) return false;
  if (!isRowOf(column, to) || compareName(to, from) <= 0) return true;
  const order = compareName(next, to.bytes.subarray(to.oidStart, to.oidEnd));
  if (order !== 0) return order < 0;
  return !to.problem && !next.problem && STEADY_TYPES.includes(next.type) && valueHex(next) !== valueHex(to);
}

/** The same text for the same contradiction, however the counters in it have moved. */
function describe(next: CellCursor, { to }: Leap): string {
  const isValue = next.oid() === to.oid() && !isException(to);
  return `${next.oid()} ${isValue ? `${valueHex(next)} ${valueHex(to)}` : 'skipped'}`;
}

/** At most `most` of the items: half from the front, where every column has one, and the rest evenly. */
function spread<Item>(items: readonly Item[], most: number): readonly Item[] {
  if (items.length <= most) return items;
  const front = Math.ceil(most / 2);
  const share = (most - front) / (items.length - front);
  return items.filter((_, at) => at < front || Math.floor((at - front + 1) * share) > Math.floor((at - front) * share));
}
