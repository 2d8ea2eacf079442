import { formatFields } from '../../protocol/escape.js';
import type { Core } from '../core.js';
import { forEachPaced } from '../pace.js';
import { counter, type Stat } from '../stats.js';
import { readRecord } from './search.js';
import type { Store } from './store.js';

export const ALIVE_SPACE = 'alive';
export const ALIVE_MS = 10_000;

/** Ties the journal to the rest of the daemon: state across restarts, and its troubles on the daemon's own token. */
export class Upkeep {
  private timer: NodeJS.Timeout | undefined;
  private journalId: string | undefined;
  private store: Store | undefined;
  private aliveAt: number = 0;
  private reportedDrops: number = 0;

  constructor(private readonly core: Core) {}

  async start(): Promise<void> {
    const { core } = this;
    const { journal, identity } = core;
    this.store = journal.store;
    this.journalId = journal.store?.id;
    core.lastAlive = Number((await readRecord(journal, ALIVE_SPACE, this.key)) ?? 0);
    // A pool's member restores each device when it gets the lease, and its absence does not blind the site.
    if (identity.member === undefined) {
      await core.tokens.restore(core.lastAlive);
      if (core.lastAlive > 0) this.noteBlindSince(core.lastAlive);
    }
    journal.onHealth = () => this.review();
    this.review();
    this.noteAlive();
    // The write also finds a broken journal before an event needs it.
    this.timer = setInterval(() => this.noteAlive(), ALIVE_MS).unref();
    core.stats.add(() => this.stats());
  }

  stop(): void {
    if (this.timer) this.noteAlive();
    clearInterval(this.timer);
  }

  private get key(): string {
    return this.core.identity.member ?? this.core.identity.kind;
  }

  private noteAlive(): void {
    const now = Date.now();
    // A frozen process shows on the monotonic clock, and a wall clock that was set does not.
    const silence = performance.now() - this.aliveAt;
    if (silence > 2 * ALIVE_MS && this.timer) this.noteBlindSince(now - Math.round(silence));
    this.aliveAt = performance.now();
    this.core.journal.put(ALIVE_SPACE, this.key, String(now));
  }

  private noteBlindSince(since: number): void {
    const { journal, identity } = this.core;
    if (identity.kind !== 'cmsd' || identity.member !== undefined) return;
    journal.append({ time: Date.now(), kind: 'blind', token: identity.name, text: '', data: String(since) });
  }

  private review(): void {
    const { journal, health, tokens, identity } = this.core;
    const { trouble, store, dropped } = journal;
    const failing = trouble === undefined ? undefined : `the journal cannot be written: ${trouble}`;
    health.report('journal', failing ? 'CRITICAL' : 'WARNING', failing ?? store?.warning);
    if (failing || !store) return;
    if (dropped > this.reportedDrops) {
      const reason = `${dropped - this.reportedDrops} events were dropped while the journal's queue was full`;
      const text = formatFields([['reason', reason]]);
      if (journal.append({ time: Date.now(), kind: 'gap', token: identity.name, text })) this.reportedDrops = dropped;
    }
    // A store that was opened anew may be a backup of the same journal, without the newest state.
    if (store === this.store && store.id === this.journalId) return;
    this.store = store;
    this.journalId = store.id;
    health.show();
    this.core.sessions.restartFollowers();
    void forEachPaced(tokens.all(), (token) => tokens.save(token));
  }

  private stats(): Stat[] {
    const { journal } = this.core;
    return [
      { name: 'journal', value: journal.trouble ?? journal.store?.warning ?? 'ok' },
      { name: 'journal.id', value: journal.store?.id ?? 'none' },
      { name: 'journal.head', value: journal.store?.head ?? 0 },
      { name: 'journal.pending', value: journal.pending },
      { name: 'journal.spooled', value: journal.store?.spooled ?? 0 },
      counter('journal.committed', journal.committed),
      counter('journal.dropped', journal.dropped),
    ];
  }
}
