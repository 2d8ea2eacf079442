import { parentOid } from '../../snmp/mib/definition.js';
import type { Definition } from '../../snmp/mib/index.js';
import { print, printError } from '../mib/terminal.js';
import { Progress } from '../progress.js';
import { instanceText } from './oid-output.js';
import type { ToolLetters } from './tool-flags.js';
import type { Tool } from './tool.js';
import { valueOutput } from './value-output.js';
import { repetitions, WALK_LIMITS } from './walk.js';

export const TABLE_LETTERS: ToolLetters = {
  b: true,
  B: true,
  h: true,
  H: true,
  i: true,
  l: true,
  f: /^[^]{1,4}$/,
  r: /^\d+/,
  w: /^\d+/,
};

const PROGRESS_MS = 200;

/** A column as it is printed: the heading, then a cell for each row. */
type Column = string[];

function withoutSharedPrefix(names: readonly string[]): string[] {
  const [first = ''] = names;
  let length = 0;
  while (names.every((name) => length < name.length - 1 && name[length] === first[length])) length++;
  return names.map((name) => name.slice(names.length > 1 ? length : 0));
}

function padded(column: Column, left: boolean): Column {
  const width = column.reduce((widest, cell) => Math.max(widest, cell.length), 0);
  return column.map((cell) => (left ? cell.padEnd(width) : cell.padStart(width)));
}

/** Splits padded columns into runs that each fit in `room`, with at least one column in a run. */
function fitted(columns: readonly Column[], room: number): Column[][] {
  const parts: Column[][] = [];
  let used = 0;
  for (const column of columns) {
    const width = (column[0]?.length ?? 0) + 1;
    if (parts.length === 0 || used + width > room) {
      parts.push([]);
      used = 0;
    }
    parts.at(-1)?.push(column);
    used += width;
  }
  return parts;
}

function tableLines(title: string, index: Column[], columns: Column[], letters: ReadonlyMap<string, string>): string[] {
  const separator = letters.get('f');
  const align = (column: Column): Column => (separator === undefined ? padded(column, letters.has('l')) : column);
  const lead = index.map(align);
  const width = separator === undefined ? Number(letters.get('w')) || Infinity : Infinity;
  return fitted(columns.map(align), width - (lead[0]?.[0]?.length ?? 0)).flatMap((part, position) => {
    const margin = separator === undefined && lead.length === 0 ? ' ' : '';
    const [heading = '', ...rows] = (part[0] ?? []).map(
      (_, row) => margin + [...lead, ...part].map((column) => column[row]).join(separator ?? ' '),
    );
    const titles =
      position === 0 ? [`SNMP table: ${title}`, ''] : ['', `SNMP table ${title}, part ${position + 1}`, ''];
    return [...(letters.has('H') ? [] : [...titles, heading]), ...(letters.has('h') ? [] : rows)];
  });
}

function isReadable({ access }: Definition): boolean {
  return access !== 'not-accessible' && access !== 'accessible-for-notify';
}

export async function table(tool: Tool, name: string, letters: ReadonlyMap<string, string>): Promise<void> {
  const { mib } = tool;
  const oid = tool.resolve(name);
  const definitions = mib.columns(oid).filter(isReadable);
  const [first] = definitions;
  if (!first) throw new Error(`Was that a table? ${tool.name(oid)} is none in the loaded MIBs; -M <folder> adds more`);
  const title = tool.name(parentOid(parentOid(first.oid)));

  const progress = new Progress();
  const ticker = setInterval(() => progress.show(`${title}: ${tool.manager.stats().received} replies`), PROGRESS_MS);
  const { rows, partial } = await tool
    .session({ bulk: !letters.has('B'), ...repetitions(letters) })
    .table(
      definitions.map((column) => column.oid),
      WALK_LIMITS,
    )
    .finally(() => {
      clearInterval(ticker);
      progress.clear();
    });

  const style = { ...tool.style, quick: true };
  const names = definitions.map((column) => column.name);
  const columns = (letters.has('b') ? withoutSharedPrefix(names) : names).map((heading, position) => [
    heading,
    // A line break in a value would pass for another row.
    ...rows.map(({ cells }) =>
      cells[position] ? valueOutput(mib, cells[position], style).replace(/ ?[\n-\r]+/g, ' ') : '?',
    ),
  ]);
  const index = ['index', ...rows.map((row) => instanceText(mib, first, row.index, style).replace(/^\./, ''))];
  if (rows.length === 0 && !letters.has('h')) await print([`${title}: No entries`]);
  else await print(tableLines(title, letters.has('i') ? [index] : [], columns, letters));
  if (!partial) return;
  printError([`The table is partial: it stopped after ${rows.length} rows.`]);
  throw partial;
}
