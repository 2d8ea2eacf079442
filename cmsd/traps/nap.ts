/** Node reads at most this many datagrams from a socket in a turn, so fewer means that it is empty. */
const FULL_TURN = 32;

const bed = new Int32Array(new SharedArrayBuffer(4));

/**
 * Waking up costs more than reading a datagram. So when many are on their way, the thread sleeps a moment each time it
 * has emptied the socket, and then reads a batch, as a network card holds back its interrupts. Node cannot pause one
 * UDP socket, so all else waits that moment too.
 */
export class Nap {
  /** In all. The event loop's own figures count this as work. */
  sleptMs: number = 0;
  private inTurn: number = 0;

  /** `wantedMs` is asked at the end of a turn, and gives 0 to stay awake. */
  constructor(private readonly wantedMs: () => number) {}

  noteDatagram(): void {
    if (this.inTurn++ === 0) setImmediate(() => this.endTurn());
  }

  private endTurn(): void {
    const length = this.inTurn < FULL_TURN ? this.wantedMs() : 0;
    this.inTurn = 0;
    if (length === 0) return;
    const started = performance.now();
    Atomics.wait(bed, 0, 0, length);
    this.sleptMs += performance.now() - started;
  }
}
