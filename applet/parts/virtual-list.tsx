import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

const SPARE_ROWS = 8;

interface Props<Item> extends Omit<JSX.HTMLAttributes<HTMLDivElement>, 'class'> {
  items: readonly Item[];
  /** The row to keep in view. It is scrolled to when `revealKey` changes. */
  reveal?: number;
  revealKey?: unknown;
  row(item: Item, index: number): JSX.Element;
}

/** Draws only the rows in view. The style sheet gives their height, in pixels, as `--row`. */
export function VirtualList<Item>({ items, reveal = -1, revealKey, row, ...rest }: Props<Item>): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const [{ height, rowHeight }, setSize] = useState({ height: 0, rowHeight: 30 });
  const [top, setTop] = useState(0);

  useLayoutEffect(() => {
    const element = frame.current;
    if (!element) return undefined;
    const measure = (): void =>
      setSize({
        height: element.clientHeight,
        rowHeight: parseFloat(getComputedStyle(element).getPropertyValue('--row')),
      });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    const element = frame.current;
    if (!element || reveal < 0 || height === 0) return;
    const [least, most] = [(reveal + 2) * rowHeight - height, (reveal - 1) * rowHeight];
    const nearest = Math.min(most, Math.max(least, element.scrollTop));
    // A step scrolls no more than it must; a jump leaves room for what follows the row.
    element.scrollTop =
      Math.abs(nearest - element.scrollTop) > 2 * rowHeight ? reveal * rowHeight - height / 4 : nearest;
  }, [revealKey, reveal < 0, height === 0]);

  const inView = Math.ceil(height / rowHeight);
  const first = Math.max(0, Math.min(Math.floor(top / rowHeight), items.length - inView) - SPARE_ROWS);
  return (
    <div {...rest} class="virtual" ref={frame} onScroll={(event) => setTop(event.currentTarget.scrollTop)}>
      <div
        role="presentation"
        style={{ height: `${items.length * rowHeight}px`, paddingTop: `${first * rowHeight}px` }}
      >
        {items.slice(first, first + inView + 2 * SPARE_ROWS).map((item, offset) => row(item, first + offset))}
      </div>
    </div>
  );
}
