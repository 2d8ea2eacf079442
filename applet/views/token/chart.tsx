import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { useChanges } from '../../model/changing.js';
import { clock } from '../../model/clock.js';
import { scaled } from '../../model/format.js';
import type { Columns } from '../../model/series.js';
import { theme } from '../../model/theme.js';
import { Card } from '../../parts/card.js';
import { Time } from '../../parts/time.js';

const HEIGHT = 170;
const SHORTEST_SPAN_SECONDS = 60;

export interface Plot {
  title: string;
  unit: string;
  labels: readonly string[];
  columns: Columns;
}

function valueText(value: number | null | undefined, unit: string): string {
  if (value === null || value === undefined) return '–';
  return unit === '%' ? `${Number(value.toFixed(1))}%` : scaled(value, unit);
}

/** A canvas cannot read the style sheet, so a colour is resolved on an element first. */
function colourOf(element: HTMLElement, name: string): string {
  element.style.color = `var(${name})`;
  return getComputedStyle(element).color;
}

function optionsFor({ unit, labels }: Plot, frame: HTMLElement, onCursor: (index?: number) => void): uPlot.Options {
  const axis: uPlot.Axis = {
    stroke: colourOf(frame, '--muted'),
    font: `11px ${getComputedStyle(frame).fontFamily}`,
    grid: { stroke: colourOf(frame, '--line'), width: 1 },
    ticks: { show: false },
  };
  const clockText = (seconds: number, step: number): string =>
    new Date(seconds * 1000).toTimeString().slice(0, step < 60 ? 8 : 5);
  const line = (label: string, index: number): uPlot.Series => {
    const stroke = colourOf(frame, `--series-${index + 1}`);
    const look = index === 0 ? { fill: stroke.replace('rgb(', 'rgba(').replace(')', ', 0.12)') } : { dash: [5, 3] };
    // A reading between two gaps has no line, so it needs a dot.
    const filter = ({ data }: uPlot): number[] => {
      const values = Array.from(data[index + 1] ?? [], (value) => value ?? null);
      return [...values.keys()].filter(
        (at) => values[at] !== null && (values[at - 1] ?? values[at + 1] ?? null) === null,
      );
    };
    return { label, stroke, width: 1.5, points: { show: false, size: 4, fill: stroke, filter }, ...look };
  };
  return {
    width: frame.clientWidth,
    height: HEIGHT,
    padding: [10, 22, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false } },
    hooks: { setCursor: [({ cursor }) => onCursor(cursor.idx ?? undefined)] },
    scales: {
      // The axis runs to now, so readings that have stopped do not look current.
      x: { range: (_plot, least) => [Math.min(least, clock.now / 1000 - SHORTEST_SPAN_SECONDS), clock.now / 1000] },
      y: {
        range: (_plot, least, most) => [
          Math.min(0, least * 1.1),
          unit === '%' ? Math.max(100, most) : Math.max(1, most * 1.1),
        ],
      },
    },
    axes: [
      {
        ...axis,
        size: 26,
        space: 64,
        values: (_plot, times, _axis, _space, step) => times.map((time) => clockText(time, step)),
      },
      {
        ...axis,
        size: 52,
        values: (_plot, values) => values.map((value) => valueText(value, unit === '%' ? unit : '')),
      },
    ],
    series: [{}, ...labels.map(line)],
  };
}

export function Chart({ plot }: { plot: Plot }): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const chart = useRef<uPlot>();
  const [pointed, setPointed] = useState<number>();
  const look = useChanges(theme);
  useEffect(() => {
    const element = frame.current;
    if (!element) return undefined;
    const made = (chart.current = new uPlot(optionsFor(plot, element, setPointed), plot.columns, element));
    const observer = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height: HEIGHT }));
    observer.observe(element);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [look]);
  useEffect(() => chart.current?.setData(plot.columns), [plot]);

  const [times, ...series] = plot.columns;
  const at = pointed ?? times.length - 1;
  const legend = plot.labels.map((label, index) => (
    <span key={label} class={`series series-${index + 1}`}>
      {series.length > 1 && label} <b>{valueText(series[index]?.[at], plot.unit)}</b>
    </span>
  ));
  return (
    <Card
      title={plot.title}
      note={<Time time={(times[at] ?? NaN) * 1000} />}
      tools={<span class="legend">{legend}</span>}
    >
      <div class="chart" ref={frame} role="img" aria-label={`${plot.title} over time`} />
    </Card>
  );
}
