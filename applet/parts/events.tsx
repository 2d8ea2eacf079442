import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { readFields, readText } from '../../protocol/escape.js';
import { readChange } from '../../protocol/events.js';
import type { Events } from '../link/hooks.js';
import { burstsOf } from '../model/bursts.js';
import type { LoggedEvent } from '../model/event-log.js';
import { count } from '../model/format.js';
import { toneName } from '../model/tone.js';
import { Empty, Failure, TokenLink, useFirst } from './card.js';
import { Icon } from './icon.js';
import { Mark } from './status.js';
import { Time } from './time.js';

export interface TrapText {
  name: string;
  from: string;
  varbinds: [key: string, value: string][];
}

export function trapText({ text }: LoggedEvent): TrapText {
  const [from, ...varbinds] = readFields(text);
  return { name: text.split(' ', 1)[0] ?? '', from: from?.[1] ?? '', varbinds };
}

export function Varbinds({ varbinds }: Pick<TrapText, 'varbinds'>): JSX.Element {
  return (
    <>
      {varbinds.map(([key, value], index) => (
        <span class="varbind" key={index}>
          <span class="muted">{key}&nbsp;=&nbsp;</span>
          <bdi>{value}</bdi>{' '}
        </span>
      ))}
    </>
  );
}

function described(event: LoggedEvent): [sign: JSX.Element, headline: string, detail: JSX.Element | string] {
  if (event.prefix === 'CHANGE') {
    const { to, reason } = readChange(event.text);
    return [<Mark tone={to} />, toneName(to), reason];
  }
  if (event.prefix === 'HIST') {
    const { name, varbinds } = trapText(event);
    return [<Icon name="trap" />, name, <Varbinds varbinds={varbinds} />];
  }

  const [user = '', command = ''] = event.text.split(' ', 2);
  const { result, detail = '', error, reason = '' } = Object.fromEntries(readFields(event.text));
  if (command === 'GAP') return [<Mark tone="UNKNOWN" />, 'Events lost', reason];
  const headline = `${command} by ${readText(user)}${result === 'ok' ? '' : `, ${result}`}`;
  return [<Icon name="user" />, headline, error ?? readText(detail)];
}

interface Props extends Events {
  /** Left unnamed, since the page is about it. */
  own?: string;
  first: number;
  none: string;
}

/** Changes, actions or traps, newest first. */
export function EventList({ events, error, own, first, none }: Props): JSX.Element {
  const [shown, more] = useFirst(
    useMemo(() => burstsOf(events ?? []), [events]),
    first,
  );
  if (error !== undefined) return <Failure error={error} />;
  if (shown.length === 0) return <Empty>{events ? none : 'Loading…'}</Empty>;
  return (
    <>
      <ol class="events">
        {shown.map(({ event, others }) => {
          const [sign, headline, detail] = described(event);
          return (
            <li key={event.id}>
              {sign}
              <span class="event-head">
                {event.token !== own && (
                  <span class="event-subject">
                    <TokenLink token={event.token} />
                    {others > 0 && <span class="muted"> and {count(others)} more</span>}
                  </span>
                )}{' '}
                <span>{headline}</span>
              </span>
              <Time time={event.time} />
              <span class="event-detail">{detail}</span>
            </li>
          );
        })}
      </ol>
      {more}
    </>
  );
}
