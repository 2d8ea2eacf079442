import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { isProblem, SEVERITY, type TokenState } from '../../../protocol/state.js';
import { link } from '../../link/link.js';
import { count, counted } from '../../model/format.js';
import { toneClass, totalOf } from '../../model/tone.js';
import { Card, TokenLink, useFirst } from '../../parts/card.js';
import { Badge, Flags, Mark } from '../../parts/status.js';
import { Age } from '../../parts/time.js';
import { AckDialog } from '../token/action-dialogs.js';

interface ListProps {
  states: readonly TokenState[];
  first: number;
  onAck?: (token: string) => void;
}

function ProblemRow({ state, onAck }: { state: TokenState } & Pick<ListProps, 'onAck'>): JSX.Element {
  const hidden = link.tree.hiddenBy(state.token);
  const silence = state.ack ?? state.maintenance;
  return (
    <li class={toneClass(state.status)}>
      <Badge tone={state.status} />
      <div class="problem-head">
        <TokenLink token={state.token} />
        <span class="description">{state.description}</span>
      </div>
      <div class="problem-reason">
        <span>{state.reason}</span>
        {hidden > 0 && <span class="flag">Hides {counted(hidden, 'token')}</span>}
        <Flags state={state} />
        {silence && <span class="muted">{[silence.user, silence.note].filter(Boolean).join(': ')}</span>}
      </div>
      <Age since={state.since} />
      {onAck && (
        <button class="button small" aria-label={`Acknowledge ${state.token}`} onClick={() => onAck(state.token)}>
          Ack
        </button>
      )}
    </li>
  );
}

function ProblemList({ states, first, onAck }: ListProps): JSX.Element {
  const [shown, more] = useFirst(states, first);
  return (
    <>
      <ol class={onAck ? 'problems' : 'problems passive'}>
        {shown.map((state) => (
          <ProblemRow key={state.token} state={state} onAck={onAck} />
        ))}
      </ol>
      {more}
    </>
  );
}

/** It says "all clear" only of what is known: not while offline, nor before the first polls. */
function NoProblems({ silenced }: { silenced: number }): JSX.Element {
  const { tones } = link.tree.root;
  const known = `${count(tones.UP)} of ${counted(totalOf(tones), 'token')} up`;
  let [clear, headline, detail] = [true, 'All clear', `${known}. Nothing needs attention.`];
  if (link.phase !== 'live')
    [clear, headline, detail] = [false, 'Not known', 'There were no problems when last heard.'];
  else if (totalOf(tones) === 0)
    [clear, headline, detail] = [false, 'Nothing is monitored', 'The daemon has no tokens.'];
  else if (silenced > 0) [headline, detail] = ['Nothing new', `${known}. Every problem is being seen to.`];
  else if (tones.UNKNOWN > 0)
    [clear, headline, detail] = [false, 'No problems so far', `${known}; some are not yet known.`];
  return (
    <div class="all-clear">
      <Mark tone={clear ? 'UP' : 'UNKNOWN'} />
      <h3>{headline}</h3>
      <p>{detail}</p>
    </div>
  );
}

export function ProblemCards(): JSX.Element {
  const [acking, setAcking] = useState<string>();
  const [open, silenced] = useMemo(() => {
    const faults = [...link.tree.faults].sort((a, b) => SEVERITY[b.status] - SEVERITY[a.status] || b.since - a.since);
    return [faults.filter(isProblem), faults.filter((state) => !isProblem(state))];
  }, [link.version]);
  return (
    <>
      <Card title="Problems" note={open.length > 0 && `${counted(open.length, 'cause')}, worst first`}>
        {open.length === 0 ? (
          <NoProblems silenced={silenced.length} />
        ) : (
          <ProblemList states={open} first={25} onAck={link.may('control') ? setAcking : undefined} />
        )}
      </Card>
      {silenced.length > 0 && (
        <Card title="Being seen to" note="acknowledged, or in maintenance">
          <ProblemList states={silenced} first={5} />
        </Card>
      )}
      {acking !== undefined && <AckDialog token={acking} onClose={() => setAcking(undefined)} />}
    </>
  );
}
