import { compileFormula, type Emitter, type Labels } from './formula.js';
import { type Condition, Op, type Program } from './machine.js';

/** Gathers the formulas of one part. The first registers are its named values, in the order in which they are added. */
export class Assembler implements Emitter {
  readonly values: { name: string; labels: Labels | undefined; polled: boolean }[] = [];
  private readonly initial: number[];
  /** Steps for named values that depend on facts alone, and so need not run at each poll. */
  private readonly atDiscovery: number[] = [];
  private readonly atPoll: number[] = [];
  private readonly filters: number[] = [];
  /** The registers whose content changes from poll to poll. */
  private readonly moving: Set<number> = new Set();
  private steps: number[] = [];

  constructor(valueCount: number) {
    this.initial = new Array<number>(valueCount).fill(NaN);
  }

  constant(value: number): number {
    return this.initial.push(value) - 1;
  }

  step(op: Op, a: number, b: number = a): number {
    const result = this.constant(NaN);
    this.steps.push(op, result, a, b);
    if (this.moving.has(a) || this.moving.has(b)) this.moving.add(result);
    return result;
  }

  /** A value that is read from the device. */
  input(name: string, labels: Labels | undefined, polled: boolean): number {
    const register = this.values.push({ name, labels, polled }) - 1;
    if (polled) this.moving.add(register);
    return register;
  }

  formula(name: string, text: string): void {
    this.steps = [];
    let result = 0;
    try {
      result = compileFormula(text, this);
    } finally {
      // A formula that is wrong still has its name, so that those after it get no error of their own.
      const polled = this.moving.has(result);
      const register = this.input(name, this.values[result]?.labels, polled);
      if (this.steps.length > 0) this.steps[this.steps.length - 3] = register;
      else this.steps.push(Op.First, register, result, result);
      (polled ? this.atPoll : this.atDiscovery).push(...this.steps);
    }
  }

  /** Gives the register that says whether the condition holds, once the discovery's program has run. */
  filter(text: string): number {
    const { register, program } = this.condition(text);
    this.filters.push(...program);
    return register;
  }

  /** A condition with a program of its own, so that it costs nothing while an earlier one holds. */
  condition(text: string): Condition {
    this.steps = [];
    const register = compileFormula(text, this);
    return { register, program: Int32Array.from(this.steps) };
  }

  finish(): { registers: Float64Array; discoveryProgram: Program; pollProgram: Program } {
    return {
      registers: Float64Array.from(this.initial),
      discoveryProgram: Int32Array.from([...this.atDiscovery, ...this.atPoll, ...this.filters]),
      pollProgram: Int32Array.from(this.atPoll),
    };
  }
}
