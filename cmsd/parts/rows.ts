import type { TokenTable } from '../../daemon/tokens/token-table.js';
import type { Token } from '../../daemon/tokens/token.js';
import { actionsOf } from '../deed.js';
import { holds } from '../profiles/machine.js';
import type { Part } from '../profiles/part.js';
import type { Policy } from './policy.js';
import { RowJudge } from './row-judge.js';
import type { Segments } from './saved-segments.js';
import { assignSegments, type NamedRow } from './segments.js';
import { SeriesWindow } from './series.js';
import type { Discovery, Source } from './source.js';

/** The outcome of a discovery: where the rows are, their tokens, and their recent past. */
export interface Rows {
  source: Source;
  judge: RowJudge;
  series: SeriesWindow;
}

export interface Enrolment {
  part: Part;
  table: TokenTable;
  policy: Policy;
  /** The device's token. */
  device: string;
  control: boolean;
  seriesPoints: number;
  /** Tokens that a service or an earlier part has. */
  taken: ReadonlySet<Token | undefined>;
  previous: Rows | undefined;
  /** What the rows were called at the last discovery, which may have been in an earlier run. */
  before: Segments;
  /** False after a restart or an outage, across which no rate holds. */
  continuous: boolean;
}

export function lastSegment({ token }: Token): string {
  return token.slice(token.lastIndexOf('.') + 1);
}

export function segmentsOf(rows: Rows | undefined): Segments {
  const segments = new Map<string, string>();
  rows?.judge.tokens.forEach((token, row) => token && segments.set(rows.source.indexOf(row), lastSegment(token)));
  return segments;
}

function declareTokens({ source, rows }: Discovery, enrolment: Enrolment): (Token | undefined)[] {
  const { part, table, policy, before, taken } = enrolment;
  const prefix = `${enrolment.device}.${part.kind}`;
  const met = (register: number): boolean => register < 0 || holds(part.registers[register] ?? NaN);
  const candidates = rows.map(({ name, description, listed }, row) => {
    source.values.compute(row, part.discoveryProgram);
    return {
      index: source.indexOf(row),
      name,
      description,
      wanted: listed && met(part.where),
      ready: met(part.waitFor),
    };
  });

  const wanted = candidates.filter((candidate) => candidate.wanted);
  const saved = part.isTable ? [...table.descendants(prefix)].map(lastSegment) : [];
  const segments: ReadonlyMap<NamedRow, string> = assignSegments(wanted, before, saved);
  const actions = enrolment.control ? actionsOf(part.deeds) : [];

  return candidates.map((candidate) => {
    const name = part.isTable ? `${prefix}.${segments.get(candidate)}` : prefix;
    const known = table.get(name);
    if (!candidate.wanted || policy.excludes(name.toLowerCase()) || (known ? taken.has(known) : !candidate.ready))
      return undefined;
    return table.declare(name, {
      description: candidate.description,
      informationals: part.informationals,
      actions,
      startsIdle: part.idle,
    });
  });
}

/** Gives the rows their tokens, and carries over what the previous discovery knew of each. Undefined for no tokens. */
export function enrol(discovery: Discovery, enrolment: Enrolment): Rows | undefined {
  const { part, table, policy, previous } = enrolment;
  const { source } = discovery;
  const tokens = declareTokens(discovery, enrolment);
  if (!tokens.some(Boolean)) return undefined;
  const thresholds = tokens.map((token) => (token ? policy.thresholds(part, token.key) : []));
  const judge = new RowJudge(part, table, source.values, tokens, thresholds);
  if (!previous)
    return { source, judge, series: new SeriesWindow(enrolment.seriesPoints, tokens.length * part.series.length) };

  const oldRows = new Map(previous.judge.tokens.map((token, row) => [token, row]));
  const origins = tokens.flatMap((token, row) => {
    const oldRow = token && oldRows.get(token);
    if (oldRow === undefined) return part.series.map(() => -1);
    judge.inherit(row, previous.judge, oldRow);
    if (enrolment.continuous && source.continues(row, previous.source, oldRow)) {
      source.values.inheritRates(row, previous.source.values, oldRow);
    }
    return part.series.map((_slot, line) => oldRow * part.series.length + line);
  });
  return { source, judge, series: previous.series.rearranged(origins) };
}
