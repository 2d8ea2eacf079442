import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { CommandName } from '../../../protocol/commands.js';
import { readFields, readText } from '../../../protocol/escape.js';
import { counted } from '../../model/format.js';
import { Failure, useFirst } from '../../parts/card.js';
import { downloadCsv } from '../../parts/download.js';
import { Icon } from '../../parts/icon.js';

export interface Result {
  command: CommandName;
  lines: readonly string[];
  /** Why it ended early; the lines before that still count. */
  error?: string | undefined;
}

export function readVarbind(line: string): [name: string, value: string] {
  const [name = '', value = ''] = line.split(/ = ?(.*)/);
  return [readText(name), readText(value)];
}

/** A row of a device's table may lack any of the columns. */
function tabulate({ command, lines }: Result): [headings: string[], rows: string[][]] {
  if (command !== 'TABLE') return [['Object', 'Value'], lines.map(readVarbind)];
  const rows = lines.map((line) => new Map(readFields(line)));
  const headings = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  return [headings, rows.map((row) => headings.map((heading) => row.get(heading) ?? ''))];
}

export function ResultTable({ result, onPick }: { result: Result; onPick(object: string): void }): JSX.Element {
  const [headings, rows] = useMemo(() => tabulate(result), [result]);
  const [shown, more] = useFirst(rows, 200);
  const isTable = result.command === 'TABLE';
  const cell = (text: string, column: number): JSX.Element => (
    <td key={column}>
      {column === 0 && !isTable ? (
        <button class="link" title="Use as the object" onClick={() => onPick(text)}>
          {text}
        </button>
      ) : (
        text
      )}
    </td>
  );
  return (
    <>
      <Failure error={result.error} />
      {rows.length > 0 && (
        <div class="table-frame" tabIndex={0}>
          <table class={isTable ? 'wide' : 'varbinds'}>
            <thead>
              <tr>
                {headings.map((heading) => (
                  <th key={heading}>{heading}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {shown.map((row, index) => (
                <tr key={index}>{row.map(cell)}</tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      {more}
      <footer>
        {counted(rows.length, isTable ? 'row' : 'value')}
        <button
          class="button small"
          disabled={rows.length === 0}
          onClick={() => downloadCsv('snmp', [headings, ...rows])}
        >
          <Icon name="download" />
          CSV
        </button>
      </footer>
    </>
  );
}
