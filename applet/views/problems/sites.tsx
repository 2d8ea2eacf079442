import type { JSX } from 'preact';
import { SEVERITY } from '../../../protocol/state.js';
import { link } from '../../link/link.js';
import { counted } from '../../model/format.js';
import { tokenHref } from '../../model/route.js';
import type { TreeNode } from '../../model/token-tree.js';
import { type Tone, toneClass, toneOf, totalOf } from '../../model/tone.js';
import { Card, TokenLink, useFirst } from '../../parts/card.js';
import { Mark, ProblemCount, ToneBar } from '../../parts/status.js';

const CHIPS = 24;

/** The device's own trouble, or else the worst problem among its parts. */
function overallTone({ state, worstProblem }: TreeNode): Tone {
  return state && state.status !== 'UP' ? toneOf(state) : (worstProblem ?? 'UP');
}

function weightOf(device: TreeNode): number {
  const tone = overallTone(device);
  return tone === 'IDLE' ? 0 : SEVERITY[tone];
}

function Site({ site }: { site: TreeNode }): JSX.Element {
  const devices = site.children.filter(({ state }) => state);
  // Devices keep their places while all fit; beyond that, those in trouble must be among the ones shown.
  const shown =
    devices.length <= CHIPS ? devices : devices.toSorted((a, b) => weightOf(b) - weightOf(a)).slice(0, CHIPS);
  return (
    <li>
      <div class="site-head">
        <Mark tone={site.state?.status ?? 'UNKNOWN'} named />
        <TokenLink token={site.name} />
        <span class="muted">
          {counted(devices.length, 'device')}, {counted(totalOf(site.tones), 'token')}
        </span>
        <ProblemCount node={site} />
      </div>
      <ToneBar tally={site.tones} />
      {site.state && site.state.status !== 'UP' && <p class="muted">{site.state.reason}</p>}
      <div class="chips">
        {shown.map((device) => (
          <a key={device.key} class={`chip ${toneClass(overallTone(device))}`} href={tokenHref(device.name)}>
            <Mark tone={device.state?.status ?? 'UNKNOWN'} named />
            {device.label}
            <ProblemCount node={device} />
          </a>
        ))}
        {devices.length > CHIPS && (
          <a class="chip is-up muted" href={tokenHref(site.name)}>
            {devices.length - CHIPS} more
          </a>
        )}
      </div>
    </li>
  );
}

export function SitesCard(): JSX.Element | null {
  const [sites, more] = useFirst(link.tree.root.children, 24);
  return sites.length === 0 ? null : (
    <Card title="Sites">
      <ul class="sites">
        {sites.map((site) => (
          <Site key={site.key} site={site} />
        ))}
      </ul>
      {more}
    </Card>
  );
}
