const UNITS: Readonly<Record<string, number>> = {
  w: 604_800_000,
  d: 86_400_000,
  h: 3_600_000,
  m: 60_000,
  s: 1000,
  ms: 1,
};
const LONGEST = 100 * 365 * 86_400_000;
const ISO = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d)(:\d\d(?:[.,]\d+)?)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;

/** Milliseconds in `500ms`, `15m` or `1h30m`. */
export function parseDuration(text: string): number | undefined {
  const lower = text.toLowerCase();
  if (!/^(\d+(\.\d+)?(ms|[wdhms]))+$/.test(lower)) return undefined;
  let total = 0;
  for (const [, amount, unit = ''] of lower.matchAll(/([\d.]+)(ms|[wdhms])/g)) {
    total += Number(amount) * (UNITS[unit] ?? 0);
  }
  return total <= LONGEST ? Math.round(total) : undefined;
}

/** In a form that `parseDuration` reads, to the `parts` largest units: `3d4h`. */
export function formatDuration(milliseconds: number, parts: number = 2): string {
  let rest = Math.max(0, Math.round(milliseconds));
  if (rest > 0 && rest < 1000) return `${rest}ms`;
  const found: string[] = [];
  for (const unit of ['d', 'h', 'm', 's']) {
    const size = UNITS[unit] ?? 1;
    if (rest >= size || found.length > 0) found.push(rest >= size ? `${Math.floor(rest / size)}${unit}` : '');
    rest %= size;
  }
  return found.slice(0, parts).join('') || '0s';
}

/** An ISO 8601 time (UTC unless it names an offset), or an age such as `15m`. */
export function parseTime(text: string, now: number): number | undefined {
  const age = parseDuration(text);
  if (age !== undefined) return now - age;
  const [, date, clock = '00:00', seconds = '', zone = 'Z'] = ISO.exec(text.toUpperCase()) ?? [];
  if (date === undefined) return undefined;
  const offset = zone === 'Z' ? zone : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const time = Date.parse(`${date}T${clock}${seconds.replace(',', '.')}${offset}`);
  // Date.parse rolls 30 February over into March.
  return Number.isNaN(time) || !formatTime(Date.parse(date)).startsWith(date) ? undefined : time;
}

let lastSecond = NaN;
let lastSecondText = '';
let lastTime = NaN;
let lastText = '';

/** UTC, to the millisecond. Times come in runs, so the texts of the last one and of its second are kept. */
export function formatTime(time: number): string {
  if (time === lastTime) return lastText;
  const second = Math.floor(time / 1000);
  if (second !== lastSecond) {
    lastSecondText = new Date(second * 1000).toISOString().slice(0, -4);
    lastSecond = second;
  }
  lastTime = time;
  // Joining gives one flat string, where adding would give a tree that each use walks again.
  return (lastText = [lastSecondText, String(Math.floor(time - second * 1000)).padStart(3, '0'), 'Z'].join(''));
}
