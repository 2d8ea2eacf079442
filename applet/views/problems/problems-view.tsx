import type { JSX } from 'preact';
import { link } from '../../link/link.js';
import { useEvents } from '../../link/hooks.js';
import { count } from '../../model/format.js';
import { hrefOf } from '../../model/route.js';
import { toneClass, toneName, TONES } from '../../model/tone.js';
import { Card } from '../../parts/card.js';
import { EventList } from '../../parts/events.js';
import { Mark } from '../../parts/status.js';
import { ProblemCards } from './problem-list.js';
import { SitesCard } from './sites.js';

function Counts(): JSX.Element {
  const { tones } = link.tree.root;
  return (
    <nav class="card counts" aria-label="Tokens by status">
      {TONES.map((tone) => (
        <a key={tone} class={tones[tone] > 0 ? toneClass(tone) : 'none'} href={hrefOf('tokens', [], { status: tone })}>
          <b>{count(tones[tone])}</b>
          <span>
            <Mark tone={tone} />
            {toneName(tone)}
          </span>
        </a>
      ))}
    </nav>
  );
}

function RecentChanges(): JSX.Element {
  const changes = useEvents({ command: 'CHANGES', pattern: 'ALL', limit: 2000 });
  return (
    <Card title="Recent changes">
      <EventList {...changes} first={8} none="Nothing has changed yet." />
    </Card>
  );
}

function RecentTraps(): JSX.Element {
  const traps = useEvents({ command: 'HISTORY', pattern: 'ALL', limit: 5 });
  return (
    <Card title="Latest traps" tools={<a href={hrefOf('traps')}>All traps</a>}>
      <EventList {...traps} first={5} none="No traps have come." />
    </Card>
  );
}

export function ProblemsView(): JSX.Element {
  return (
    <div class="page">
      <Counts />
      <div class="columns board">
        <div class="stack">
          <ProblemCards />
          <RecentChanges />
        </div>
        <div class="stack">
          <SitesCard />
          <RecentTraps />
        </div>
      </div>
    </div>
  );
}
