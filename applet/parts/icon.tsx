import type { JSX } from 'preact';

/** Strokes on a 16 by 16 grid. */
const PATHS = {
  check: 'M3.5 8.5l3 3 6-7',
  chevron: 'M6 4l4 4-4 4',
  close: 'M4 4l8 8M12 4l-8 8',
  download: 'M8 2.5v8M4.5 7.5l3.5 3.5 3.5-3.5M3 13.5h10',
  flapping: 'M1.5 11h3V5h3.5v6h3.5V5h3',
  group: 'M3 4.5h10M3 8h10M3 11.5h10',
  moon: 'M13.5 9.5A5.7 5.7 0 016.5 2.5a5.7 5.7 0 107 7z',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M5 3l8 5-8 5z',
  refresh: 'M13 8a5 5 0 11-1.6-3.7M12 1.8v3H9',
  search: 'M7 12A5 5 0 107 2a5 5 0 000 10zM11 11l3 3',
  stop: 'M4 4h8v8H4z',
  sun: 'M8 10.7a2.7 2.7 0 100-5.4 2.7 2.7 0 000 5.4zM8 1v1.5M8 13.5V15M1 8h1.5M13.5 8H15M3 3l1 1M12 12l1 1M3 13l1-1M12 4l1-1',
  time: 'M8 14A6 6 0 108 2a6 6 0 000 12zM8 5v3.3l2 1.2',
  trap: 'M9 1.5L3.5 9H8l-1 5.5L12.5 7H8z',
  user: 'M8 8a2.7 2.7 0 100-5.4A2.7 2.7 0 008 8zM3 13.5c.6-2 2.5-3 5-3s4.4 1 5 3',
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
