import type { TokenState } from '../../protocol/state.js';
import type { RouteConfig } from './config.js';
import { nextStep, type Notice, noticeOf, type OpenProblem, removalNotice } from './notice.js';

const MOST_WAITING_PER_TOKEN = 20;
const MOST_WAITING_TOKENS = 100_000;

/** What one route owes for one token. It is saved whole, so that it can move to another pool member with the token. */
export interface Account {
  open?: OpenProblem | undefined;
  /** Oldest first. */
  waiting: Notice[];
}

/** For one route: which problems it knows of, and what it has still to be told. */
export class Ledger {
  /** Notices given up to keep the backlog bounded. Each was of a problem that was over. */
  skipped: number = 0;
  private readonly accounts: Map<string, Account> = new Map();
  /** The accounts with something waiting, in the order in which they came to have it. */
  private readonly due: Map<string, Account> = new Map();
  /** Notices that have certainly not reached the receiver. */
  private readonly untried: WeakSet<Notice> = new WeakSet();
  private readonly toldAt: WeakMap<Account, number> = new WeakMap();

  constructor(private readonly save: (key: string, account: Account | undefined) => void) {}

  get isDue(): boolean {
    return this.due.size > 0;
  }

  keys(): string[] {
    return [...this.accounts.keys()];
  }

  counts(): { open: number; waiting: number } {
    const accounts = [...this.accounts.values()];
    return {
      open: accounts.filter(({ open }) => open).length,
      waiting: accounts.reduce((sum, { waiting }) => sum + waiting.length, 0),
    };
  }

  /** Takes a saved account, unless a newer one has been opened since. */
  adopt(key: string, account: Account): void {
    if (this.accounts.has(key)) return;
    this.accounts.set(key, account);
    if (account.waiting.length > 0) this.due.set(key, account);
  }

  /** Lets go of an account, and leaves its saved copy for the token's next owner. */
  release(key: string): void {
    this.accounts.delete(key);
    this.due.delete(key);
  }

  /** Brings the account into line with the token, which is undefined once it no longer exists. */
  review(route: RouteConfig, key: string, state: TokenState | undefined, now: number): void {
    const known = this.accounts.get(key);
    const open = known?.open;
    if (!state) {
      if (known && open) this.close(key, known, removalNotice(open, now));
      return;
    }
    const step = nextStep(route, open, state);
    if (step === 'problem') {
      const account = known ?? { waiting: [] };
      account.open = { notice: noticeOf('problem', state, open, now), level: state.status };
      this.enqueue(key, account, account.open.notice);
    }
    if (!known || !open) return;
    if (step === 'recovery') this.close(key, known, noticeOf('recovery', state, open, now));
    if (step === 'ease') this.store(key, Object.assign(known, { open: { ...open, level: state.status } }));
    if (step === 'hidden' && open.notice.previous === undefined && this.untried.has(open.notice)) {
      known.waiting = known.waiting.filter((notice) => notice !== open.notice);
      this.store(key, Object.assign(known, { open: undefined }));
    }
  }

  /** Queues a reminder of each open problem that `wanted` passes and that was last told before `quietSince`. */
  remind(quietSince: number, now: number, wanted: (key: string) => boolean): void {
    for (const [key, account] of this.accounts) {
      const { open, waiting } = account;
      if (!open || waiting.length > 0 || (this.toldAt.get(account) ?? -Infinity) > quietSince || !wanted(key)) continue;
      waiting.push({
        ...open.notice,
        id: `${open.notice.id}-${now}`,
        event: 'reminder',
        previous: undefined,
        time: now,
      });
      this.due.set(key, account);
    }
  }

  /** The next message's notices. They keep waiting until `delivered`. */
  take(most: number): Notice[] {
    const notices: Notice[] = [];
    for (const { waiting } of this.due.values()) {
      if (notices.length >= most) break;
      notices.push(...waiting);
    }
    for (const notice of notices) this.untried.delete(notice);
    return notices;
  }

  delivered(notices: readonly Notice[], monotonicNow: number): void {
    for (const notice of notices) {
      const key = notice.token.toLowerCase();
      const account = this.accounts.get(key);
      if (!account) continue;
      account.waiting = account.waiting.filter(({ id }) => id !== notice.id);
      this.toldAt.set(account, monotonicNow);
      if (notice.event === 'reminder' && account.open && account.waiting.length === 0) this.due.delete(key);
      else this.store(key, account);
    }
  }

  private close(key: string, account: Account, recovery: Notice): void {
    const unheardOf =
      account.waiting.every((notice) => this.untried.has(notice)) && account.waiting[0]?.previous === undefined;
    account.open = undefined;
    if (this.due.size <= MOST_WAITING_TOKENS || account.waiting.length === 0 || !unheardOf) {
      return this.enqueue(key, account, recovery);
    }
    this.skipped += account.waiting.splice(0).length + 1;
    this.store(key, account);
  }

  private enqueue(key: string, account: Account, notice: Notice): void {
    account.waiting = [...account.waiting.filter(({ event }) => event !== 'reminder'), notice];
    this.untried.add(notice);
    if (account.waiting.length > MOST_WAITING_PER_TOKEN) this.skipped += shorten(account.waiting);
    this.store(key, account);
  }

  private store(key: string, account: Account): void {
    const settled = !account.open && account.waiting.length === 0;
    if (settled) this.accounts.delete(key);
    else this.accounts.set(key, account);
    if (account.waiting.length > 0) this.due.set(key, account);
    else this.due.delete(key);
    this.save(key, settled ? undefined : account);
  }
}

/** Takes out one whole problem and its recovery after the first, or else one worsening. Returns how many went. */
function shorten(waiting: Notice[]): number {
  const [first, second] = waiting.flatMap(({ event }, at) => (event === 'recovery' ? [at] : []));
  if (first !== undefined && second !== undefined) return waiting.splice(first + 1, second - first).length;
  const worsening = waiting.findIndex(({ event, previous }, at) => at > 0 && event === 'problem' && previous);
  return waiting.splice(worsening, 1).length;
}
