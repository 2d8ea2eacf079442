/** One step of an octet-string DISPLAY-HINT (RFC 2579 section 3.1). */
interface HintStep {
  /** The first byte says how often the step repeats. */
  repeats: boolean;
  length: number;
  format: string;
  separator: string;
  terminator: string;
}

export interface HintStyle {
  /** Whether hexadecimal fields keep their leading zeros. */
  padHex: boolean;
  text: (bytes: Uint8Array) => string;
}

const STEP = /(\*?)(\d{1,5})([adotx])([^\d*]?)([^\d*]?)/gy;
const RADIX: Record<string, number> = { b: 2, o: 8, d: 10, x: 16 };

function hintSteps(hint: string): HintStep[] | undefined {
  const matches = [...hint.matchAll(STEP)];
  if (matches.reduce((length, [text]) => length + text.length, 0) !== hint.length) return undefined;
  return matches.map(([, star, length, format = '', separator = '', terminator = '']) => ({
    repeats: star === '*',
    length: Number(length),
    format,
    separator,
    terminator,
  }));
}

/** Whether a hint says no more than "this is text". */
export function isTextHint(hint: string | undefined): boolean {
  return hint !== undefined && /^\d*[at]$/.test(hint);
}

function field(bytes: Uint8Array, format: string, style: HintStyle): string {
  const radix = RADIX[format];
  if (radix === undefined) return style.text(bytes);
  const digits = BigInt(`0x0${Buffer.from(bytes).toString('hex')}`).toString(radix);
  return format === 'x' && style.padHex ? digits.padStart(bytes.length * 2, '0') : digits;
}

/** Octets as their hint shows them, or undefined when the hint makes no sense. */
export function hintedOctets(hint: string, bytes: Uint8Array, style: HintStyle): string | undefined {
  const steps = hintSteps(hint);
  const last = steps?.at(-1);
  // The last step is used until the bytes run out, so it has to consume some.
  if (!steps || !last || (last.length === 0 && !last.repeats)) return undefined;
  let text = '';
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const step = steps[turn] ?? last;
    for (let left = step.repeats ? (bytes[at++] ?? 0) : 1; left > 0 && at < bytes.length; left--) {
      if (step.length > 0) text += field(bytes.subarray(at, (at += step.length)), step.format, style);
      if (at < bytes.length && !(left === 1 && step.repeats && step.terminator)) text += step.separator;
    }
    if (at < bytes.length) text += step.terminator;
  }
  return text;
}

/** The bytes of text typed in the form of a numeric hint (`1x:`, `1d.1d.1d.1d`), or undefined when it does not fit. */
export function octetsFromHinted(hint: string, text: string): Uint8Array | undefined {
  const steps = hintSteps(hint);
  const last = steps?.at(-1);
  if (!steps || !last || steps.some((step) => step.repeats || step.length === 0)) return undefined;
  const fields: Buffer[] = [];
  for (let rest = text, turn = 0; rest !== ''; turn++) {
    const { format, length, separator } = steps[turn] ?? last;
    const digits = { x: `[\\da-f]{1,${length * 2}}`, d: '\\d+', o: '[0-7]+' }[format];
    const typed = digits ? new RegExp(`^${digits}`, 'i').exec(rest)?.[0] : rest.slice(0, length);
    if (typed === undefined) return undefined;
    if (digits) {
      const hex = BigInt(format === 'd' ? typed : `0${format}${typed}`).toString(16);
      if (hex.length > length * 2) return undefined;
      fields.push(Buffer.from(hex.padStart(length * 2, '0'), 'hex'));
    } else fields.push(Buffer.from(typed));
    rest = rest.slice(typed.length);
    if (rest !== '' && !rest.startsWith(separator)) return undefined;
    rest = rest.slice(separator.length);
  }
  return Buffer.concat(fields);
}

/** The places after the implied decimal point of an integer hint such as `d-2`. */
export function decimalPlaces(hint: string | undefined): number {
  return Number(/^d-(\d{1,2})$/.exec(hint ?? '')?.[1] ?? 0);
}

export function hintedInteger(hint: string, value: number | bigint): string {
  const places = decimalPlaces(hint);
  if (places === 0) return value.toString(RADIX[hint] ?? 10);
  const digits = (value < 0 ? -value : value).toString().padStart(places + 1, '0');
  return `${value < 0 ? '-' : ''}${digits.slice(0, -places)}.${digits.slice(-places)}`;
}
