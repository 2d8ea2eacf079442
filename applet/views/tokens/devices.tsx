import type { JSX } from 'preact';
import { link } from '../../link/link.js';
import { count } from '../../model/format.js';

import type { TreeNode } from '../../model/token-tree.js';
import { toneClass, toneName, toneOf } from '../../model/tone.js';
import { Card, useFirst } from '../../parts/card.js';
import { PartRow } from '../../parts/part-row.js';
import { ToneBar } from '../../parts/status.js';

/** A device with more parts than this gets a bar of shares instead of a cell for each. */
const MOST_CELLS = 60;

function PartCells({ device }: { device: TreeNode }): JSX.Element {
  const parts = device.descendants(() => true);
  if (parts.length > MOST_CELLS) return <ToneBar tally={device.tones} />;
  return (
    <span class="cells" aria-hidden="true">
      {parts.map(
        ({ key, name, state }) =>
          state && <i key={key} class={toneClass(toneOf(state))} title={`${name}: ${toneName(toneOf(state))}`} />,
      )}
    </span>
  );
}

/** The devices of these sites, each with its parts at a glance. */
export function DevicesCard({ sites = link.tree.root.children }: { sites?: readonly TreeNode[] }): JSX.Element | null {
  const devices = sites.flatMap((site) => site.children).flatMap((child) => (child.state ? [child] : child.children));
  const [shown, more] = useFirst(devices, 25);
  if (devices.length === 0) return null;
  return (
    <Card title="Devices" note={count(devices.length)}>
      <ul class="parts">
        {shown.map((device) => (
          <PartRow key={device.key} node={device} label={device.name}>
            {device.state?.status === 'UP' && device.hasChildren ? <PartCells device={device} /> : device.state?.reason}
          </PartRow>
        ))}
      </ul>
      {more}
    </Card>
  );
}
