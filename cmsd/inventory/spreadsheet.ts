import { CsvError, parse } from 'csv-parse/sync';
import { ConfigError } from '../../daemon/config/error.js';
import { readUserFile } from '../../daemon/config/yaml-file.js';

const DELIMITERS = [',', ';', '\t', '|'];
/** The starts of a zip file (xlsx, ods) and of an old Excel file, as they read once decoded. */
const WORKBOOK = /^(PK\x03\x04|ÐÏ\x11à)/;
const INVISIBLE_EDGES = /^[\s\0\p{Cf}]+|(?<![\s\0\p{Cf}])[\s\0\p{Cf}]+$/gu;

export interface Row {
  /** Where the row starts in the file. */
  line: number;
  cells: string[];
}

export interface Sheet {
  header: Row;
  /** Those under the header that are neither blank nor comments. */
  rows: Row[];
}

/** Undoes what spreadsheets add: invisible characters, and the `="..."` or `'` that keeps a value as text. */
function cleanCell(cell: string): string {
  const visible = cell.replace(INVISIBLE_EDGES, '');
  return visible.replace(/^="(.*)"$|^"(.*)"$|^'([^']*)$/s, '$1$2$3').trim();
}

/** The rows as far as they can be read, and the line of a quote that is never closed. */
function readRows(source: string, delimiter: string): { rows: Row[]; openQuote?: number } {
  const rows: Row[] = [];
  let line = 1;
  const keep = (cells: string[], { lines }: { lines: number }): undefined => {
    rows.push({ line, cells: cells.map(cleanCell) });
    line = lines + 1;
  };
  try {
    parse(source, { delimiter, ltrim: true, relax_column_count: true, relax_quotes: true, on_record: keep });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return { rows, openQuote: line };
  }
  return { rows };
}

function hasContent({ cells }: Row): boolean {
  return cells.some((cell) => cell !== '') && !/^#\D/.test(`${cells[0]} `);
}

/**
 * Reads a CSV file in any encoding and with any delimiter. The header is the first row in which `isHeading` knows two
 * cells, or failing that one, so a title above it does no harm. Throws a `ConfigError`; `expected` says there what a header looks like.
 */
export function readSheet(file: string, isHeading: (cell: string) => boolean, expected: string): Sheet {
  const source = readUserFile(file);
  const refuse = (message: string, line?: number): never => {
    throw new ConfigError([{ file, line, message }]);
  };
  if (WORKBOOK.test(source)) refuse('is a workbook, not a CSV file; save the sheet as CSV');
  const unclosed = (line: number): never =>
    refuse('a quote is never closed; close it, or write a quote in a value twice', line);
  let firstOpenQuote: number | undefined;
  for (const [least, delimiter] of [2, 1].flatMap((count) => DELIMITERS.map((each) => [count, each] as const))) {
    const { rows, openQuote } = readRows(source, delimiter);
    const at = rows.findIndex(({ cells }) => cells.filter(isHeading).length >= least);
    const header = rows[at];
    firstOpenQuote ??= openQuote;
    if (!header) continue;
    if (openQuote !== undefined) unclosed(openQuote);
    // Sheets that were printed in pages, or joined end to end, repeat their header.
    const heading = header.cells.join().toLowerCase();
    return {
      header,
      rows: rows.slice(at + 1).filter((row) => hasContent(row) && row.cells.join().toLowerCase() !== heading),
    };
  }
  if (firstOpenQuote !== undefined) unclosed(firstOpenQuote);
  return refuse(`${source.trim() === '' ? 'is empty' : 'has no header row'}; ${expected}`, 1);
}
