export const Op = {
  Add: 0,
  Subtract: 1,
  Multiply: 2,
  Divide: 3,
  Power: 4,
  Less: 5,
  LessOrEqual: 6,
  Equal: 7,
  And: 8,
  Or: 9,
  Not: 10,
  Known: 11,
  /** `b` where `a` holds. */
  When: 12,
  First: 13,
  Min: 14,
  Max: 15,
  Abs: 16,
} as const;

export type Op = (typeof Op)[keyof typeof Op];

/** Steps of four numbers: the operation, the register for its result, and those of its two operands. */
export type Program = Int32Array;

/** Neither false nor unknown. */
export function holds(value: number): boolean {
  return value > 0 || value < 0;
}

/** NaN is "unknown", and spreads to all that depends on it. True is 1 and false is 0. */
function apply(op: number, a: number, b: number): number {
  switch (op) {
    case Op.Equal:
      return a === b ? 1 : a < b || a > b ? 0 : NaN;
    case Op.Or:
      return holds(a) || holds(b) ? 1 : a + b;
    case Op.And:
      return a === 0 || b === 0 ? 0 : holds(a) && holds(b) ? 1 : NaN;
    case Op.Add:
      return a + b;
    case Op.Subtract:
      return a - b;
    case Op.Multiply:
      return a * b;
    case Op.Divide:
      return b === 0 ? NaN : a / b;
    case Op.Less:
      return a < b ? 1 : a >= b ? 0 : NaN;
    case Op.LessOrEqual:
      return a <= b ? 1 : a > b ? 0 : NaN;
    case Op.When:
      return holds(a) ? b : NaN;
    case Op.First:
      return Number.isNaN(a) ? b : a;
    case Op.Max:
      return Math.max(a, b);
    case Op.Min:
      return Math.min(a, b);
    case Op.Not:
      return a === 0 ? 1 : holds(a) ? 0 : NaN;
    case Op.Known:
      return Number.isNaN(a) ? 0 : 1;
    case Op.Abs:
      return Math.abs(a);
    default:
      return Number.isNaN(a) || !Number.isFinite(a ** b) ? NaN : a ** b;
  }
}

/** Runs compiled formulas in place. It allocates nothing, so it can run for every port at every poll. */
export function run(program: Program, registers: Float64Array): void {
  for (let at = 0; at < program.length; at += 4) {
    const a = registers[program[at + 2] ?? 0] ?? NaN;
    const b = registers[program[at + 3] ?? 0] ?? NaN;
    registers[program[at + 1] ?? 0] = apply(program[at] ?? 0, a, b);
  }
}
