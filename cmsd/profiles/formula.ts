import { refuse } from '../../daemon/config/fields.js';
import { suggest } from '../../protocol/suggest.js';
import { Op } from './machine.js';

export type Labels = ReadonlyMap<number, string>;

/** Where a formula's steps go. Each method gives the register that holds the result. */
export interface Emitter {
  /** The values that a formula may name; the position of each is its register. */
  readonly values: readonly { name: string; labels: Labels | undefined }[];
  constant(value: number): number;
  step(op: Op, a: number, b?: number): number;
}

const WORD = /\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z]\w*|'[^']*'|[<>=!]=|\S)/gi;
const MOST_WORDS = 500;
const FOLDS: Readonly<Record<string, Op>> = { first: Op.First, min: Op.Min, max: Op.Max };
const FUNCTIONS = ['if', 'known', 'abs', ...Object.keys(FOLDS)];

export function numberOfLabel(labels: Labels | undefined, label: string): number | undefined {
  return [...(labels ?? [])].find(([, known]) => known.toLowerCase() === label.toLowerCase())?.[0];
}

/** Recursive descent, from the loosest operator to the tightest. */
class Parser {
  private at: number = 0;

  constructor(
    private readonly words: readonly string[],
    private readonly out: Emitter,
  ) {}

  whole(): number {
    const result = this.either();
    if (this.at < this.words.length) this.unexpected('an operator');
    return result;
  }

  private take(...wanted: string[]): string | undefined {
    return wanted.includes(this.words[this.at] ?? '') ? this.words[this.at++] : undefined;
  }

  private unexpected(wanted: string): never {
    const word = this.words[this.at];
    const found = word === undefined ? 'the formula ends' : `"${word}" stands`;
    return refuse(`${found} where ${wanted} is expected${word === '=' ? '; did you mean ==?' : ''}`);
  }

  private list(item: () => number, close: string): number[] {
    const items = [item()];
    while (this.take(',')) items.push(item());
    return this.take(close) ? items : this.unexpected(`"${close}"`);
  }

  private chain(operators: Readonly<Record<string, Op>>, operand: () => number): number {
    let result = operand();
    for (;;) {
      const op = operators[this.take(...Object.keys(operators)) ?? ''];
      if (op === undefined) return result;
      result = this.out.step(op, result, operand());
    }
  }

  private either(): number {
    return this.chain({ or: Op.Or }, () => this.chain({ and: Op.And }, () => this.negation()));
  }

  private negation(): number {
    return this.take('not') ? this.out.step(Op.Not, this.negation()) : this.comparison();
  }

  private comparison(): number {
    const { out } = this;
    const left = this.sum();
    const operator = this.take('==', '!=', '<', '<=', '>', '>=', 'in');
    if (operator === undefined) return left;
    if (operator === 'in') {
      if (!this.take('[')) this.unexpected('"["');
      const tests = this.list(() => out.step(Op.Equal, left, this.counterpart(left)), ']');
      return tests.reduce((a, b) => out.step(Op.Or, a, b));
    }
    const right = this.counterpart(left);
    if (operator === '==') return out.step(Op.Equal, left, right);
    if (operator === '!=') return out.step(Op.Not, out.step(Op.Equal, left, right));
    const op = operator.endsWith('=') ? Op.LessOrEqual : Op.Less;
    return operator.startsWith('<') ? out.step(op, left, right) : out.step(op, right, left);
  }

  /** What a value is compared with may be one of its labels. */
  private counterpart(register: number): number {
    const { name, labels } = this.out.values[register] ?? {};
    const word = (this.words[this.at] ?? '').replace(/^'(.*)'$/, '$1');
    const number = numberOfLabel(labels, word);
    if (number !== undefined) {
      this.at++;
      return this.out.constant(number);
    }
    const isOther = FUNCTIONS.includes(word) || this.out.values.some((value) => value.name === word);
    if (!labels || isOther || !/^[a-z]/i.test(word)) return this.sum();
    const known = [...labels.values()];
    return refuse(
      `"${word}" is not a label of ${name}; ${suggest(word, known, `it has ${known.slice(0, 20).join(', ')}`)}`,
    );
  }

  private sum(): number {
    const product = (): number => this.chain({ '*': Op.Multiply, '/': Op.Divide }, () => this.power());
    return this.chain({ '+': Op.Add, '-': Op.Subtract }, product);
  }

  private power(): number {
    if (this.take('-')) return this.out.step(Op.Subtract, this.out.constant(0), this.power());
    const base = this.atom();
    return this.take('^') ? this.out.step(Op.Power, base, this.power()) : base;
  }

  private atom(): number {
    if (this.take('(')) {
      const inner = this.either();
      return this.take(')') ? inner : this.unexpected('")"');
    }
    const word = this.words[this.at] ?? '';
    if (!/^(\w|\.\d)/.test(word)) this.unexpected('a number or the name of a value');
    this.at++;
    if (/^[\d.]/.test(word)) return this.out.constant(Number(word));
    if (this.take('('))
      return this.call(
        word,
        this.list(() => this.either(), ')'),
      );
    const names = this.out.values.map(({ name }) => name);
    if (names.includes(word)) return names.indexOf(word);
    return refuse(`"${word}" is not a value defined before; ${suggest(word, names, `there are ${names.join(', ')}`)}`);
  }

  private call(name: string, operands: number[]): number {
    const { out } = this;
    const [a = 0, b, c] = operands;
    if (!FUNCTIONS.includes(name)) refuse(`"${name}" is not a function; there are ${FUNCTIONS.join(', ')}`);
    const fold = FOLDS[name];
    if (fold !== undefined) return operands.reduce((x, y) => out.step(fold, x, y));
    if (name !== 'if')
      return b === undefined ? out.step(name === 'abs' ? Op.Abs : Op.Known, a) : refuse(`${name} takes one value`);
    if (b === undefined || operands.length > 3) refuse('if takes a condition, a value, and perhaps another for "else"');
    const then = out.step(Op.When, a, b);
    return c === undefined ? then : out.step(Op.First, then, out.step(Op.When, out.step(Op.Not, a), c));
  }
}

/** Emits the steps of `100 * used / size` or `state in [idle, active]`, and gives the register of the result. */
export function compileFormula(text: string, out: Emitter): number {
  const words = Array.from(text.matchAll(WORD), ([, word = '']) => word);
  if (words.length > MOST_WORDS) refuse(`is too long; a formula may have ${MOST_WORDS} words`);
  return new Parser(words, out).whole();
}
