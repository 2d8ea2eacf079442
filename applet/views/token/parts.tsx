import type { JSX } from 'preact';
import { count } from '../../model/format.js';
import { portRows } from '../../model/ports.js';
import { tokenHref } from '../../model/route.js';
import type { TreeNode } from '../../model/token-tree.js';
import { toneClass, toneName, toneOf, TONES } from '../../model/tone.js';
import { Card, useFirst } from '../../parts/card.js';
import { PartRow } from '../../parts/part-row.js';
import { Mark } from '../../parts/status.js';
import { DevicesCard } from '../tokens/devices.js';

const SITE = 1;
const KIND = 3;

function Port({ label, port: { name, state } }: { label: string; port: TreeNode }): JSX.Element | null {
  if (!state) return null;
  const tone = toneOf(state);
  const summary = [`${name}: ${toneName(tone)}`, state.description].filter(Boolean).join('\n');
  return (
    <a class={`port ${toneClass(tone)}`} href={tokenHref(name)} title={summary} aria-label={summary}>
      {tone !== 'UP' && tone !== 'IDLE' && <Mark tone={tone} />}
      {label}
    </a>
  );
}

function PortGrid({ group }: { group: TreeNode }): JSX.Element {
  const [ports, more] = useFirst(group.children, 600);
  const rows = portRows(ports);
  const legend = TONES.filter((tone) => group.tones[tone] > 0).map((tone) => (
    <span key={tone}>
      <Mark tone={tone} />
      {count(group.tones[tone])} {tone.toLowerCase()}
    </span>
  ));
  return (
    <Card title="Ports" tools={<span class="legend">{legend}</span>}>
      <div class="faceplate">
        {rows.map(({ title, ports: cells }, index) => (
          <div key={index}>
            {(title !== '' || rows.length > 1) && <span class="muted">{title || 'Other'}</span>}
            <div class={title === '' ? 'ports named' : 'ports'}>
              {cells.map(([label, port]) => (
                <Port key={port.key} label={label} port={port} />
              ))}
            </div>
          </div>
        ))}
      </div>
      {more}
    </Card>
  );
}

function PartList({ owner, parts }: { owner: TreeNode; parts: readonly TreeNode[] }): JSX.Element {
  const [shown, more] = useFirst(parts, 50);
  return (
    <Card title="Parts" note={count(parts.length)}>
      <ul class="parts">
        {shown.map((part) => (
          <PartRow key={part.key} node={part} label={part.name.slice(owner.name.length + 1)}>
            {part.state?.reason}
          </PartRow>
        ))}
      </ul>
      {more}
    </Card>
  );
}

/** What lies under a token: a site's devices, or a device's ports and other parts. */
export function Parts({ node }: { node: TreeNode }): JSX.Element {
  if (node.depth === SITE) return <DevicesCard sites={[node]} />;
  const isPorts = (group: TreeNode): boolean => group.depth === KIND && group.label === 'if';
  const ports = [node, ...node.children].find(isPorts);
  const others = node.children
    .filter((child) => child !== ports)
    .flatMap((child) => (child.state ? [child] : child.children));
  return (
    <>
      {ports && <PortGrid group={ports} />}
      {others.length > 0 && <PartList owner={node} parts={others} />}
    </>
  );
}
