import type { JSX } from 'preact';
import { count } from '../../model/format.js';
import { portRows } from '../../model/ports.js';
import { tokenHref } from '../../model/route.js';
import type { TreeNode } from '../../model/token-tree.js';
import { toneClass, toneName, toneOf, TONES } from '../../model/tone.js';
import { Card, useFirst } from '../../parts/card.js';
import { Mark, ProblemCount } from '../../parts/status.js';
import { Age } from '../../parts/time.js';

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
            <span class="muted">{title || (rows.length > 1 ? 'Other' : '')}</span>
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

function PartList({
  title,
  owner,
  parts,
}: {
  title: string;
  owner: TreeNode;
  parts: readonly TreeNode[];
}): JSX.Element {
  const [shown, more] = useFirst(parts, 50);
  return (
    <Card title={title} note={count(parts.length)}>
      <ul class="parts">
        {shown.map(
          (part) =>
            part.state && (
              <li key={part.key}>
                <a href={tokenHref(part.name)}>
                  <Mark tone={toneOf(part.state)} named />
                  <span class="token">{part.name.slice(owner.name.length + 1)}</span>
                  <span class="description">{part.state.description}</span>
                  <span class="reason">{part.state.reason}</span>
                  <span>
                    <ProblemCount node={part} />
                  </span>
                  <Age since={part.state.since} />
                </a>
              </li>
            ),
        )}
      </ul>
      {more}
    </Card>
  );
}

/** What lies under a token: a site's devices, or a device's ports and other parts. */
export function Parts({ node }: { node: TreeNode }): JSX.Element {
  const isPorts = (group: TreeNode): boolean => group.depth === KIND && group.label === 'if';
  const ports = [node, ...node.children].find(isPorts);
  const others = node.children
    .filter((child) => child !== ports)
    .flatMap((child) => (child.state ? [child] : child.children));
  return (
    <>
      {ports && <PortGrid group={ports} />}
      {others.length > 0 && <PartList title={node.depth === SITE ? 'Devices' : 'Parts'} owner={node} parts={others} />}
    </>
  );
}
