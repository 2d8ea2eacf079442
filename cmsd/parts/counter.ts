const TWO_32 = 2 ** 32;
/** More than any counter rises in a second. */
const ABSURD = 1e13;
/** A wrap that adds no more than this is believed without support from the rate before it. */
const SMALL_RISE = 2 ** 28;
/** No rise as small as this is odd, whatever went before. */
export const QUIET_RISE: number = SMALL_RISE / 16;
const SURGE = 8;

/**
 * How fast a counter rose, or NaN when it cannot be told. `rise` is negative when it fell; `before` and `ceiling` are
 * per second, and NaN when unknown. A 64-bit counter never wraps, so its fall is a reset. A 32-bit one wrapped only
 * if that gives a plausible rate.
 */
export function counterRate(rise: number, isWide: boolean, seconds: number, before: number, ceiling: number): number {
  if (rise >= 0) return rise / seconds < ABSURD ? rise / seconds : NaN;
  const wrapped = rise + TWO_32;
  const rate = wrapped / seconds;
  if (isWide || wrapped < 0 || (rate > 1.05 * ceiling && !(before > ceiling))) return NaN;
  const isSupported = Number.isNaN(before) ? wrapped < TWO_32 / 2 && ceiling > 0 : rate <= SURGE * before;
  return wrapped <= SMALL_RISE || isSupported ? rate : NaN;
}

/** Whether a step is odd enough to ask the device if the row is still the same, and was not reset. */
export function isDoubtful(rise: number, seconds: number, before: number, ceiling: number): boolean {
  if (rise < 0) return true;
  return rise > QUIET_RISE && rise / seconds > (Number.isNaN(before) ? ceiling : SURGE * before);
}

/** Whether a 32-bit counter could have gone round unseen. */
export function mayHideWrap(seconds: number, ceiling: number): boolean {
  return ceiling * seconds >= TWO_32;
}
