import type { Pattern } from '../../protocol/pattern.js';
import type { Bound, Comparison, OverrideConfig, ThresholdConfig } from '../config/threshold.js';
import type { Part } from '../profiles/part.js';

export interface Limit {
  comparison: Comparison;
  limit: number;
  /** 1 when high values are bad, -1 when low ones are. */
  sign: number;
  inclusive: boolean;
  hysteresis: number;
}

export interface Threshold {
  slot: number;
  warning: Limit | undefined;
  critical: Limit | undefined;
  polls: number;
}

const DEFAULT_HYSTERESIS = 0.03;

function thresholdOf(slot: number, layers: readonly ThresholdConfig[]): Threshold {
  const latest = <Key extends keyof ThresholdConfig>(key: Key): ThresholdConfig[Key] =>
    layers.findLast((layer) => layer[key] !== undefined)?.[key];
  const bounds = layers
    .flatMap(({ warning, critical }) => [warning, critical])
    .filter((bound) => typeof bound === 'object');
  const usual = bounds.findLast((bound) => bound.comparison)?.comparison ?? '>';
  const limitOf = (bound: Bound | 'off' | undefined): Limit | undefined => {
    if (typeof bound !== 'object') return undefined;
    const { comparison = usual, limit } = bound;
    const hysteresis = latest('hysteresis') ?? Math.abs(limit) * DEFAULT_HYSTERESIS;
    // A margin as large as the limit would never let a value that stops at zero recover.
    const margin = comparison.startsWith('>') && limit >= 0 ? Math.min(hysteresis, limit / 2) : hysteresis;
    return {
      comparison,
      limit,
      sign: comparison.startsWith('>') ? 1 : -1,
      inclusive: comparison.endsWith('='),
      hysteresis: margin,
    };
  };
  return {
    slot,
    warning: limitOf(latest('warning')),
    critical: limitOf(latest('critical')),
    polls: latest('polls') ?? 1,
  };
}

/** What the config says of tokens by pattern: which to leave out, and which have other thresholds. */
export class Policy {
  /** Tokens that match the same overrides share one list. */
  private readonly lists: WeakMap<Part, Map<string, readonly Threshold[]>> = new WeakMap();

  constructor(
    readonly overrides: readonly OverrideConfig[],
    readonly exclusions: readonly Pattern[],
  ) {}

  /** `key` is a token in lower case. */
  excludes(key: string): boolean {
    return this.exclusions.some((pattern) => pattern.matchesKey(key));
  }

  /** The profile's thresholds, with each matching override laid over them in order. */
  thresholds(part: Part, key: string): readonly Threshold[] {
    const matching = this.overrides.filter(({ match }) => match.some((pattern) => pattern.matchesKey(key)));
    const which = matching.map((override) => this.overrides.indexOf(override)).join();
    const known = this.lists.get(part) ?? new Map<string, readonly Threshold[]>();
    const list =
      known.get(which) ??
      part.values
        .map(({ name }, slot) =>
          thresholdOf(slot, [part.thresholds.get(name) ?? {}, ...matching.filter(({ value }) => value === name)]),
        )
        .filter(({ warning, critical }) => warning ?? critical);
    this.lists.set(part, known.set(which, list));
    return list;
  }
}
