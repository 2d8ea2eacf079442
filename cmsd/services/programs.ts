import { type ProgramResult, runProgram, type RunOptions } from '../../daemon/run-program.js';

/** Runs check commands, only so many at once. Each check waits at most once, which bounds the queue. */
export class Programs {
  limit: number = 1;
  running: number = 0;
  private readonly queue: (() => void)[] = [];

  get waiting(): number {
    return this.queue.length;
  }

  /** The timeout counts from the program's start. */
  async run(command: readonly string[], options: RunOptions): Promise<ProgramResult> {
    await new Promise<void>((resolve) => {
      this.queue.push(resolve);
      this.admit();
    });
    try {
      return await runProgram(command, options);
    } finally {
      this.running--;
      this.admit();
    }
  }

  private admit(): void {
    for (; this.running < this.limit && this.queue.length > 0; this.running++) this.queue.shift()?.();
  }
}
