import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 8;

/** Lets long work share the event loop: `if (pace.due) await pace.rest()`. */
export class Pace {
  private started: number = performance.now();

  get due(): boolean {
    return performance.now() - this.started > SLICE_MS;
  }

  async rest(): Promise<void> {
    await nextTurn();
    this.started = performance.now();
  }
}

export async function forEachPaced<Item>(items: Iterable<Item>, work: (item: Item) => void): Promise<void> {
  const pace = new Pace();
  let count = 0;
  for (const item of items) {
    work(item);
    if (++count % 128 === 0 && pace.due) await pace.rest();
  }
}
