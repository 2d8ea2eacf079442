import type { JSX } from 'preact';
import { CommandError } from '../../../protocol/errors.js';
import { readFields } from '../../../protocol/escape.js';
import type { TokenState } from '../../../protocol/state.js';
import { parseDuration } from '../../../protocol/time.js';
import { useAnswer } from '../../link/hooks.js';
import { link } from '../../link/link.js';
import { inWords, PERCENTAGES } from '../../model/format.js';
import { columnsOf, readPoints } from '../../model/series.js';
import { Card, Empty, Failure } from '../../parts/card.js';
import { Chart, type Plot } from './chart.js';

const REFRESH_MS = 5000;

interface Graph extends Pick<Plot, 'title' | 'unit'> {
  /** Each line's informational, and its label. */
  lines: Readonly<Record<string, string>>;
}

const PORT_GRAPHS: readonly Graph[] = [
  { title: 'Traffic', unit: 'bit/s', lines: { inBps: 'In', outBps: 'Out' } },
  { title: 'Errors', unit: '/s', lines: { errorRate: 'Errors' } },
];

/** Any informational may have a series; the daemon says which do not. */
function graphsOf({ informationals }: TokenState): readonly Graph[] {
  if (informationals.includes('inBps')) return PORT_GRAPHS;
  return informationals.map((name) => ({
    title: inWords(name),
    unit: PERCENTAGES.includes(name) ? '%' : '',
    lines: { [name]: name },
  }));
}

async function readPlots(state: TokenState, signal: AbortSignal): Promise<Plot[]> {
  const plots: Plot[] = [];
  const why = Object.fromEntries((await link.ask(`WHY ${state.token}`, { signal })).flatMap(readFields));
  const interval = (parseDuration(why.interval ?? '') ?? 0) / 1000;
  for (const { title, unit, lines } of graphsOf(state)) {
    try {
      const series = [];
      for (const name of Object.keys(lines))
        series.push(readPoints(await link.ask(`SERIES ${state.token}/${name}`, { signal })));
      plots.push({ title, unit, labels: Object.values(lines), columns: columnsOf(series, interval) });
    } catch (error) {
      if (!(error instanceof CommandError && error.code === 'no-such-informational')) throw error;
    }
  }
  return plots;
}

export function Graphs({ state }: { state: TokenState }): JSX.Element | null {
  const { value: plots = [], error } = useAnswer(
    (signal) => readPlots(state, signal),
    [state.informationals.join()],
    REFRESH_MS,
  );
  if (error !== undefined && graphsOf(state) === PORT_GRAPHS) {
    return (
      <Card title="Traffic">
        <Failure error={error} />
      </Card>
    );
  }
  if (plots.length === 0) return null;
  return (
    <div class="graphs">
      {plots.map((plot) =>
        plot.columns[0].length > 0 ? (
          <Chart key={plot.title} plot={plot} />
        ) : (
          <Card key={plot.title} title={plot.title}>
            <Empty>No readings yet.</Empty>
          </Card>
        ),
      )}
    </div>
  );
}
