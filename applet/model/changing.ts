import { useLayoutEffect, useState } from 'preact/hooks';

const BATCH_MS = 150;

/** Something that views draw from. However fast it changes, they are drawn a few times a second. */
export class Changing {
  version: number = 0;
  private readonly watchers: Set<() => void> = new Set();
  private timer: number | undefined;

  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => void this.watchers.delete(watcher);
  }

  changed(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.version++;
    for (const watcher of this.watchers) watcher();
  }

  changedSoon(): void {
    this.timer ??= setTimeout(() => this.changed(), BATCH_MS);
  }
}

/** Draws the component again at each change. The result is a dependency for `useMemo`. */
export function useChanges(source: Changing): number {
  const [, setVersion] = useState(source.version);
  useLayoutEffect(() => {
    setVersion(source.version);
    return source.watch(() => setVersion(source.version));
  }, [source]);
  return source.version;
}
