import { refuse } from '../../daemon/config/fields.js';
import { SEVERITY, type Status } from '../../protocol/state.js';
import { suggest } from '../../protocol/suggest.js';
import { type Labels, numberOfLabel } from '../profiles/formula.js';

type Operator = '==' | '!=' | '>' | '>=' | '<' | '<=';

/** One entry under a service's `status`. */
export interface Match {
  status: Status;
  operator: Operator;
  /** In lower case. */
  text: string;
  /** NaN when the text is neither a number nor a label. */
  number: number;
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function readMatch(status: Status, typed: string, labels: Labels | undefined): Match {
  const [, sign = '==', text = ''] = /^(?:(==?|!=|[<>]=?)\s*)?(.*)$/s.exec(typed.trim()) ?? [];
  const operator = sign === '=' ? '==' : (sign as Operator);
  const number = NUMBER.test(text) ? Number(text) : (numberOfLabel(labels, text) ?? NaN);
  if (Number.isNaN(number) && labels) {
    const known = [...labels.values()];
    refuse(
      `"${text}" is not a label of this object; ${suggest(text, known, `it has ${known.slice(0, 20).join(', ')}`)}`,
    );
  }
  if (Number.isNaN(number) && /[<>]/.test(operator)) refuse(`"${typed}" must compare with a number, as in "> 90"`);
  return { status, operator, text: text.toLowerCase(), number };
}

function fits(match: Match, number: number, text: string): boolean {
  const { operator } = match;
  // Beyond 2^53 only the digits are exact.
  const isEqual = match.text === text || (match.number === number && Math.abs(number) <= Number.MAX_SAFE_INTEGER);
  if (operator === '==' || operator === '!=') return isEqual === (operator === '==');
  return (
    (operator.endsWith('=') && isEqual) || (operator.startsWith('>') ? number > match.number : number < match.number)
  );
}

/**
 * The order of the entries does not matter. An equal value wins; else, of the limits on each side, the nearest counts,
 * and the worse of those two wins; `!=` comes last.
 */
export function matchStatus(matches: readonly Match[], number: number, text: string): Status | undefined {
  const fitting = matches.filter((match) => fits(match, number, text.toLowerCase()));
  const of = (sign: string): Match[] => fitting.filter(({ operator }) => operator.startsWith(sign));
  const distance = (match: Match): number => Math.abs(match.number - number);
  const worseFirst = (a: Match, b: Match): number => SEVERITY[b.status] - SEVERITY[a.status];
  const nearest = (sign: string): Match[] =>
    of(sign)
      .sort((a, b) => distance(a) - distance(b) || worseFirst(a, b))
      .slice(0, 1);
  const candidates = [of('='), [...nearest('<'), ...nearest('>')], of('!')].find((list) => list.length > 0);
  return candidates?.sort(worseFirst)[0]?.status;
}
