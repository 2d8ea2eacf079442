import type { ParentReport } from '../ownership.js';

export type Blame =
  | { on: 'device' }
  | { on: 'parent'; cause: string | undefined }
  /** A way to it is open now, but was not for all the time that it failed: those failures prove nothing. */
  | { on: 'nobody' };

/** Who is at fault for a device that has been silent from `silentSince` to `now`. Any one parent is a way to it. */
export function blameFor(parents: readonly ParentReport[], silentSince: number, now: number, graceMs: number): Blame {
  const open = parents.filter(({ answering }) => answering);
  if (parents.length > 0 && open.length === 0) return { on: 'parent', cause: parents[0]?.cause };
  const wasOpen = ({ steadyMs, recovered }: ParentReport): boolean =>
    steadyMs - (recovered ? graceMs : 0) >= now - silentSince;
  return parents.length === 0 || open.some(wasOpen) ? { on: 'device' } : { on: 'nobody' };
}
