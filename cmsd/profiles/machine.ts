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

export interface Condition {
  program: Program;
  /** Where the program leaves its answer. */
  register: number;
}

/** Neither false nor unknown. */
export function holds(value: number): boolean {
  return value > 0 || value < 0;
}

/**
 * Runs compiled formulas in place. NaN is "unknown", and spreads to all that depends on it; true is 1 and false is 0.
 * It runs for every port at every poll, and is one function because a fraction that crosses a call is allocated.
 */
export function run(program: Program, registers: Float64Array): void {
  for (let at = 0; at < program.length; at += 4) {
    const to = program[at + 1] ?? 0;
    const a = registers[program[at + 2] ?? 0] ?? NaN;
    const b = registers[program[at + 3] ?? 0] ?? NaN;
    switch (program[at]) {
      case Op.Equal:
        registers[to] = a === b ? 1 : a < b || a > b ? 0 : NaN;
        break;
      case Op.Or:
        registers[to] = holds(a) || holds(b) ? 1 : a + b;
        break;
      case Op.And:
        registers[to] = a === 0 || b === 0 ? 0 : holds(a) && holds(b) ? 1 : NaN;
        break;
      case Op.Add:
        registers[to] = a + b;
        break;
      case Op.Subtract:
        registers[to] = a - b;
        break;
      case Op.Multiply:
        registers[to] = a * b;
        break;
      case Op.Divide:
        registers[to] = b === 0 ? NaN : a / b;
        break;
      case Op.Less:
        registers[to] = a < b ? 1 : a >= b ? 0 : NaN;
        break;
      case Op.LessOrEqual:
        registers[to] = a <= b ? 1 : a > b ? 0 : NaN;
        break;
      case Op.When:
        registers[to] = holds(a) ? b : NaN;
        break;
      case Op.First:
        registers[to] = Number.isNaN(a) ? b : a;
        break;
      case Op.Max:
        registers[to] = Math.max(a, b);
        break;
      case Op.Min:
        registers[to] = Math.min(a, b);
        break;
      case Op.Not:
        registers[to] = a === 0 ? 1 : holds(a) ? 0 : NaN;
        break;
      case Op.Known:
        registers[to] = Number.isNaN(a) ? 0 : 1;
        break;
      case Op.Abs:
        registers[to] = Math.abs(a);
        break;
      default:
        registers[to] = Number.isNaN(a) || !Number.isFinite(a ** b) ? NaN : a ** b;
        break;
    }
  }
}
