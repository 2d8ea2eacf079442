import { Nap } from './nap.js';

const STORM_RATE = 5000;
const LONGEST_NAP_MS = 8;
/** Of the receive buffer, for each trap that may gather: room for the storm to grow several times over. */
const BYTES_PER_TRAP = 4096;
/** A process that works more of the time than this has none to sleep. */
const BUSY = 0.75;

/** In a storm, has traps read in batches rather than one for each wake-up. */
export class Gathering {
  /** Of the smallest trap port. */
  bufferBytes: number = 0;
  private inPeriod: number = 0;
  private napMs: number = 0;
  private readonly nap: Nap = new Nap(() => this.napMs);

  /** Not for informs, whose senders may be waiting for the answer. */
  noteTrap(): void {
    this.inPeriod++;
    if (this.napMs > 0) this.nap.noteDatagram();
  }

  /** Returns the share of the period that the process really worked. */
  endPeriod({ active, idle }: { active: number; idle: number }): number {
    const worked = (active - this.nap.sleptMs) / (active + idle);
    const rate = (this.inPeriod * 1000) / (active + idle);
    const fillsInMs = (1000 * this.bufferBytes) / BYTES_PER_TRAP / rate;
    this.napMs = rate >= STORM_RATE && worked < BUSY ? Math.min(LONGEST_NAP_MS, fillsInMs) : 0;
    this.inPeriod = this.nap.sleptMs = 0;
    return worked;
  }
}
