import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { route } from '../model/route.js';
import { Icon } from './icon.js';
import { VirtualList } from './virtual-list.js';

const INDENT = 14;

/** How the tree sees one of its rows. */
export interface TreeRow {
  depth: number;
  /** Absent on a leaf. */
  open: boolean | undefined;
  href: string;
  content: ComponentChildren;
}

interface Props<Item> {
  label: string;
  /** The rows that are unfolded, top to bottom. */
  items: readonly Item[];
  selected: string | undefined;
  keyOf(item: Item): string;
  describe(item: Item): TreeRow;
  onFold(item: Item, open: boolean): void;
}

/** A tree of any size: one tab stop, with the arrow keys moving a cursor inside it. */
export function Tree<Item>({ label, items, selected, keyOf, describe, onFold }: Props<Item>): JSX.Element {
  const [cursor, setCursor] = useState(selected);
  useEffect(() => setCursor(selected), [selected]);
  const at = useMemo(() => items.findIndex((item) => keyOf(item) === cursor), [items, cursor]);

  const moveTo = (index: number): void => {
    const item = items[Math.max(0, Math.min(items.length - 1, index))];
    if (item !== undefined) setCursor(keyOf(item));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const item = items[Math.max(0, at)];
    if (item === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    const { depth, open, href } = describe(item);
    const parent = (): number => items.findLastIndex((other, index) => index < at && describe(other).depth < depth);
    const keys: Record<string, () => void> = {
      ArrowDown: () => moveTo(at + 1),
      ArrowUp: () => moveTo(at - 1),
      PageDown: () => moveTo(at + 20),
      PageUp: () => moveTo(at - 20),
      Home: () => moveTo(0),
      End: () => moveTo(Infinity),
      ArrowRight: () => (open === false ? onFold(item, true) : moveTo(at + 1)),
      ArrowLeft: () => (open ? onFold(item, false) : moveTo(depth > 0 ? parent() : at)),
      Enter: () => route.go(href),
    };
    if (keys[event.key]) event.preventDefault();
    keys[event.key]?.();
  };

  const row = (item: Item, index: number): JSX.Element => {
    const { depth, open, href, content } = describe(item);
    const fold = (event: MouseEvent): void => {
      event.preventDefault();
      onFold(item, !open);
    };
    return (
      <a
        key={keyOf(item)}
        id={index === at ? 'tree-cursor' : undefined}
        class="tree-row"
        role="treeitem"
        tabIndex={-1}
        href={href}
        aria-level={depth + 1}
        aria-expanded={open}
        aria-selected={keyOf(item) === selected}
        style={{ paddingLeft: `${depth * INDENT}px` }}
      >
        <span class="twist" onClick={open === undefined ? undefined : fold}>
          {open !== undefined && <Icon name="chevron" />}
        </span>
        {content}
      </a>
    );
  };

  return (
    <VirtualList
      role="tree"
      aria-label={label}
      aria-activedescendant={at < 0 ? undefined : 'tree-cursor'}
      tabIndex={0}
      items={items}
      row={row}
      reveal={at}
      revealKey={cursor}
      onKeyDown={onKeyDown}
      onFocus={() => at < 0 && moveTo(0)}
    />
  );
}
