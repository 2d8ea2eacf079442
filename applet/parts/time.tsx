import type { JSX } from 'preact';
import { formatTime } from '../../protocol/time.js';
import { link } from '../link/link.js';
import { useChanges } from '../model/changing.js';
import { clock } from '../model/clock.js';
import { lengthOfTime, timeOfDay } from '../model/format.js';

function exactly(time: number): string | undefined {
  return Number.isNaN(time) ? undefined : formatTime(time);
}

/** It stands still while the connection is lost: no one knows that the state has lasted. */
export function Age({ since }: { since: number }): JSX.Element {
  useChanges(clock);
  const now = link.phase === 'live' ? clock.now : link.lastHeard;
  return <time title={exactly(since)}>{lengthOfTime(now - since)}</time>;
}

export function Time({ time }: { time: number }): JSX.Element {
  return (
    <time dateTime={exactly(time)} title={exactly(time)}>
      {timeOfDay(time, clock.now)}
    </time>
  );
}
