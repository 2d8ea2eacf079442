import { csvText } from '../model/csv.js';

const KEEP_MS = 60_000;

export function downloadCsv(name: string, rows: readonly (readonly string[])[]): void {
  const href = URL.createObjectURL(new Blob([csvText(rows)], { type: 'text/csv' }));
  Object.assign(document.createElement('a'), { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}
