import { setFlagsFromString } from 'node:v8';

/** Fits V8's garbage collector to a daemon, whose objects either die within a poll or stay for good. */
export function tuneCollector(): void {
  // With so few survivors, waking other threads to help costs more than it saves.
  setFlagsFromString('--no-parallel-scavenge');
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
  // The rush of discoveries at the start would teach V8 that their tables last, and it would put them all in old space.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Otherwise a large heap may grow fourfold between full collections.
  setFlagsFromString('--heap-growing-percent=20');
}
