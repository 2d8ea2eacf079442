import type { JSX } from 'preact';
import type { TokenState } from '../../../protocol/state.js';
import { normalizeToken } from '../../../protocol/token.js';
import { useEvents } from '../../link/hooks.js';
import { link } from '../../link/link.js';
import { hrefOf, route, tokenHref } from '../../model/route.js';
import type { TreeNode } from '../../model/token-tree.js';
import { toneOf } from '../../model/tone.js';
import { Card, Empty } from '../../parts/card.js';
import { EventList } from '../../parts/events.js';
import { Badge, Flags } from '../../parts/status.js';
import { Actions } from './actions.js';
import { Graphs } from './graphs.js';
import { HistoryCard } from './history.js';
import { Informationals } from './informationals.js';
import { Parts } from './parts.js';
import { Why } from './why.js';

function Heading({ node }: { node: TreeNode }): JSX.Element {
  const { state } = node;
  return (
    <header class="heading">
      <div>
        <nav class="crumbs" aria-label="Path">
          <a href={hrefOf('tokens', [], route.query)}>Tokens</a>
          {node.ancestors.map(({ key, name, label }) => (
            <a key={key} href={tokenHref(name)}>
              {label}
            </a>
          ))}
        </nav>
        <div class="title">
          <h1>{node.name}</h1>
          {state && <Badge tone={toneOf(state)} />}
          {state && <Flags state={state} />}
        </div>
        {state?.description && <p class="muted">{state.description}</p>}
      </div>
      {state && <Actions state={state} isDevice={node.depth === 2 && state.informationals.includes('sysDescr')} />}
    </header>
  );
}

function TrapsCard({ state: { token }, below }: { state: TokenState; below: boolean }): JSX.Element {
  const traps = useEvents({ command: 'HISTORY', pattern: token, below, limit: 100 });
  const all = <a href={hrefOf('traps', [], { token: below ? `${token}*` : token })}>Open in Traps</a>;
  return (
    <Card title="Traps" tools={traps.events?.[0] && all}>
      <EventList {...traps} own={token} first={5} none="No traps have come." />
    </Card>
  );
}

export function TokenPage({ token }: { token: string }): JSX.Element {
  const node = link.tree.get(normalizeToken(token));
  if (!node) {
    return (
      <Empty>
        {token} is not monitored. <a href={hrefOf('tokens', [], { q: token.split('.').at(-1) })}>Search for it</a>
      </Empty>
    );
  }
  const { state } = node;
  return (
    <>
      <Heading node={node} />
      {state && <Why state={state} />}
      <Parts node={node} />
      {state && (
        <>
          <Graphs state={state} />
          <div class="columns even">
            <div class="stack">
              <HistoryCard state={state} />
              <TrapsCard state={state} below={node.hasChildren} />
            </div>
            <Informationals state={state} />
          </div>
        </>
      )}
    </>
  );
}
