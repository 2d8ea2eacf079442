import { VarbindCursor } from '../codec/cursor.js';
import type { ReceivedPdu } from '../codec/pdu.js';
import { ErrorStatus, Tag, errorStatusName } from '../codec/tags.js';
import type { Oid } from '../codec/types.js';
import { BerWriter } from '../codec/writer.js';
import type { Attempt } from './exchange.js';
import { type Peer, agentError, isTimeout } from './peer.js';
import type { Shape } from './request-sizes.js';

/** More names than this seldom fit one frame. */
export const MAX_WIDTH: number = 40;

/** An object to read. `cursor` comes to stand on its value; the name there may differ from `oid`. */
export interface Wanted {
  readonly oid: Oid;
  readonly name: Buffer;
  cursor?: VarbindCursor;
  /** Why there is no value, when the agent's reply is the reason. */
  failure?: string;
}

const writer = new BerWriter();

/** Adds a name with a NULL value to a request. The writer runs backwards, so the last name goes first. */
export function writeName(out: BerWriter, bytes: Uint8Array, start: number, end: number): void {
  const mark = out.length;
  out.wrap(Tag.Null, mark);
  const name = out.length;
  out.range(bytes, start, end);
  out.wrap(Tag.ObjectIdentifier, name);
  out.wrap(Tag.Sequence, mark);
}

export function isNamed(cursor: VarbindCursor, name: Uint8Array): boolean {
  return cursor.oidEnd - cursor.oidStart === name.length && startsWith(cursor, name);
}

export function startsWith({ bytes, oidStart, oidEnd }: VarbindCursor, prefix: Uint8Array): boolean {
  if (oidEnd - oidStart < prefix.length) return false;
  for (let at = prefix.length - 1; at >= 0; at--) if (bytes[oidStart + at] !== prefix[at]) return false;
  return true;
}

/** A GET or GETNEXT of any number of objects, split until one that fails cannot cost the others. */
export class Fetch {
  /** The sizes to go back to if one value turns out to be behind the trouble. */
  private sizesBefore: Shape;
  /** The latest request was ignored by a live device, so the next gets one try only. */
  private ignored: boolean = false;

  constructor(
    private readonly peer: Peer,
    private readonly type: 'Get' | 'GetNext',
    private readonly attempt: Attempt,
  ) {
    this.sizesBefore = peer.sizes.snapshot();
  }

  /** Leaves each of `wanted` with a cursor or a failure. */
  async run(wanted: readonly Wanted[]): Promise<void> {
    const { spoilers } = this.peer;
    await this.inBatches(spoilers ? wanted.filter(({ oid }) => !spoilers.has(oid)) : wanted);
    for (const one of wanted) if (!one.cursor && !one.failure) await this.batch([one]);
  }

  private async inBatches(wanted: readonly Wanted[]): Promise<void> {
    for (let at = 0; at < wanted.length;) {
      const batch = wanted.slice(at, at + Math.min(this.peer.sizes.width, MAX_WIDTH));
      await this.batch(batch);
      at += batch.length;
    }
  }

  private async batch(batch: readonly Wanted[]): Promise<void> {
    const { sizes } = this.peer;
    const shape = { bulk: false, cells: batch.length, width: batch.length };
    const reply = await this.ask(batch, shape);
    const [first] = batch;
    if (reply?.errorStatus === ErrorStatus.authorizationError) throw agentError(reply, undefined);
    if (reply && first && batch.length === 1) return this.readAlone(first, reply);
    if (reply && reply.errorStatus !== ErrorStatus.noError && reply.errorStatus !== ErrorStatus.tooBig) {
      return this.isolate(batch, batch[reply.errorIndex - 1]);
    }
    const cursors = reply?.errorStatus === ErrorStatus.noError ? cursorsOf(reply) : [];
    if (cursors.length === batch.length) sizes.answered(shape);
    else sizes.shrink(shape, 2);
    if (!reply) this.sizesBefore = sizes.snapshot();
    batch.forEach((one, position) => {
      const cursor = this.match(one, position, cursors, batch.length);
      if (cursor && !cursor.garbled) one.cursor = cursor;
    });
    // With a full reply, what is left is for `run` to ask for alone.
    if (cursors.length !== batch.length) await this.inBatches(batch.filter((one) => !one.cursor));
  }

  private match(one: Wanted, position: number, cursors: VarbindCursor[], asked: number): VarbindCursor | undefined {
    if (this.type === 'Get') return cursors.find((cursor) => isNamed(cursor, one.name));
    return cursors.length === asked ? cursors[position] : undefined;
  }

  /** Undefined when the device is there but ignores a request this wide. */
  private async ask(batch: readonly Wanted[], shape: Shape): Promise<ReceivedPdu | undefined> {
    const { attempt, peer } = this;
    if (batch.length === 1) return this.send(batch, attempt);
    const once = { ...attempt, retries: 0 };
    const brief = this.ignored || peer.sizes.isTrial(shape);
    let probe: Promise<unknown> | undefined;
    // One name goes out beside the last try, so telling "dead" from "too wide" takes no extra time.
    const onLastTry = (timeoutMs: number): void => {
      probe ??= this.send(batch.slice(0, 1), { ...once, timeoutMs }).catch(() => undefined);
    };
    try {
      const reply = await this.send(batch, brief ? once : { ...attempt, onLastTry });
      this.ignored = false;
      return reply;
    } catch (error) {
      if (!isTimeout(error)) throw error;
      if (brief) await this.send(batch.slice(0, 1), attempt);
      else if (attempt.retries === 0) onLastTry(attempt.timeoutMs);
      if (!brief && !(await probe)) throw error;
      this.ignored = true;
      return undefined;
    }
  }

  private send(batch: readonly Wanted[], attempt: Attempt): Promise<ReceivedPdu> {
    writer.reset();
    for (const { name } of batch.toReversed()) writeName(writer, name, 0, name.length);
    return this.peer.channel.request({ type: this.type, varbinds: writer.finish() }, attempt);
  }

  /** The agent's error index is only a suspicion: the suspect is asked for alone. Without one, bisect. */
  private async isolate(batch: readonly Wanted[], suspect: Wanted | undefined): Promise<void> {
    if (suspect) await this.batch([suspect]);
    const rest = batch.filter((one) => one !== suspect);
    if (suspect && !suspect.cursor) return this.inBatches(rest);
    const half = Math.ceil(rest.length / 2);
    await this.inBatches(rest.slice(0, half));
    await this.inBatches(rest.slice(half));
  }

  private readAlone(one: Wanted, reply: ReceivedPdu): void {
    const { peer } = this;
    if (reply.errorStatus !== ErrorStatus.noError) {
      one.failure = errorStatusName(reply.errorStatus);
      if (reply.errorStatus === ErrorStatus.tooBig) peer.sizes.restore(this.sizesBefore);
      if (this.type === 'Get') peer.remember('spoilers', one.oid);
      return;
    }
    peer.spoilers?.delete(one.oid);
    const [cursor] = cursorsOf(reply);
    if (!cursor) {
      one.failure = 'with no value';
      peer.sizes.restore(this.sizesBefore);
      if (this.type === 'Get') peer.remember('spoilers', one.oid);
    } else if (this.type === 'GetNext' || isNamed(cursor, one.name) || cursor.oid() === `${one.oid}.0`)
      one.cursor = cursor;
    else one.failure = `for another object, ${cursor.oid() || 'with no readable name'}`;
  }
}

function cursorsOf({ bytes, start, end }: ReceivedPdu): VarbindCursor[] {
  const cursors: VarbindCursor[] = [];
  for (let at = start; cursors.length <= MAX_WIDTH;) {
    const cursor = new VarbindCursor().reset(bytes, at, end);
    if (!cursor.next()) break;
    cursors.push(cursor);
    at = cursor.end;
  }
  return cursors;
}
