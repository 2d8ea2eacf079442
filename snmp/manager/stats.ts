import type { UsmFailure } from '../usm/reports.js';
import type { SnmpErrorKind } from './error.js';

export type DropReason =
  | 'malformed'
  | 'unknown-version'
  /** No request waits for it: it is late, a duplicate, or a stray. */
  | 'unexpected'
  | 'wrong-source'
  | 'wrong-version'
  | 'wrong-community'
  | 'wrong-pdu-type'
  | UsmFailure;

export interface ManagerStats {
  /** Datagrams, retries included. */
  sent: number;
  received: number;
  retries: number;
  /** Requests that used up all their tries. */
  timeouts: number;
  /** Datagrams that were accepted although bytes followed the message. */
  surplus: number;
  inFlight: number;
  queued: number;
  drops: Partial<Record<DropReason, number>>;
  /** By address; past the first hundred, under `other`. */
  dropSources: Record<string, number>;
  v3Failures: Partial<Record<SnmpErrorKind, number>>;
}

const MAX_SOURCES = 100;

export class Counters {
  sent: number = 0;
  received: number = 0;
  retries: number = 0;
  timeouts: number = 0;
  surplus: number = 0;
  private readonly drops: ManagerStats['drops'] = {};
  private readonly sources: Map<string, number> = new Map();
  private readonly v3Failures: ManagerStats['v3Failures'] = {};

  drop(reason: DropReason, address: string): void {
    this.drops[reason] = (this.drops[reason] ?? 0) + 1;
    const source = this.sources.has(address) || this.sources.size < MAX_SOURCES ? address : 'other';
    this.sources.set(source, (this.sources.get(source) ?? 0) + 1);
  }

  v3Failure(kind: SnmpErrorKind): void {
    this.v3Failures[kind] = (this.v3Failures[kind] ?? 0) + 1;
  }

  snapshot(inFlight: number, queued: number): ManagerStats {
    const { sent, received, retries, timeouts, surplus } = this;
    const tallies = {
      drops: { ...this.drops },
      dropSources: Object.fromEntries(this.sources),
      v3Failures: { ...this.v3Failures },
    };
    return { sent, received, retries, timeouts, surplus, inFlight, queued, ...tallies };
  }
}
