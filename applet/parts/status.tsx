import type { JSX } from 'preact';
import type { TokenState } from '../../protocol/state.js';
import { count } from '../model/format.js';
import type { TreeNode } from '../model/token-tree.js';
import { type Tally, type Tone, toneClass, toneName, TONES, totalOf } from '../model/tone.js';
import { Icon } from './icon.js';

const DISC = 'M8 1.5a6.5 6.5 0 100 13 6.5 6.5 0 000-13z';
const RING = 'M8 2.2a5.8 5.8 0 100 11.6 5.8 5.8 0 000-11.6z';

/** Each tone has a shape of its own, so that colour is never the only sign: a filled outline, and strokes on it. */
const SHAPES: Readonly<Record<Tone, [fill: string, strokes: string]>> = {
  UP: [DISC, 'M5.2 8.2l2 2 3.6-4.2'],
  WARNING: ['M6.8 1.9a1.4 1.4 0 012.4 0l6 10.4a1.4 1.4 0 01-1.2 2.1H2a1.4 1.4 0 01-1.2-2.1z', 'M8 5.7v3.3M8 11.7v.1'],
  CRITICAL: [
    'M7 .9a1.4 1.4 0 012 0L15.1 7a1.4 1.4 0 010 2L9 15.1a1.4 1.4 0 01-2 0L.9 9a1.4 1.4 0 010-2z',
    'M8 4.7v3.8M8 11.2v.1',
  ],
  DOWN: [
    'M4 1.5h8A2.5 2.5 0 0114.5 4v8a2.5 2.5 0 01-2.5 2.5H4A2.5 2.5 0 011.5 12V4A2.5 2.5 0 014 1.5z',
    'M5.6 5.6l4.8 4.8M10.4 5.6l-4.8 4.8',
  ],
  STOPPED: [DISC, 'M6.4 5.7v4.6M9.6 5.7v4.6'],
  UNREACHABLE: ['', `${RING}M4 12l8-8`],
  UNKNOWN: [DISC, 'M6.2 6.3a1.8 1.8 0 112.6 1.6c-.6.3-.8.6-.8 1M8 11.4v.1'],
  IDLE: ['', `${RING}M6 8h4`],
};

/** `named` when no word beside it says the same. */
export function Mark({ tone, named = false }: { tone: Tone; named?: boolean }): JSX.Element {
  const [fill, strokes] = SHAPES[tone];
  return (
    <svg class={`mark ${toneClass(tone)}`} viewBox="0 0 16 16" role="img" aria-hidden={!named}>
      {named && <title>{toneName(tone)}</title>}
      {fill && <path class="mark-fill" d={fill} />}
      <path class={fill ? 'mark-cut' : 'mark-line'} d={strokes} />
    </svg>
  );
}

export function Badge({ tone }: { tone: Tone }): JSX.Element {
  return (
    <span class={`badge ${toneClass(tone)}`}>
      <Mark tone={tone} />
      {toneName(tone)}
    </span>
  );
}

export function Flags({ state: { ack, maintenance, flapping } }: { state: TokenState }): JSX.Element {
  return (
    <>
      {ack && (
        <span class="flag" title={`${ack.user}: ${ack.note}`}>
          <Icon name="check" />
          Acknowledged
        </span>
      )}
      {maintenance && (
        <span class="flag" title={`${maintenance.user}: ${maintenance.note}`}>
          <Icon name="time" />
          Maintenance
        </span>
      )}
      {flapping && (
        <span class="flag">
          <Icon name="flapping" />
          Flapping
        </span>
      )}
    </>
  );
}

/** How many problems lie below a node, in the shape and colour of the worst. */
export function ProblemCount({ node }: { node: TreeNode }): JSX.Element | null {
  const worst = node.worstProblem;
  if (!worst) return null;
  return (
    <span class={`problem-count ${toneClass(worst)}`} title="Problems below">
      <Mark tone={worst} named />
      {count(totalOf(node.problems))}
    </span>
  );
}

export function ToneBar({ tally }: { tally: Tally }): JSX.Element {
  const present = TONES.filter((tone) => tally[tone] > 0);
  const label = present.map((tone) => `${count(tally[tone])} ${tone.toLowerCase()}`).join(', ');
  return (
    <div class="tone-bar" role="img" aria-label={label} title={label}>
      {present.map((tone) => (
        <span key={tone} class={toneClass(tone)} style={{ flexGrow: tally[tone] }} />
      ))}
    </div>
  );
}
