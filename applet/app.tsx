import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { link } from './link/link.js';
import { useChanges } from './model/changing.js';
import { hrefOf, route, type View, VIEWS } from './model/route.js';
import { totalOf } from './model/tone.js';
import { Empty } from './parts/card.js';
import { Time } from './parts/time.js';
import { ConsoleView } from './views/console.js';
import { LoginPage } from './views/login.js';
import { MibView } from './views/mib/mib-view.js';
import { ProblemsView } from './views/problems/problems-view.js';
import { TokensView } from './views/tokens/tokens-view.js';
import { TopBar, VIEW_NAMES } from './views/top-bar.js';
import { TrapsView } from './views/traps/traps-view.js';

const PAGES: Readonly<Record<View, () => JSX.Element>> = {
  problems: ProblemsView,
  tokens: TokensView,
  traps: TrapsView,
  mib: MibView,
  console: ConsoleView,
};

function takeShortcut(event: KeyboardEvent): void {
  const typing = event.target instanceof Element && event.target.closest('input, select, dialog') !== null;
  if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
  const view = VIEWS[Number(event.key) - 1];
  if (!view && event.key !== '/') return;
  event.preventDefault();
  if (view) return route.go(hrefOf(view));
  const box = (): HTMLElement | null => document.querySelector('input[type=search]');
  if (!box()?.checkVisibility()) route.go(hrefOf('tokens'));
  setTimeout(() => box()?.focus());
}

function titleOf(): string {
  const problems = totalOf(link.tree.root.problems);
  const state = link.phase === 'lost' ? '(offline) ' : problems > 0 ? `(${problems}) ` : '';
  return `${state}${route.path[0] || VIEW_NAMES[route.view]} · iCMS`;
}

function LostBanner(): JSX.Element {
  return (
    <p class="banner" role="alert">
      <strong>Connection lost:</strong> {link.trouble}.{' '}
      {link.epoch > 0 && (
        <>
          Nothing here is newer than <Time time={link.lastHeard} />.{' '}
        </>
      )}
      Reconnecting…
    </p>
  );
}

export function App(): JSX.Element {
  useChanges(link);
  useChanges(route);
  const title = titleOf();
  useEffect(() => void (document.title = title), [title]);
  useEffect(() => addEventListener('keydown', takeShortcut), []);
  if (link.phase === 'login') return <LoginPage />;
  const Page = PAGES[route.view];
  const known = link.phase === 'live' || link.tree.root.hasChildren;
  return (
    <div class={`app ${link.phase}`}>
      <TopBar />
      {link.phase === 'lost' && <LostBanner />}
      <main>{known ? <Page /> : <Empty>Connecting…</Empty>}</main>
    </div>
  );
}
