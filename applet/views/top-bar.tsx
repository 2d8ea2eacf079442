import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { link, type Phase } from '../link/link.js';
import { useChanges } from '../model/changing.js';
import { clock } from '../model/clock.js';
import { count } from '../model/format.js';
import { hrefOf, route, type View, VIEWS } from '../model/route.js';
import { theme } from '../model/theme.js';
import { toneClass, totalOf } from '../model/tone.js';
import { Icon } from '../parts/icon.js';
import { Time } from '../parts/time.js';
import { LoginDialog } from './login.js';

export const VIEW_NAMES: Readonly<Record<View, string>> = {
  problems: 'Problems',
  tokens: 'Tokens',
  traps: 'Traps',
  mib: 'MIB',
  console: 'Console',
};

const PHASE_NAMES: Readonly<Record<Phase, string>> = {
  connecting: 'Connecting',
  login: 'Logged out',
  live: 'Live',
  lost: 'Offline',
};

/** The seconds run only while the page is live, which shows from across a room that it has not frozen. */
function Pulse(): JSX.Element {
  useChanges(clock);
  return (
    <span class="pulse" title={link.identity.daemon}>
      <span role="status">{PHASE_NAMES[link.phase]}</span>
      {link.phase === 'live' && <Time time={clock.now} />}
    </span>
  );
}

function Account(): JSX.Element | null {
  const [asking, setAsking] = useState(false);
  const { user, role, logins } = link.identity;
  if (role === 'none') return null;
  return (
    <>
      <span class="account" title={`Your role is ${role}`}>
        <Icon name="user" />
        {user !== 'anonymous' && <b>{user}</b>} {role}
      </span>
      {logins && (
        <button class="button" onClick={() => (link.isLoggedIn ? link.logOut() : setAsking(true))}>
          {link.isLoggedIn ? 'Log out' : 'Log in'}
        </button>
      )}
      {asking && <LoginDialog onClose={() => setAsking(false)} />}
    </>
  );
}

export function TopBar(): JSX.Element {
  useChanges(theme);
  const { problems, worstProblem } = link.tree.root;
  const otherTheme = `Switch to the ${theme.isDark ? 'light' : 'dark'} theme`;
  return (
    <header class="top-bar">
      <a class="brand" href={hrefOf('problems')}>
        <img src="icon.svg" alt="" />
        iCMS
      </a>
      <nav aria-label="Views">
        {VIEWS.map((view, index) => (
          <a key={view} href={hrefOf(view)} aria-current={view === route.view && 'page'} title={`Key ${index + 1}`}>
            {VIEW_NAMES[view]}
            {view === 'problems' && worstProblem && (
              <span class={`pill ${toneClass(worstProblem)}`}>{count(totalOf(problems))}</span>
            )}
          </a>
        ))}
      </nav>
      <Pulse />
      <Account />
      <button class="button quiet" aria-label={otherTheme} title={otherTheme} onClick={() => theme.toggle()}>
        <Icon name={theme.isDark ? 'sun' : 'moon'} />
      </button>
    </header>
  );
}
