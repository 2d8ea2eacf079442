import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { toSegment } from '../../../protocol/token.js';
import { link } from '../../link/link.js';
import { count, counted } from '../../model/format.js';
import { hrefOf, route } from '../../model/route.js';
import { searchTokens, unfolded } from '../../model/token-search.js';
import type { TreeNode } from '../../model/token-tree.js';
import { toneName, toneOf, TONES, totalOf } from '../../model/tone.js';
import { SearchBox } from '../../parts/controls.js';
import { Icon } from '../../parts/icon.js';
import { Mark, ProblemCount } from '../../parts/status.js';
import { Tree, type TreeRow } from '../../parts/tree.js';

/** With more sites than this, they start folded. */
const FEW_SITES = 8;

/** A port's description starts with its name, which the row shows already. */
function noteOn({ state, label, children }: TreeNode): string {
  if (!state) return count(children.length);
  const [name = '', rest = ''] = state.description.split(/: (.*)/s);
  return toSegment(name) === label ? rest : state.description;
}

export function TreePane({ selected }: { selected: TreeNode | undefined }): JSX.Element {
  const { root } = link.tree;
  const { q = '', status } = route.query;
  const tone = TONES.find((known) => known === status);
  const searching = q.trim() !== '' || tone !== undefined;
  const [folds, setFolds] = useState<ReadonlyMap<string, boolean>>(new Map());
  const fold = (nodes: readonly TreeNode[], open: boolean): void =>
    setFolds((known) => new Map([...known, ...nodes.map(({ key }) => [key, open] as const)]));
  const isOpen = (node: TreeNode): boolean =>
    folds.get(node.key) ?? (node.depth === 1 && root.children.length <= FEW_SITES);
  useLayoutEffect(() => fold(selected ? [...selected.ancestors, selected] : [], true), [selected?.key]);
  const items = useMemo(
    () => (searching ? searchTokens(root, q, tone) : unfolded(root, isOpen)),
    [link.version, folds, q, tone],
  );

  const hrefTo = (node: TreeNode): string => hrefOf('tokens', [node.name], route.query);
  const describe = (node: TreeNode): TreeRow => ({
    depth: searching ? 0 : node.depth - 1,
    open: searching || !node.hasChildren ? undefined : isOpen(node),
    href: hrefTo(node),
    content: (
      <>
        {node.state ? <Mark tone={toneOf(node.state)} named /> : <Icon name="group" />}
        <span class="tree-label">{searching ? node.name : node.label}</span>
        <span class="description">{noteOn(node)}</span>
        <ProblemCount node={node} />
      </>
    ),
  });
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Enter' && searching && items[0]) route.go(hrefTo(items[0]));
    if (event.key === 'ArrowDown') document.querySelector<HTMLElement>('[role=tree]')?.focus();
  };

  return (
    <aside class={searching ? 'side flat' : 'side'}>
      <div class="toolbar">
        <SearchBox
          label="Search tokens"
          value={q}
          onInput={(text) => route.refine({ q: text })}
          onKeyDown={onKeyDown}
        />
        <select
          aria-label="Status"
          value={tone ?? ''}
          onChange={(event) => route.refine({ status: event.currentTarget.value })}
        >
          <option value="">Any status</option>
          {TONES.map((each) => (
            <option key={each} value={each}>
              {toneName(each)}
            </option>
          ))}
        </select>
      </div>
      <Tree
        key={`${q} ${tone}`}
        label="Tokens"
        items={items}
        selected={selected?.key}
        keyOf={(node) => node.key}
        describe={describe}
        onFold={(node, open) => fold([node], open)}
      />
      <footer>{searching ? `${counted(items.length, 'token')} found` : counted(totalOf(root.tones), 'token')}</footer>
    </aside>
  );
}
