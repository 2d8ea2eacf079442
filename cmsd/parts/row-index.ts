const ONE_ARC = /^\d{1,10}$/;

/** Finds a table's rows by their index. Most tables have a one-arc index, which needs no string and no map. */
export class RowIndex {
  private readonly arcs: Uint32Array | undefined;
  private readonly texts: readonly string[] = [];
  private readonly byText: Map<string, number> | undefined;

  /** `indexes` are in OID order. */
  constructor(indexes: readonly string[]) {
    if (indexes.every((index) => ONE_ARC.test(index) && Number(index) < 2 ** 32)) {
      this.arcs = Uint32Array.from(indexes, Number);
    } else {
      this.texts = indexes;
      this.byText = new Map(indexes.map((index, row) => [index, row]));
    }
  }

  get isNumeric(): boolean {
    return this.arcs !== undefined;
  }

  textOf(row: number): string {
    return this.arcs ? String(this.arcs[row]) : (this.texts[row] ?? '');
  }

  /** -1 when there is none. */
  findText(index: string): number {
    if (this.byText) return this.byText.get(index) ?? -1;
    return ONE_ARC.test(index) ? this.findArc(Number(index), 0) : -1;
  }

  /** -1 when there is none. A sweep goes in order, so it knows the `likely` row. */
  findArc(arc: number, likely: number): number {
    const { arcs } = this;
    if (!arcs) return this.findText(String(arc));
    if (likely < arcs.length && arcs[likely] === arc) return likely;
    for (let low = 0, high = arcs.length - 1; low <= high;) {
      const middle = (low + high) >>> 1;
      const found = arcs[middle] ?? 0;
      if (found === arc) return middle;
      if (found < arc) low = middle + 1;
      else high = middle - 1;
    }
    return -1;
  }
}
