import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatTime } from '../../../protocol/time.js';
import type { LoggedEvent } from '../../model/event-log.js';
import { TokenLink } from '../../parts/card.js';
import { trapText, Varbinds } from '../../parts/events.js';
import { Icon } from '../../parts/icon.js';
import { Time } from '../../parts/time.js';
import { VirtualList } from '../../parts/virtual-list.js';

function TrapDetail({ trap, onClose }: { trap: LoggedEvent; onClose(): void }): JSX.Element {
  const { name, from, varbinds } = trapText(trap);
  return (
    <aside class="trap-detail" aria-label="The chosen trap">
      <header>
        <h2>{name}</h2>
        <span class="card-note">
          <TokenLink token={trap.token} /> from {from} at <time>{formatTime(trap.time)}</time>
        </span>
        <button class="button quiet small" aria-label="Close" onClick={onClose}>
          <Icon name="close" />
        </button>
      </header>
      <dl class="pairs">
        {varbinds.map(([key, value], index) => (
          <div key={index}>
            <dt>{key}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </aside>
  );
}

export function TrapTable({ traps }: { traps: readonly LoggedEvent[] }): JSX.Element {
  const [chosen, choose] = useState<LoggedEvent>();
  const at = chosen ? traps.indexOf(chosen) : -1;
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') choose(undefined);
    if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
    event.preventDefault();
    choose(traps[at + (event.key === 'ArrowDown' ? 1 : -1)] ?? chosen);
  };
  const row = (trap: LoggedEvent): JSX.Element => {
    const { name, from, varbinds } = trapText(trap);
    return (
      <div key={trap.id} class="trap-row" role="listitem" aria-current={trap === chosen} onClick={() => choose(trap)}>
        <Time time={trap.time} />
        <b>{name}</b>
        <span>
          <TokenLink token={trap.token} />
        </span>
        <span class="muted">{from}</span>
        <span>
          <Varbinds varbinds={varbinds} />
        </span>
      </div>
    );
  };
  return (
    <>
      <div class="trap-row head" aria-hidden="true">
        {['Time', 'Trap', 'Token', 'From', 'Varbinds'].map((heading) => (
          <span key={heading}>{heading}</span>
        ))}
      </div>
      <VirtualList
        role="list"
        aria-label="Traps, newest first"
        tabIndex={0}
        items={traps}
        row={row}
        reveal={at}
        revealKey={chosen}
        onKeyDown={onKeyDown}
      />
      {chosen && <TrapDetail trap={chosen} onClose={() => choose(undefined)} />}
    </>
  );
}
