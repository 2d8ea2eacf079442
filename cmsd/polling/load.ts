const BUSY = 0.9;

/** Gives a function that says whether the process has had next to no idle time since it was last asked. */
export function watchLoad(): () => boolean {
  let usage = performance.eventLoopUtilization();
  return () => {
    const { utilization } = performance.eventLoopUtilization(usage);
    usage = performance.eventLoopUtilization();
    return utilization > BUSY;
  };
}
