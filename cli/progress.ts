const REDRAW_MS = 100;
/** Work that ends sooner than this never shows a line. */
const QUIET_START_MS = 300;
const ERASE_LINE = '\r\x1b[K';

export interface ProgressStream {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

/** One line that is redrawn in place while long work runs. It shows on a terminal only, so pipes and logs stay clean. */
export class Progress {
  private nextDraw: number;
  private visible = false;

  constructor(
    private readonly stream: ProgressStream = process.stderr,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.nextDraw = now() + QUIET_START_MS;
  }

  /** Cheap enough to call for every item. */
  show(text: string): void {
    if (!this.stream.isTTY || this.now() < this.nextDraw) return;
    this.nextDraw = this.now() + REDRAW_MS;
    this.visible = true;
    // A line that wrapped could not be erased.
    const fitted = text.replace(/[\x00-\x1f\x7f-\x9f]/g, ' ').slice(0, (this.stream.columns || 80) - 1);
    this.stream.write(ERASE_LINE + fitted);
  }

  /** Call before printing anything else, and at the end. */
  clear(): void {
    if (this.visible) this.stream.write(ERASE_LINE);
    this.visible = false;
  }
}
