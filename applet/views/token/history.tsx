import type { JSX } from 'preact';
import { readFields } from '../../../protocol/escape.js';
import type { TokenState } from '../../../protocol/state.js';
import { formatTime, parseDuration, parseTime } from '../../../protocol/time.js';
import { useAnswer, useEvents } from '../../link/hooks.js';
import { link } from '../../link/link.js';
import { useChanges } from '../../model/changing.js';
import { clock } from '../../model/clock.js';
import type { LoggedEvent } from '../../model/event-log.js';
import { lengthOfTime, timeOfDay } from '../../model/format.js';
import { route } from '../../model/route.js';
import { stretchesOf } from '../../model/timeline.js';
import { toneClass, toneName } from '../../model/tone.js';
import { Card } from '../../parts/card.js';
import { Choice } from '../../parts/controls.js';
import { EventList } from '../../parts/events.js';
import { Time } from '../../parts/time.js';

const RANGES = ['Auto', '1h', '24h', '7d', '30d'];
const MOST_CHANGES = 2000;
const REFRESH_MS = 15_000;

interface Props {
  state: TokenState;
  /** The argument of SINCE. */
  since: string;
}

function Timeline({ state, since, changes }: Props & { changes: readonly LoggedEvent[] }): JSX.Element {
  useChanges(clock);
  const to = link.phase === 'live' ? clock.now : link.lastHeard;
  const from = parseTime(since, to) ?? to;
  const length = Math.max(1, to - from);
  const share = (time: number): string => `${(100 * time) / length}%`;
  return (
    <>
      <div class="timeline" role="img" aria-label="The status over time; the changes are listed below">
        {stretchesOf(state, changes, from, to).map((stretch, index) => (
          <span
            key={index}
            class={toneClass(state.idle && stretch.status === 'DOWN' ? 'IDLE' : stretch.status)}
            style={{ right: share(to - stretch.to), width: share(stretch.to - stretch.from) }}
            title={`${toneName(stretch.status)} for ${lengthOfTime(stretch.to - stretch.from)} from ${timeOfDay(stretch.from, to)}`}
          />
        ))}
      </div>
      <div class="timeline-axis">
        <Time time={from} />
        <Time time={from + length / 2} />
        <Time time={to} />
      </div>
    </>
  );
}

function Availability({ state: { token, status }, since }: Props): JSX.Element {
  const uptime = useAnswer(
    (signal) => link.ask(`UPTIME ${token} SINCE ${since}`, { signal }),
    [token, status, since],
    REFRESH_MS,
  );
  const [line = ''] = uptime.value ?? [];
  const percent = Number(line.split(' ')[1]);
  const shares = readFields(line).filter(([, length]) => (parseDuration(length) ?? 0) >= 1000);
  return (
    <p class="availability">
      <b>{Number.isFinite(percent) ? `${percent}%` : '–'}</b>
      <span>available</span>
      <span class="muted">
        {uptime.error ??
          shares.map(([name, length]) => `${name} ${lengthOfTime(parseDuration(length) ?? 0)}`).join(' · ')}
      </span>
    </p>
  );
}

/** The argument of SINCE. "Auto" is a day, or all that is known of a token younger than that. */
function sinceOf(range: string, { since }: TokenState, changes: readonly LoggedEvent[]): string {
  if (range !== 'Auto') return range;
  const firstKnown = Math.min(since, changes.at(-1)?.time ?? since, clock.now);
  return firstKnown > (parseTime('24h', clock.now) ?? 0) ? formatTime(firstKnown) : '24h';
}

export function HistoryCard({ state }: { state: TokenState }): JSX.Element {
  const chosen = RANGES.find((known) => known === route.query.range) ?? 'Auto';
  // Not limited to the range: the last change before it says what the range began with.
  const changes = useEvents({ command: 'CHANGES', pattern: state.token, limit: MOST_CHANGES });
  const since = sinceOf(chosen, state, changes.events ?? []);
  const ranges = (
    <Choice label="Range" options={RANGES} value={chosen} onChoose={(each) => route.refine({ range: each })} />
  );
  return (
    <Card title="History" tools={ranges}>
      <div class="padded">
        <Availability state={state} since={since} />
        <Timeline state={state} changes={changes.events ?? []} since={since} />
      </div>
      <EventList {...changes} own={state.token} first={6} none="Its status has not changed." />
    </Card>
  );
}
