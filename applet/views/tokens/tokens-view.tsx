import type { JSX } from 'preact';
import { link } from '../../link/link.js';
import { route } from '../../model/route.js';
import { SitesCard } from '../problems/sites.js';
import { TokenPage } from '../token/token-page.js';
import { DevicesCard } from './devices.js';
import { TreePane } from './tree-pane.js';

export function TokensView(): JSX.Element {
  const token = route.path.join('/');
  return (
    <div class={token === '' ? 'split' : 'split chosen'}>
      <TreePane selected={link.tree.get(token)} />
      <div class="detail" key={token.toLowerCase()}>
        <div class="page">
          {token === '' ? (
            <>
              <SitesCard />
              <DevicesCard />
            </>
          ) : (
            <TokenPage token={token} />
          )}
        </div>
      </div>
    </div>
  );
}
