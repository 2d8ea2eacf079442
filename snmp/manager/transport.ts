import type { RemoteInfo, Socket } from 'node:dgram';
import { performance } from 'node:perf_hooks';
import { MAX_MESSAGE_SIZE, type Message, decodeMessage } from '../codec/message.js';
import type { ReceivedPdu } from '../codec/pdu.js';
import { DecodeError } from '../codec/reader.js';
import { Alarm } from './alarm.js';
import { SnmpError } from './error.js';
import { type Attempt, Exchange, type Question, abortedError, closedError, networkError } from './exchange.js';
import { ExchangeTable, FIRST_FULL_ID } from './exchange-table.js';
import { SocketPool } from './socket-pool.js';
import { Counters, type DropReason, type ManagerStats } from './stats.js';
import type { Target } from './target.js';

const MAX_PER_DEVICE = 4;
/** A request gives its slot up after this long, so slow and dead devices cannot hold the bound. */
const HOLD_MS = 50;

/** Sends every session's requests over shared sockets, and matches, retries and times them out. */
export class Transport {
  readonly counters: Counters = new Counters();
  private readonly pending: ExchangeTable = new ExchangeTable();
  private readonly watched: WeakSet<AbortSignal> = new WeakSet();
  private readonly alarm: Alarm = new Alarm(
    () => this.counters.received,
    () => this.expire(),
  );
  private readonly pools: Record<4 | 6, SocketPool>;
  /** Exchanges that wait for a slot: `leaving` is the front of the line, reversed. */
  private arriving: Exchange[] = [];
  private leaving: Exchange[] = [];
  /**
   * The latest exchange of a routine poll, kept only for the objects behind it. When a full collection finds no
   * instance of a class, V8 forgets its layout and must compile again all the code that polls.
   */
  specimen: Exchange | undefined;
  private freeSlots: number;
  private closed: boolean = false;

  constructor(maxInFlight: number) {
    this.freeSlots = maxInFlight;
    const receive = this.receive.bind(this);
    this.pools = { 4: new SocketPool(4, maxInFlight, receive), 6: new SocketPool(6, maxInFlight, receive) };
  }

  exchange(target: Target, question: Question, attempt: Attempt): Promise<ReceivedPdu> {
    return new Promise((resolve, reject) => {
      if (this.closed || target.closed) throw closedError();
      if (attempt.signal) this.watch(attempt.signal);
      const id = this.pending.newId(target);
      const exchange = new Exchange(id, checkSize(question.encode(id)), target, question, attempt, resolve, reject);
      this.pending.add(exchange);
      if (target.address === undefined) this.lookUpFor(exchange);
      else this.admit(exchange);
    });
  }

  /** For a trap, which has no answer. Resolves when the system has taken the datagram. */
  async send(target: Target, datagram: Buffer): Promise<void> {
    checkSize(datagram);
    if (target.address === undefined) await target.lookUp();
    else target.refresh(performance.now());
    if (this.closed || target.closed) throw closedError();
    await new Promise<void>((resolve, reject) => {
      this.socketFor(target).send(datagram, target.port, target.address, (error) =>
        error ? reject(error) : resolve(),
      );
    }).catch((error: unknown) => {
      throw networkError(target, error);
    });
    this.counters.sent++;
  }

  closeTarget(target: Target): void {
    target.closed = true;
    if (target.active > 0 || target.address === undefined) this.cancel((each) => each.target === target, closedError);
  }

  stats(): ManagerStats {
    const inFlight = this.pending.all().filter(({ tries }) => tries > 0).length;
    return this.counters.snapshot(inFlight, this.pending.size - inFlight);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.cancel(() => true, closedError);
    this.alarm.stop();
    await Promise.all([this.pools[4].close(), this.pools[6].close()]);
  }

  /** One listener for each signal, however many requests share it. */
  private watch(signal: AbortSignal): void {
    if (signal.aborted) throw abortedError();
    if (this.watched.has(signal)) return;
    this.watched.add(signal);
    const abort = (): void => this.cancel((each) => each.attempt.signal === signal, abortedError);
    signal.addEventListener('abort', abort, { once: true });
  }

  private cancel(matches: (exchange: Exchange) => boolean, error: () => SnmpError): void {
    // Those in line go first, or ending one would send the next just before it is cancelled too.
    const rank = ({ tries, active }: Exchange): number => (tries > 0 ? 2 : Number(active));
    const doomed = this.pending.all().filter(matches);
    for (const exchange of doomed.sort((a, b) => rank(a) - rank(b))) this.finish(exchange, error());
  }

  private lookUpFor(exchange: Exchange): void {
    const now = performance.now();
    exchange.deadline = now + exchange.target.patienceMs(exchange.attempt.timeoutMs, exchange.attempt.retries + 1);
    this.alarm.set(exchange.deadline, now);
    exchange.target.lookUp().then(
      () => {
        exchange.deadline = Infinity;
        if (!exchange.done) this.admit(exchange);
      },
      (error: SnmpError) => this.finish(exchange, error),
    );
  }

  private admit(exchange: Exchange): void {
    const { target } = exchange;
    if (target.active >= MAX_PER_DEVICE) return void (target.waiting ??= []).push(exchange);
    target.active++;
    exchange.active = true;
    // No reply is expected from a silent device, so its request needs no room in the receive buffer.
    if (target.state === 'silent') return this.transmit(exchange);
    if (this.freeSlots > 0) return this.takeSlot(exchange);
    this.arriving.push(exchange);
    const now = performance.now();
    this.alarm.set(now + HOLD_MS, now);
  }

  private takeSlot(exchange: Exchange): void {
    this.freeSlots--;
    exchange.holdsSlot = true;
    this.transmit(exchange);
  }

  private releaseSlot(exchange: Exchange): void {
    if (!exchange.holdsSlot) return;
    exchange.holdsSlot = false;
    this.freeSlots++;
    while (this.freeSlots > 0 && this.leaving.length + this.arriving.length > 0) {
      if (this.leaving.length === 0) [this.leaving, this.arriving] = [this.arriving.reverse(), this.leaving];
      const next = this.leaving.pop();
      if (next && !next.done) this.takeSlot(next);
    }
  }

  private socketFor(target: Target): Socket {
    return this.pools[target.family].socket(target.lane);
  }

  private transmit(exchange: Exchange): void {
    const { target } = exchange;
    const datagram = exchange.tries === 0 ? exchange.datagram : this.retryDatagram(exchange);
    const now = performance.now();
    target.refresh(now);
    exchange.sentAt = now;
    exchange.deadline = now + target.waitMs(exchange.attempt.timeoutMs, exchange.tries++);
    this.alarm.set(exchange.deadline, now);
    this.counters.sent++;
    // A callback costs a tick, so only a send that may well fail has one.
    const routine = target.state === 'answering' && exchange.tries === 1;
    try {
      if (routine) this.socketFor(target).send(datagram, target.port, target.address);
      else this.socketFor(target).send(datagram, target.port, target.address, (error) => this.sent(exchange, error));
    } catch (error) {
      process.nextTick(() => this.sent(exchange, error as Error));
    }
  }

  private retryDatagram(exchange: Exchange): Buffer {
    const { question, target } = exchange;
    if (!question.encodeRetry || target.smallIds) return exchange.datagram;
    return question.encodeRetry(this.pending.addRetryId(exchange));
  }

  private sent(exchange: Exchange, error: NodeJS.ErrnoException | null): void {
    // A full queue in the kernel is just a lost packet.
    if (!error || error.code === 'ENOBUFS' || exchange.done) return;
    exchange.target.fellSilent(performance.now());
    this.finish(exchange, networkError(exchange.target, error));
  }

  private finish(exchange: Exchange, outcome: ReceivedPdu | SnmpError): void {
    if (exchange.done) return;
    exchange.done = true;
    if (exchange.attempt.onLastTry) this.specimen = exchange;
    this.pending.delete(exchange);
    this.releaseSlot(exchange);
    const { target } = exchange;
    if (exchange.active) target.active--;
    while (target.waiting && target.active < MAX_PER_DEVICE) {
      const next = target.waiting.shift();
      if (!next) target.waiting = undefined;
      else if (!next.done) this.admit(next);
    }
    if (this.pending.size === 0) this.alarm.release();
    if (outcome instanceof SnmpError) exchange.reject(outcome);
    else exchange.resolve(outcome);
  }

  private expire(): void {
    const now = performance.now();
    let next = Infinity;
    for (const exchange of this.pending.all()) {
      if (exchange.done) continue;
      if (exchange.holdsSlot && now - exchange.sentAt >= HOLD_MS) this.releaseSlot(exchange);
      if (exchange.deadline <= now) this.retryOrGiveUp(exchange, now);
      if (!exchange.done) next = Math.min(next, exchange.deadline);
    }
    if (this.leaving.length + this.arriving.length > 0) next = Math.min(next, now + HOLD_MS / 2);
    if (next < Infinity) this.alarm.set(next, now);
  }

  private retryOrGiveUp(exchange: Exchange, now: number): void {
    const { target, tries } = exchange;
    if (tries === 0) return this.finish(exchange, new SnmpError('unresolved', `looking up ${target.host} timed out`));
    if (tries <= exchange.attempt.retries) {
      this.counters.retries++;
      this.transmit(exchange);
      if (tries === exchange.attempt.retries) exchange.attempt.onLastTry?.(exchange.deadline - now);
      return;
    }
    this.counters.timeouts++;
    if (target.heard === exchange.heardBefore) {
      target.fellSilent(now);
      // Those in line behind it would each wait out the same silence.
      for (const waiting of target.waiting?.splice(0) ?? []) this.finish(waiting, waiting.timeoutError());
    }
    this.finish(exchange, exchange.timeoutError());
  }

  private receive(datagram: Buffer, remote: RemoteInfo): void {
    this.counters.received++;
    let dropped: DropReason | undefined;
    try {
      dropped = this.deliver(decodeMessage(datagram), remote);
    } catch (error) {
      dropped = error instanceof DecodeError ? error.reason : 'malformed';
    }
    if (dropped) this.counters.drop(dropped, remote.address);
  }

  private deliver(message: Message, remote: RemoteInfo): DropReason | undefined {
    const id = message.version === '3' ? message.messageId : message.pdu.requestId;
    const exchange = id >= FIRST_FULL_ID ? this.pending.get(id) : this.findByLowBits(id, remote);
    if (!exchange || exchange.tries === 0) return 'unexpected';
    const { target } = exchange;
    const elsewhere = remote.address !== target.address || remote.port !== target.port;
    const outcome = elsewhere && target.strictSource ? 'wrong-source' : exchange.question.read(message);
    if (typeof outcome === 'string') return (exchange.ignored = outcome);
    target.heard++;
    target.state = 'answering';
    target.rttMs = performance.now() - exchange.sentAt;
    if (id < FIRST_FULL_ID && id !== exchange.id) target.smallIds = true;
    if (message.surplus > 0) this.counters.surplus++;
    this.finish(exchange, outcome);
    if (elsewhere) noteOtherSource(target, remote);
    return undefined;
  }

  /** So few bits are easy to guess and may be another device's, so the source must be the address asked. */
  private findByLowBits(id: number, { address, port }: RemoteInfo): Exchange | undefined {
    const exact = this.pending.get(id);
    if (exact?.target.address === address) return exact;
    const mask = id >= -0x80 && id <= 0xff ? 0xff : id >= -0x8000 && id <= 0xffff ? 0xffff : 0xff_ffff;
    for (const exchange of this.pending.all()) {
      const { target } = exchange;
      if (((exchange.id ^ id) & mask) === 0 && target.address === address && target.port === port) return exchange;
    }
    return undefined;
  }
}

function checkSize(datagram: Buffer): Buffer {
  if (datagram.length <= MAX_MESSAGE_SIZE) return datagram;
  throw new SnmpError('bad-request', `a message of ${datagram.length} bytes does not fit in one datagram`);
}

function noteOtherSource(target: Target, { address, port }: RemoteInfo): void {
  const first = target.otherSource === undefined;
  target.otherSource = `${address} port ${port}`;
  if (first) target.warn('other-source', `${target.name} answers from ${target.otherSource}`);
}
