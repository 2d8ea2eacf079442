import type { Core } from '../../daemon/core.js';
import type { SpoolingStore } from '../../daemon/journal/postgres/spooling-store.js';
import { readRecords } from '../../daemon/journal/search.js';
import { ALIVE_MS, ALIVE_SPACE } from '../../daemon/journal/upkeep.js';
import type { Token } from '../../daemon/tokens/token.js';
import type { TokenState } from '../../protocol/state.js';
import { deviceOf } from '../../protocol/token.js';
import type { Leases } from './leases.js';
import { SavedState } from './saved-state.js';
import { shareOut } from './shares.js';

const UNITS_PER_READ = 50;

/** What starts and stops the work on a unit. */
export interface Worker {
  /** Its saved tokens are back. */
  start(unit: string, restored: readonly Token[]): void;
  stop(unit: string): void;
}

/** The units that this member works on. They follow its leases, and its leases follow the fair shares. */
export class Holdings {
  readonly units: Set<string> = new Set();
  gained: number = 0;
  lost: number = 0;
  private joined: boolean = false;
  /** When the last member stopped, if this one found the pool empty. */
  private blindSince: number | undefined;

  constructor(
    private readonly core: Core,
    private readonly store: SpoolingStore,
    private readonly leases: Leases,
    private readonly member: string,
    private readonly worker: Worker,
  ) {}

  /** Stops work on what fails `keep`. Its saved state stays for the next owner. */
  dropExcept(keep: (unit: string) => boolean): void {
    const { tokens } = this.core;
    for (const unit of this.units) {
      if (keep(unit)) continue;
      this.units.delete(unit);
      this.lost++;
      this.worker.stop(unit);
      for (const token of [...tokens.descendants(unit), tokens.get(unit)]) if (token) tokens.remove(token, 'moved');
    }
  }

  /** One step towards the fair shares. False when another is needed, and no new view will say so. */
  async balance(isWanted: (unit: string) => boolean): Promise<boolean> {
    const { leases, member } = this;
    // A unit changes hands only when the database has its last word: from the old owner, and from this one's spool.
    if (!(await this.isDelivered())) return false;
    const { view } = leases;
    const shares = shareOut(view);
    const give = [...view.holders.keys()].filter((unit) => leases.has(unit) && shares.get(unit) !== member);
    const take = [...shares.keys()].filter((unit) => shares.get(unit) === member && !view.holders.has(unit));
    if (give.length + take.length > 0) {
      const going = new Set(give);
      this.dropExcept((unit) => !going.has(unit));
      if (!(await this.isDelivered())) return false;
      await leases.exchange(give, take);
    }
    await this.noteBlindness();
    const arrivals = [...leases.view.holders.keys()].filter((unit) => leases.has(unit) && !this.units.has(unit));
    for (let at = 0; at < arrivals.length; at += UNITS_PER_READ) {
      if (!(await this.adopt(arrivals.slice(at, at + UNITS_PER_READ), isWanted))) return false;
    }
    this.blindSince = undefined;
    return true;
  }

  async isDelivered(): Promise<boolean> {
    const { journal } = this.core;
    await journal.settled();
    return journal.trouble === undefined && this.store.isDelivered;
  }

  private async adopt(units: readonly string[], isWanted: (unit: string) => boolean): Promise<boolean> {
    const { leases, core } = this;
    const { tenure } = leases;
    const saved = new Map(units.map((unit): [string, TokenState[]] => [unit, []]));
    for (const state of await new SavedState(this.store.shared).under(units)) {
      saved.get(deviceOf(state.token).toLowerCase())?.push(state);
    }
    if (leases.tenure !== tenure || !leases.isCertain) return false;
    for (const unit of units) {
      if (!leases.has(unit) || !isWanted(unit)) continue;
      this.units.add(unit);
      this.gained++;
      const seenAt = this.blindSince ?? Date.now() - leases.lease;
      this.worker.start(
        unit,
        (saved.get(unit) ?? []).map((state) => core.tokens.revive(state, seenAt)),
      );
    }
    return true;
  }

  /** A time with no member at all counts as unknown in UPTIME. */
  private async noteBlindness(): Promise<void> {
    if (this.joined) return;
    this.joined = true;
    const { journal, identity, lastAlive } = this.core;
    let since = lastAlive;
    for await (const [member, time] of readRecords(journal, ALIVE_SPACE)) {
      if (member !== this.member) since = Math.max(since, Number(time));
    }
    if (since === 0 || (this.leases.view.members.size > 1 && Date.now() - since < 2 * ALIVE_MS)) return;
    this.blindSince = since;
    journal.append({ time: Date.now(), kind: 'blind', token: identity.name, text: '', data: String(since) });
  }
}
