import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const LARGE_HEAP_BYTES = 128 * 1024 * 1024;
const WATCH_MS = 2000;

/** Fits V8's garbage collector to a daemon, whose objects either die within a poll or stay for good. */
export function tuneCollector(): void {
  // With so few survivors, waking other threads to help costs more than it saves.
  setFlagsFromString('--no-parallel-scavenge');
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
  // The rush of discoveries at the start would teach V8 that their tables last, and it would put them all in old space.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // A large heap may otherwise grow fourfold between full collections. A small one would be collected too often.
  const watch = setInterval(() => {
    if (getHeapStatistics().used_heap_size < LARGE_HEAP_BYTES) return;
    setFlagsFromString('--heap-growing-percent=20');
    clearInterval(watch);
  }, WATCH_MS).unref();
}
