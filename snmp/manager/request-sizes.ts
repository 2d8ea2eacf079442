export interface Shape {
  bulk: boolean;
  /** The most varbinds to ask for in the reply to a GETBULK. */
  cells: number;
  /** The most names in one request. */
  width: number;
}

/** Calls without trouble before larger requests are tried again. It doubles each time they fail again. */
const FIRST_PATIENCE = 16;
const MAX_PATIENCE = 4096;
const FIRST_BULK_CELLS = 4;
/** A limit that has grown to this is lifted. */
const UNLIMITED_FROM = 128;

/** How large a request one device can take. It shrinks on trouble and creeps back, so no accident lasts for ever. */
export class RequestSizes implements Shape {
  bulk: boolean = true;
  cells: number = Infinity;
  width: number = Infinity;
  /** During a trial of larger sizes, the ones known to work. */
  private safe: Shape | undefined;
  private calm: number = 0;
  private patience: number = FIRST_PATIENCE;

  /** Call once at the start of each GET or sweep. */
  begin(): void {
    const limited = !this.bulk || this.cells < Infinity || this.width < Infinity;
    if (!limited && !this.safe) return;
    // A trial that no request has needed for a whole spell counts as passed.
    if (++this.calm < this.patience * (this.safe ? 2 : 1)) return;
    this.calm = this.patience;
    this.safe = undefined;
    if (!limited) return;
    this.safe = this.snapshot();
    this.cells = this.bulk ? doubled(this.cells) : FIRST_BULK_CELLS;
    this.width = doubled(this.width);
    this.bulk = true;
  }

  isTrial(asked: Shape): boolean {
    const { safe } = this;
    if (!safe) return false;
    return asked.width > safe.width || (asked.bulk && (!safe.bulk || asked.cells > safe.cells));
  }

  answered(asked: Shape): void {
    // `calm` stays where it is, so the next call takes the next step up.
    if (this.isTrial(asked)) this.safe = undefined;
  }

  /** Takes a step down from a request that failed, dividing by `factor`. False when there is nothing smaller. */
  shrink(asked: Shape, factor: number): boolean {
    if (!asked.bulk || asked.cells <= 1) return asked.bulk ? this.giveUpBulk(asked) : this.narrow(asked, factor);
    if (!this.endTrial(asked)) this.cells = Math.min(this.cells, Math.max(1, Math.floor(asked.cells / factor)));
    return true;
  }

  giveUpBulk(asked: Shape): true {
    if (!this.endTrial(asked)) this.bulk = false;
    return true;
  }

  snapshot(): Shape {
    return { bulk: this.bulk, cells: this.cells, width: this.width };
  }

  /** For when the trouble turns out to lie in one value, not in the size. */
  restore({ bulk, cells, width }: Shape): void {
    this.bulk = bulk;
    this.cells = cells;
    this.width = width;
  }

  quirks(): string[] {
    const { bulk, cells, width } = this.safe ?? this;
    const quirks = bulk ? [] : ['GETBULK fails, so GETNEXT is used'];
    if (bulk && cells < Infinity) quirks.push(`GETBULK is limited to ${cells} values a reply`);
    if (width < Infinity) quirks.push(`requests are limited to ${width} ${width === 1 ? 'OID' : 'OIDs'}`);
    return quirks;
  }

  private narrow(asked: Shape, factor: number): boolean {
    if (asked.width <= 1) return false;
    if (!this.endTrial(asked)) this.width = Math.min(this.width, Math.ceil(asked.width / factor));
    return true;
  }

  /** True when the failed request was a trial, and the safe sizes are back. */
  private endTrial(asked: Shape): boolean {
    const { safe } = this;
    const wasTrial = this.isTrial(asked);
    if (this.calm >= this.patience) this.patience = Math.min(this.patience * 2, MAX_PATIENCE);
    if (safe) this.restore(safe);
    this.safe = undefined;
    this.calm = 0;
    return wasTrial;
  }
}

function doubled(limit: number): number {
  return limit * 2 >= UNLIMITED_FROM ? Infinity : limit * 2;
}
