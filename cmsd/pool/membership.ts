import type { Core } from '../../daemon/core.js';
import type { SpoolingStore } from '../../daemon/journal/postgres/spooling-store.js';
import { messageOf } from '../../protocol/errors.js';
import { formatFields } from '../../protocol/escape.js';
import { Holdings, type Worker } from './holdings.js';
import { Leases } from './leases.js';

const RENEWALS_PER_LEASE = 5;
/** Of a lease. With the time since the last renewal, a pause this long may have cost it. */
const LONGEST_PAUSE = 0.75;

export interface Terms {
  lease: number;
  /** The keys of the config's devices and groups. Replaced, never changed. */
  units: readonly string[];
}

/** A member's life in the pool: it renews its leases, follows the shares, and lets go of what it may have lost. */
export class Membership {
  readonly leases: Leases;
  readonly holdings: Holdings;
  private lastTick: number = performance.now();
  private timer: NodeJS.Timeout | undefined;
  private renewal: Promise<void> | undefined;
  private renewAgain: boolean = false;
  private balancing: Promise<void> | undefined;
  private unbalanced: boolean = true;
  private configured: ReadonlySet<string> = new Set();
  private stopped: boolean = false;

  /** `prepare` runs before units are taken up. */
  constructor(
    private readonly core: Core,
    private readonly store: SpoolingStore,
    private readonly member: string,
    private terms: Terms,
    worker: Worker,
    private readonly prepare: () => Promise<void>,
  ) {
    const { shared } = store;
    this.leases = new Leases(shared, member, () => this.terms);
    this.holdings = new Holdings(core, store, this.leases, member, worker);
    this.leases.onView = () => {
      this.holdings.dropExcept((unit) => this.leases.has(unit));
      this.unbalanced = true;
    };
    shared.onRefused = (count) => {
      this.reportRefusal(count);
      void this.renew();
    };
    if (shared.refusedEarly > 0) this.reportRefusal(shared.refusedEarly);
    shared.database.listen((payload) => {
      if (payload === undefined || payload === `${shared.row.journal} pool`) void this.renew();
    });
  }

  /** True from the end of a long pause, whichever timer runs first then, until all units have been let go. */
  get wasPaused(): boolean {
    return performance.now() - this.lastTick > this.terms.lease * LONGEST_PAUSE;
  }

  configure(terms: Terms): void {
    this.noticePause();
    this.terms = terms;
    this.configured = new Set(terms.units);
    this.holdings.dropExcept((unit) => this.configured.has(unit));
    clearInterval(this.timer);
    this.timer = setInterval(() => void this.renew(), terms.lease / RENEWALS_PER_LEASE).unref();
    void this.renew();
  }

  /** Never rejects: without the database a member keeps what it holds. */
  renew(): Promise<void> {
    if (this.stopped) return Promise.resolve();
    this.noticePause();
    this.renewAgain = true;
    return (this.renewal ??= this.renewWhileAsked());
  }

  /** Gives the leases back, unless the spool still has something to say under them. */
  async leave(): Promise<void> {
    this.stopped = true;
    clearInterval(this.timer);
    this.configured = new Set();
    // With no one to take over, the tokens stay, and a master sees a lost site rather than a handover.
    if (this.leases.view.members.size === 1) this.holdings.units.clear();
    this.holdings.dropExcept(() => false);
    await Promise.all([this.renewal, this.balancing]);
    if (await this.holdings.isDelivered()) await this.leases.leave().catch(() => undefined);
  }

  private noticePause(): void {
    if (this.wasPaused && this.holdings.units.size > 0) {
      this.core.log.warn('this member was paused for most of a lease; it takes up its devices anew');
      this.holdings.dropExcept(() => false);
      this.unbalanced = true;
    }
    this.lastTick = performance.now();
  }

  private async renewWhileAsked(): Promise<void> {
    while (this.renewAgain && !this.stopped) {
      this.renewAgain = false;
      if (
        !(await this.leases.exchange().then(
          () => true,
          () => false,
        ))
      )
        continue;
      const taken = `another cmsd is pool member "${this.member}" already; this one polls nothing until that has gone`;
      this.core.health.report('pool', 'CRITICAL', this.leases.nameTaken ? taken : undefined);
      // Taking up thousands of devices must not hold up the next renewal.
      if (this.unbalanced) this.balancing ??= this.balance();
    }
    this.renewal = undefined;
  }

  /** After a failure, the next renewal tries again. */
  private async balance(): Promise<void> {
    let done: boolean;
    do {
      this.unbalanced = false;
      try {
        await this.prepare();
        done = this.stopped || (await this.holdings.balance((unit) => this.configured.has(unit)));
      } catch (error) {
        done = false;
        this.core.log.warnRarely('pool', `the pool's devices cannot be shared out now: ${messageOf(error)}`);
      }
    } while (done && this.unbalanced);
    this.unbalanced ||= !done;
    this.balancing = undefined;
  }

  private reportRefusal(count: number): void {
    const { journal, identity, log } = this.core;
    const reason = `${count} state changes seen by pool member ${this.member} were left out, because it had lost the leases`;
    log.warn(reason);
    journal.append({ time: Date.now(), kind: 'gap', token: identity.name, text: formatFields([['reason', reason]]) });
  }
}
