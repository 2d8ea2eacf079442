import type { TokenTable } from '../../daemon/tokens/token-table.js';
import type { Token } from '../../daemon/tokens/token.js';
import { SEVERITY, type Status } from '../../protocol/state.js';
import type { Part } from '../profiles/part.js';
import type { Threshold } from './policy.js';
import type { RowValues } from './row-values.js';
import { breachReason, LEVEL_STATUS, levelFor, NO_RULE, ruleFor, UNDECIDED, valueText } from './verdict.js';

/** No verdict has been shown for the row, or something else has been since. */
const NOTHING = -3;
/** Verdicts from here up are breaches: twice the threshold's position, and one more when critical. */
const BREACH = 1000;
const NO_THRESHOLDS: readonly Threshold[] = [];

export interface Hearing {
  /** Polls in a row that must show a failure. */
  confirm: number;
  /** Whether this poll is far enough from the last to count towards a threshold's `polls`. */
  counts: boolean;
}

/** Turns the rows of one part on one device into the status of their tokens. A row that is as it was costs no text. */
export class RowJudge {
  /** A failure was seen that awaits its confirmation. */
  unsettled: boolean = false;
  /** How many statuses it has changed. */
  changes: number = 0;
  /** For each row: a digest of the numbers in its reason, the verdict that its token shows, and the rule that holds. */
  private readonly digests: Float32Array;
  private readonly shown: Int16Array;
  private readonly rules: Int8Array;
  /** For each row: failures in a row, then the level and the streak of each threshold. */
  private readonly memory: Uint8Array;
  private readonly stride: number;

  constructor(
    private readonly part: Part,
    private readonly table: TokenTable,
    private readonly values: RowValues,
    readonly tokens: readonly (Token | undefined)[],
    private readonly thresholds: readonly (readonly Threshold[])[],
  ) {
    const { rows } = values;
    this.stride = 1 + 2 * thresholds.reduce((most, { length }) => Math.max(most, length), 0);
    // One buffer, because each costs more to keep track of than a switch's rows take.
    const buffer = new ArrayBuffer(rows * (7 + this.stride));
    this.digests = new Float32Array(buffer, 0, rows);
    this.shown = new Int16Array(buffer, 4 * rows, rows).fill(NOTHING);
    this.rules = new Int8Array(buffer, 6 * rows, rows).fill(NOTHING);
    this.memory = new Uint8Array(buffer, 7 * rows);
    tokens.forEach((token, row) => token && this.recallLevel(row, token));
  }

  thresholdsOf(row: number): readonly Threshold[] {
    return this.thresholds[row] ?? NO_THRESHOLDS;
  }

  /** Carries what is being confirmed over from an earlier discovery. */
  inherit(row: number, old: RowJudge, oldRow: number): void {
    const length = old.thresholdsOf(oldRow) === this.thresholdsOf(row) ? 1 + 2 * this.thresholdsOf(row).length : 1;
    this.memory.set(old.memory.subarray(oldRow * old.stride, oldRow * old.stride + length), row * this.stride);
  }

  /** Works out a row's formulas and rule. True when that is another rule than before. */
  weigh(row: number): boolean {
    const { part, rules } = this;
    this.values.compute(row, part.pollProgram);
    const before = rules[row];
    rules[row] = ruleFor(part.rules, part.registers);
    return before !== NOTHING && before !== rules[row];
  }

  /** The row's token has been given a status from elsewhere. */
  forget(row: number): void {
    this.shown[row] = this.rules[row] = NOTHING;
  }

  /** Shows the verdict on a row that has been weighed. */
  pronounce(row: number, token: Token, hearing: Hearing): void {
    const verdict = this.verdict(row, token, hearing);
    const digest = Math.fround(this.digest(row, verdict));
    const failures = row * this.stride;
    if (verdict === this.shown[row] && digest === this.digests[row]) return void (this.memory[failures] = 0);
    // A part that is judged by rates alone has nothing to say after its first poll.
    if (
      verdict === UNDECIDED &&
      this.values.awaitsRate(row) &&
      this.part.inputs.every(({ polled, counter }) => !polled || counter >= 0)
    ) {
      if (token.status !== 'UNREACHABLE') return;
    }
    const status = this.statusOf(verdict);
    const wasWorking = LEVEL_STATUS.includes(token.status);
    if (wasWorking && (status === 'DOWN' || status === 'UNKNOWN')) {
      this.memory[failures] = (this.memory[failures] ?? 0) + 1;
      if ((this.memory[failures] ?? 0) < hearing.confirm) return void (this.unsettled = true);
    }
    this.memory[failures] = 0;
    this.shown[row] = verdict;
    this.digests[row] = digest;
    if (status !== token.status) this.changes++;
    this.table.judge(token, status, this.reasonOf(row, verdict));
  }

  /** The token remembers a breach across a restart, so that its hysteresis goes on. */
  private recallLevel(row: number, token: Token): void {
    const { status, reason } = token.lastSeen ?? token;
    const level = LEVEL_STATUS.indexOf(status);
    if (level < 1) return;
    const position = this.thresholdsOf(row).findIndex(({ slot }) =>
      reason.startsWith(`${this.part.values[slot]?.name} is `),
    );
    const threshold = this.thresholdsOf(row)[position];
    if (level === 2 ? threshold?.critical : threshold?.warning)
      this.memory[row * this.stride + 1 + 2 * position] = level;
  }

  private verdict(row: number, token: Token, { counts }: Hearing): number {
    const { memory } = this;
    const rule = this.rules[row] ?? UNDECIDED;
    const thresholds = this.thresholds[row] ?? NO_THRESHOLDS;
    let worst = 0;
    let breach = 0;
    let known = 0;
    for (let position = 0, at = row * this.stride + 1; position < thresholds.length; position++, at += 2) {
      const threshold = thresholds[position];
      if (!threshold) continue;
      const value = this.values.get(row, threshold.slot);
      const before = memory[at] ?? 0;
      const isKnown = !Number.isNaN(value);
      const found = isKnown ? levelFor(threshold, value, before) : 0;
      // A rise must last its `polls`. A level outlasts one reading that is unknown, as a rate is after a restart.
      const needed = !isKnown ? 2 : found > before && !(token.pending && !token.lastSeen) ? threshold.polls : 0;
      const streak = found === before ? 0 : (memory[at + 1] ?? 0) + (counts ? 1 : 0);
      const level = needed <= 1 || streak >= needed ? found : before;
      memory[at] = level;
      memory[at + 1] = level === found ? 0 : streak;
      if (isKnown) known++;
      if (level <= worst) continue;
      worst = level;
      breach = BREACH + 2 * position + level - 1;
    }
    if (worst === 0) return this.part.rules.length === 0 && !this.hasReading(row, known) ? UNDECIDED : rule;
    const status = this.statusOf(rule);
    return status !== 'STOPPED' && SEVERITY[this.statusOf(breach)] > SEVERITY[status] ? breach : rule;
  }

  /** For a part without rules: whether there is anything to call it healthy by. */
  private hasReading(row: number, knownThresholds: number): boolean {
    if (this.thresholdsOf(row).length > 0) return knownThresholds > 0;
    return this.part.inputs.some(({ polled, slot }) => polled && !Number.isNaN(this.values.get(row, slot)));
  }

  private breached(row: number, verdict: number): Threshold | undefined {
    return this.thresholdsOf(row)[(verdict - BREACH) >> 1];
  }

  /** Changes when a number in the verdict's reason does. */
  private digest(row: number, verdict: number): number {
    if (verdict >= BREACH) return this.values.get(row, this.breached(row, verdict)?.slot ?? 0) || 0;
    const reason = verdict < 0 ? undefined : this.part.rules[verdict]?.reason;
    let digest = 0;
    for (let at = 0; reason && at < reason.length; at++) {
      const piece = reason[at];
      if (typeof piece === 'number') digest = digest * 31 + (this.values.get(row, piece) || 0);
    }
    return digest;
  }

  private statusOf(verdict: number): Status {
    if (verdict >= BREACH) return verdict % 2 === 0 ? 'WARNING' : 'CRITICAL';
    return verdict === NO_RULE ? 'UP' : (this.part.rules[verdict]?.status ?? 'UNKNOWN');
  }

  private reasonOf(row: number, verdict: number): string {
    const { part, values } = this;
    const threshold = verdict >= BREACH ? this.breached(row, verdict) : undefined;
    const value = threshold && part.values[threshold.slot];
    if (value) return breachReason(value, threshold, 1 + (verdict % 2), values.get(row, threshold.slot));
    if (verdict === NO_RULE) return this.thresholdsOf(row).length > 0 ? 'within its thresholds' : 'healthy';
    const text = (piece: string | number): string => {
      const named = typeof piece === 'number' ? part.values[piece] : undefined;
      return named ? valueText(named, values.get(row, Number(piece))) : String(piece);
    };
    const rule = part.rules[verdict];
    if (rule) return rule.reason.map(text).join('');
    const missing = part.inputs.filter(({ polled, slot }) => polled && Number.isNaN(values.get(row, slot)));
    const plain = missing.filter(({ counter }) => counter < 0);
    const names = (plain.length > 0 ? plain : missing).map(({ slot }) => part.values[slot]?.name);
    return names.length > 0
      ? `the device gives no usable ${names.join(', ')}`
      : 'the values that the device gives make no sense';
  }
}
