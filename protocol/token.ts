const DOT = 46;

/** A name as one segment of a token: `Gi0/1` becomes `Gi0_1`. */
export function toSegment(name: string): string {
  return name.replace(/[^A-Za-z0-9_-]+/g, '_');
}

/**
 * A token or glob as an operator typed it, in the spelling that tokens have. A token has at most four segments, so
 * further dots belong to the name: `ams.gw.if.eth0.100` is `ams.gw.if.eth0_100`.
 */
export function normalizeToken(typed: string): string {
  const segments = typed.split('.');
  if (segments.length > 4) segments.splice(3, Infinity, segments.slice(3).join('.'));
  return segments.map((segment) => segment.replace(/[^A-Za-z0-9_*-]+/g, '_')).join('.');
}

export function siteOf(token: string): string {
  const dot = token.indexOf('.');
  return dot < 0 ? token : token.slice(0, dot);
}

/** The first two segments: a part's device. A device or a site gives itself. */
export function deviceOf(token: string): string {
  const dot = token.indexOf('.', token.indexOf('.') + 1);
  return dot < 0 ? token : token.slice(0, dot);
}

/** A part's device, a device's site, and nothing for a site. */
export function parentOf(token: string): string | undefined {
  return [deviceOf(token), siteOf(token)].find((ancestor) => ancestor !== token);
}

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

function digitsEnd(text: string, from: number): number {
  let end = from;
  while (isDigit(text.charCodeAt(end))) end++;
  return end;
}

function skipZeros(text: string, from: number, end: number): number {
  let start = from;
  while (start < end - 1 && text.charCodeAt(start) === 48) start++;
  return start;
}

function rank(code: number): number {
  if (code === DOT) return 0;
  return code >= 65 && code <= 90 ? code + 32 : code;
}

/** Natural order, ignoring case: `Gi0_2` before `Gi0_10`, and a token's descendants right after it. */
export function compareTokens(a: string, b: string): number {
  let i = 0;
  let j = 0;
  let padding = 0;
  while (i < a.length && j < b.length) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(j);
    if (isDigit(x) && isDigit(y)) {
      const aEnd = digitsEnd(a, i);
      const bEnd = digitsEnd(b, j);
      padding ||= aEnd - i - (bEnd - j);
      i = skipZeros(a, i, aEnd);
      j = skipZeros(b, j, bEnd);
      if (aEnd - i !== bEnd - j) return aEnd - i - (bEnd - j);
      for (; i < aEnd; i++, j++) if (a[i] !== b[j]) return a.charCodeAt(i) - b.charCodeAt(j);
      continue;
    }
    if (rank(x) !== rank(y)) return rank(x) - rank(y);
    // `sw1` and `sw01` part at the end of their segment, or their descendants would mingle.
    if (x === DOT && padding !== 0) return padding;
    i++;
    j++;
  }
  const segmentEnds = (i === a.length || a.charCodeAt(i) === DOT) && (j === b.length || b.charCodeAt(j) === DOT);
  return (segmentEnds && padding) || a.length - i - (b.length - j);
}
