import { formatFields, safeJson } from '../../protocol/escape.js';
import { type Action, SEVERITY, type Status, type TokenState } from '../../protocol/state.js';
import { parentOf } from '../../protocol/token.js';
import type { Journal } from '../journal/journal.js';
import { readRecords } from '../journal/search.js';
import { recordChange } from './change-event.js';
import { TokenIndex } from './token-index.js';
import { NOT_YET_POLLED, sharedList, Token } from './token.js';

const SPACE = 'token';

export interface Declaration {
  description?: string | undefined;
  informationals?: readonly string[] | undefined;
  actions?: readonly Action[] | undefined;
  /** A new token stays out of PROBLEMS until it is first UP, or `amend` clears `idle`. */
  startsIdle?: boolean | undefined;
}

export type Amendment = Partial<Pick<TokenState, 'ack' | 'maintenance' | 'idle' | 'flapping'>>;

/** The state of every token. Each change is saved and announced through the journal; no change, no work. */
export class TokenTable extends TokenIndex {
  statusAsTraps: boolean = false;
  /** Gives a new token the maintenance that already covers it. */
  onCreate: (token: Token) => void = () => undefined;
  /** Called when a judged status has changed, before the token is saved. */
  onChange: (token: Token) => void = () => undefined;
  /** Tokens with a flag that ends by the clock. */
  readonly timed: Set<Token> = new Set();

  constructor(private readonly journal: Journal) {
    super();
  }

  /** Makes the token, UNKNOWN until judged, or brings an existing one's description up to date. */
  declare(name: string, declaration: Declaration = {}): Token {
    const { description = '', startsIdle } = declaration;
    const informationals = sharedList(declaration.informationals ?? []);
    const actions = sharedList(declaration.actions ?? []);
    const known = this.named(name);
    if (known?.description === description && known.informationals === informationals && known.actions === actions) {
      return known;
    }
    const token = Object.assign(known ?? new Token(name, Date.now()), { description, informationals, actions });
    if (!known) {
      token.idle = startsIdle || undefined;
      token.maintenance = this.get(parentOf(name) ?? '')?.maintenance;
      this.insert(token);
      this.onCreate(token);
    }
    this.publish(token, false);
    return token;
  }

  /**
   * Records what a poll found. A new reason for the same status is saved and sent too, so keep a healthy token's
   * reason constant. `cause` names the token at fault when this status is only a symptom.
   */
  judge(token: Token, status: Status, reason: string, cause?: string): void {
    const shown = token.status;
    if (shown === status && token.reason === reason && token.cause === cause && !token.pending && !token.lastSeen)
      return;
    if (!this.has(token)) return;
    // What was last seen is the measure, so a restart of the poller is no change and keeps "since".
    const { status: before, since } = token.lastSeen ?? token;
    token.status = status;
    token.reason = reason;
    token.cause = cause;
    token.since = since;
    token.pending = token.lastSeen = undefined;
    if (status === 'UP') token.idle = undefined;
    if (before !== status) {
      token.since = Date.now();
      token.previous = before;
      this.reviewAck(token);
      this.onChange(token);
      const text = `${before} ${status} ${formatFields(
        cause
          ? [
              ['reason', reason],
              ['cause', cause],
            ]
          : [['reason', reason]],
      )}`;
      recordChange(this.journal, { time: token.since, kind: 'change', token: token.token, text }, this.statusAsTraps);
    }
    this.publish(token, shown !== status);
  }

  amend(token: Token, amendment: Amendment): void {
    const differs = Object.entries(amendment).some(([key, value]) => token[key as keyof Amendment] !== value);
    if (differs && this.has(token)) this.publish(Object.assign(token, amendment), false);
  }

  /** Takes over a state that another daemon judged. That daemon's events are the history, so none is made here. */
  mirror(state: TokenState): Token {
    const known = this.named(state.token);
    const shown = known?.status ?? 'UNKNOWN';
    const token = this.copy(state, known);
    this.publish(token, shown !== token.status);
    return token;
  }

  /** Turns a token UNKNOWN because its poller cannot be heard, and keeps what was seen until `seenAt`. */
  markStale(token: Token, seenAt: number, reason: string, cause: string): void {
    const statusChanged = token.status !== 'UNKNOWN';
    if (!token.lastSeen && !token.pending) {
      token.lastSeen = { status: token.status, since: token.since, reason: token.reason, at: seenAt };
      token.since = Date.now();
    }
    token.status = 'UNKNOWN';
    token.reason = reason;
    token.cause = cause;
    if (statusChanged) this.statusChanged(token);
    this.journal.announce({ kind: 'token', token, status: 'UNKNOWN', statusChanged });
  }

  /** `moved` leaves the saved state for the pool member that has the token now. */
  remove(token: Token, how: 'gone' | 'moved' = 'gone'): void {
    if (!this.has(token)) return;
    this.delete(token);
    this.timed.delete(token);
    if (how === 'gone') this.journal.put(SPACE, token.key, undefined);
    // A subscriber is not left believing the last status that it saw.
    const statusChanged = how === 'gone' && token.status !== 'UNKNOWN';
    this.journal.announce({ kind: 'token', token, status: 'UNKNOWN', statusChanged, left: how });
  }

  /** Brings back the saved tokens whose key starts with `prefix` and passes `wanted`, UNKNOWN until judged again. */
  async restore(seenAt: number, prefix: string = '', wanted: (key: string) => boolean = () => true): Promise<Token[]> {
    const restored: Token[] = [];
    for await (const [key, json] of readRecords(this.journal, SPACE, prefix)) {
      if (wanted(key) && !this.get(key)) restored.push(this.revive(JSON.parse(json) as TokenState, seenAt));
    }
    return restored;
  }

  /** Brings back one saved token, UNKNOWN until judged again. */
  revive(saved: TokenState, seenAt: number): Token {
    const token = this.copy(saved, this.get(saved.token));
    const { status, since, reason } = token;
    if (!token.pending) token.lastSeen ??= { status, since, reason, at: Math.max(seenAt, since) };
    Object.assign(token, {
      status: 'UNKNOWN',
      since: Date.now(),
      reason: NOT_YET_POLLED,
      cause: undefined,
      pending: true,
    });
    if (token.maintenance ?? token.flapping) this.timed.add(token);
    this.journal.announce({ kind: 'token', token, status: 'UNKNOWN', statusChanged: false });
    return token;
  }

  /** For a journal that was replaced while the daemon ran. */
  save(token: Token): void {
    this.journal.put(SPACE, token.key, safeJson(token));
  }

  /** A token whose name has changed only in letter case is a new token. */
  private named(name: string): Token | undefined {
    const known = this.get(name);
    if (known && known.token !== name) this.remove(known);
    return known?.token === name ? known : undefined;
  }

  private copy(state: TokenState, known: Token | undefined): Token {
    const token = known ?? new Token(state.token, state.since);
    token.status = state.status;
    token.since = state.since;
    token.reason = state.reason;
    token.description = state.description;
    token.informationals = sharedList(state.informationals);
    token.actions = sharedList(state.actions);
    token.previous = state.previous;
    token.cause = state.cause;
    token.pending = state.pending;
    token.lastSeen = state.lastSeen;
    token.idle = state.idle;
    token.flapping = state.flapping;
    token.ack = state.ack;
    token.maintenance = state.maintenance;
    if (!known) this.insert(token);
    return token;
  }

  /** An ack outlasts a time in which the token cannot be seen, and follows the problem as it eases. */
  private reviewAck(token: Token): void {
    const { ack, status } = token;
    if (!ack || token.cause !== undefined || status === 'UNKNOWN' || status === 'UNREACHABLE') return;
    const ends = SEVERITY[status] === 0 || SEVERITY[status] > SEVERITY[ack.status];
    token.ack = ends ? undefined : { ...ack, status };
  }

  private publish(token: Token, statusChanged: boolean): void {
    const json = safeJson(token);
    if (statusChanged) this.statusChanged(token);
    if (token.maintenance ?? token.flapping) this.timed.add(token);
    this.journal.put(SPACE, token.key, json);
    this.journal.announce({ kind: 'token', token, status: token.status, statusChanged, json });
  }
}
