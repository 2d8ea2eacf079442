import type { ComponentChildren, JSX } from 'preact';
import { tokenHref } from '../model/route.js';
import type { TreeNode } from '../model/token-tree.js';
import { toneOf } from '../model/tone.js';
import { Mark, ProblemCount } from './status.js';
import { Age } from './time.js';

interface Props {
  node: TreeNode;
  label: string;
  /** How it is doing. */
  children: ComponentChildren;
}

/** One device or part in a list of class `parts`. */
export function PartRow({ node, label, children }: Props): JSX.Element | null {
  const { state } = node;
  if (!state) return null;
  return (
    <li>
      <a href={tokenHref(node.name)}>
        <Mark tone={toneOf(state)} named />
        <span class="token">{label}</span>
        <span class="description">{state.description}</span>
        <div class="reason">{children}</div>
        <span>
          <ProblemCount node={node} />
        </span>
        <Age since={state.since} />
      </a>
    </li>
  );
}
