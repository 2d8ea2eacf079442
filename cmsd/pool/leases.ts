import type { SharedJournal } from '../../daemon/journal/postgres/shared-journal.js';
import type { PoolView } from './shares.js';

interface MemberRow {
  version: number;
  member: string;
  units: string[];
  held: string[];
}

/** One member's dealings with the leases in the database, one exchange at a time. */
export class Leases {
  view: PoolView = { members: new Map(), holders: new Map() };
  /** Another process has this member's name. */
  nameTaken: boolean = false;
  /** Rises whenever a lease is lost, so that what was read before can be known for stale. */
  tenure: number = 0;
  /** Called after each exchange that brought a new view. */
  onView: () => void = () => undefined;
  /** Until then, on the monotonic clock, no other member can have what the view gives this one. */
  private certainUntil: number = 0;
  private version: string | undefined;
  private listed: readonly string[] | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly shared: SharedJournal,
    private readonly member: string,
    private readonly terms: () => { lease: number; units: readonly string[] },
  ) {}

  get lease(): number {
    return this.terms().lease;
  }

  get isCertain(): boolean {
    return performance.now() < this.certainUntil;
  }

  has(unit: string): boolean {
    return this.view.holders.get(unit) === this.member;
  }

  /** Renews every lease, gives some back and asks for others. Then `view` is up to date. */
  exchange(give: readonly string[] = [], take: readonly string[] = []): Promise<void> {
    return this.inTurn(async () => {
      const { database, row, writer } = this.shared;
      const { lease, units } = this.terms();
      const sentAt = performance.now();
      // After an outage every lease looks expired. Those who were cut off with this member get a lease time to return.
      const reap = sentAt - database.contactAt >= lease;
      const [answer] = await database.write<{ version: number | null }>(
        'SELECT icms.renew($1, $2, $3, $4, $5, $6, $7, $8) AS version',
        [
          row.journal,
          this.member,
          writer.daemon,
          `${lease} ms`,
          reap,
          units === this.listed ? null : units,
          give,
          take,
        ],
      );
      this.listed = units;
      this.nameTaken = typeof answer?.version !== 'number';
      if (this.nameTaken) this.show([]);
      else if (`${row.id} ${answer?.version}` !== this.version) this.show(await this.read());
      this.certainUntil = sentAt + lease;
    });
  }

  leave(): Promise<void> {
    return this.inTurn(async () => {
      const { database, row, writer } = this.shared;
      await database.write('SELECT icms.leave($1, $2)', [row.journal, writer.daemon]);
    });
  }

  private read(): Promise<MemberRow[]> {
    return this.shared.database.write<MemberRow>(
      `SELECT pool_version AS version, member, units,
              ARRAY(SELECT unit FROM icms.leases l WHERE (l.journal, l.member) = (m.journal, m.member)) AS held
       FROM icms.members m JOIN icms.journals USING (journal) WHERE journal = $1`,
      [this.shared.row.journal],
    );
  }

  private show(rows: readonly MemberRow[]): void {
    this.version = rows[0] && `${this.shared.row.id} ${rows[0].version}`;
    const held = [...this.view.holders.keys()].filter((unit) => this.has(unit));
    this.view = {
      members: new Map(rows.map(({ member, units }) => [member, new Set(units)])),
      holders: new Map(rows.flatMap(({ member, held }) => held.map((unit) => [unit, member] as const))),
    };
    if (held.some((unit) => !this.has(unit))) this.tenure++;
    // A member that was given up for dead has joined anew, without its list.
    if (this.view.members.get(this.member)?.size !== this.listed?.length) this.listed = undefined;
    this.onView();
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }
}
