import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { formatFields } from '../../../protocol/escape.js';
import { formatTime, parseTime } from '../../../protocol/time.js';
import { normalizeToken } from '../../../protocol/token.js';
import { useEvents } from '../../link/hooks.js';
import type { LoggedEvent } from '../../model/event-log.js';
import { count, counted } from '../../model/format.js';
import { route } from '../../model/route.js';
import { Empty, Failure } from '../../parts/card.js';
import { Choice, SearchBox } from '../../parts/controls.js';
import { downloadCsv } from '../../parts/download.js';
import { trapText } from '../../parts/events.js';
import { Icon } from '../../parts/icon.js';
import { Time } from '../../parts/time.js';
import { TrapTable } from './trap-table.js';

const RANGES = ['15m', '1h', '24h', '7d', 'All'];
const MOST_TRAPS = 10_000;

function filtered(traps: readonly LoggedEvent[], query: string): readonly LoggedEvent[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return traps;
  return traps.filter(({ token, text }) => {
    const line = `${token} ${text}`.toLowerCase();
    return words.every((word) => (/^-./.test(word) ? !line.includes(word.slice(1)) : line.includes(word)));
  });
}

function exportTraps(traps: readonly LoggedEvent[]): void {
  const rows = traps.toReversed().map((trap) => {
    const { name, from, varbinds } = trapText(trap);
    return [formatTime(trap.time), trap.token, name, from, formatFields(varbinds)];
  });
  downloadCsv('traps', [['time', 'token', 'trap', 'from', 'varbinds'], ...rows]);
}

function Chip({ clears, children }: { clears: string; children: JSX.Element | string }): JSX.Element {
  return (
    <button class="button" title="Remove this filter" onClick={() => route.refine({ [clears]: undefined })}>
      {children}
      <Icon name="close" />
    </button>
  );
}

export function TrapsView(): JSX.Element {
  const { q = '', token } = route.query;
  const since = RANGES.find((known) => known === route.query.since) ?? 'All';
  const until = parseTime(route.query.until ?? '', 0);
  const range = `${since === 'All' ? '' : `SINCE ${since}`} ${until === undefined ? '' : `UNTIL ${formatTime(until)}`}`;
  const pattern = token ? normalizeToken(token) : 'ALL';
  const { events, truncated, error } = useEvents({ command: 'HISTORY', pattern, range, limit: MOST_TRAPS });
  const [frozen, setFrozen] = useState<readonly LoggedEvent[]>();
  useEffect(() => setFrozen(undefined), [pattern, range]);
  const all = frozen ?? events;
  const traps = useMemo(() => filtered(all ?? [], q), [all, q]);
  const newest = frozen?.[0]?.time ?? 0;
  const waiting = frozen ? (events ?? []).filter(({ time }) => time > newest).length : 0;
  const older = (): void => route.refine({ until: formatTime((all?.at(-1)?.time ?? 0) + 1) });

  return (
    <div class="page fill">
      <section class="card traps" aria-label="Traps">
        <header class="toolbar">
          <SearchBox label="Filter; -word leaves out" value={q} onInput={(text) => route.refine({ q: text })} />
          {token && <Chip clears="token">{token}</Chip>}
          {until !== undefined && (
            <Chip clears="until">
              <span>
                Until <Time time={until} />
              </span>
            </Chip>
          )}
          <Choice label="Range" options={RANGES} value={since} onChoose={(each) => route.refine({ since: each })} />
          <button
            class={frozen ? 'button primary end' : 'button end'}
            onClick={() => setFrozen(frozen ? undefined : events)}
          >
            <Icon name={frozen ? 'play' : 'pause'} />
            {frozen ? `Resume${waiting > 0 ? ` (${count(waiting)} new)` : ''}` : 'Pause'}
          </button>
          <button class="button" disabled={traps.length === 0} onClick={() => exportTraps(traps)}>
            <Icon name="download" />
            CSV
          </button>
        </header>
        <Failure error={error} />
        {traps.length > 0 ? (
          <TrapTable traps={traps} />
        ) : (
          <Empty>
            {!all
              ? error === undefined && 'Loading…'
              : all.length > 0
                ? 'No trap matches the filter.'
                : 'No traps in this range. New ones appear as they come.'}
          </Empty>
        )}
        <footer>
          {q === '' ? '' : `${count(traps.length)} of `}
          {truncated && 'the latest '}
          {counted(all?.length ?? 0, 'trap')}
          {frozen && ', paused'}
          {truncated && (
            <button class="button small" onClick={older}>
              Older
            </button>
          )}
        </footer>
      </section>
    </div>
  );
}
