import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

const ESCAPE = 0x1b;

/** A Buffer over the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether `name` is a character set that device text can be read in: `gbk`, `latin1`, `shift_jis`, ... */
export function isCharset(name: string): boolean {
  return !/^(hex|base64|binary)$/i.test(name) && iconv.encodingExists(name);
}

export function hexText(bytes: Uint8Array, separator: string = ':'): string {
  return asBuffer(bytes)
    .toString('hex')
    .replace(/..(?!$)/g, (pair) => pair + separator);
}

/** C strings end in NUL, and unwritten EEPROM reads as FF. */
function withoutFiller(bytes: Uint8Array): Buffer {
  let end = bytes.length;
  while (end > 0 && (bytes[end - 1] === 0 || bytes[end - 1] === 0xff)) end--;
  return asBuffer(end === bytes.length ? bytes : bytes.subarray(0, end));
}

function inCharset(bytes: Buffer, charset: string | undefined): string | undefined {
  if (charset === undefined || !isCharset(charset)) return undefined;
  const text = iconv.decode(bytes, charset);
  return text.includes('\uFFFD') ? undefined : text;
}

/** Keeps each valid UTF-8 sequence, so that a string cut in the middle of a character loses only that character. */
function withEscapes(bytes: Buffer): string {
  let text = '';
  for (let at = 0; at < bytes.length;) {
    const first = bytes.readUInt8(at);
    const sequence = bytes.subarray(at, at + (first < 0xc0 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4));
    const valid = isUtf8(sequence);
    text += valid ? sequence.toString() : `\\x${first.toString(16)}`;
    at += valid ? sequence.length : 1;
  }
  return text;
}

/** A value that is known to be text: UTF-8, else the device's `charset`, else with `\xNN` for each unreadable byte. */
export function deviceText(bytes: Uint8Array, charset?: string): string {
  const trimmed = withoutFiller(bytes);
  return isUtf8(trimmed) ? trimmed.toString() : (inCharset(trimmed, charset) ?? withEscapes(trimmed));
}

function census(bytes: Uint8Array): { controls: number; high: number } {
  let controls = 0;
  let high = 0;
  for (const byte of bytes) {
    if (byte > 0x7f) high++;
    else if (byte === 0x7f || (byte < 0x20 && byte !== ESCAPE && (byte < 0x09 || byte > 0x0d))) controls++;
  }
  return { controls, high };
}

/** Whether a value that the MIB calls text plainly is not, such as a raw MAC address in a name column. */
export function isPlainlyBinary(bytes: Uint8Array): boolean {
  const trimmed = withoutFiller(bytes);
  const { controls, high } = census(trimmed);
  return controls > 0 && (controls + (isUtf8(trimmed) ? 0 : high)) * 3 >= trimmed.length;
}

/** The guess for a value of unknown meaning. Short values get less benefit of the doubt: addresses are short. */
export function looksLikeText(bytes: Uint8Array, charset?: string): boolean {
  const trimmed = withoutFiller(bytes);
  const filler = bytes.length - trimmed.length;
  if (filler > 0 && trimmed.length < (filler === 1 && bytes.at(-1) === 0 ? 2 : 5)) return false;
  const { controls, high } = census(trimmed);
  if (controls > 0) return trimmed.length >= 12 && (controls + high) * 10 <= trimmed.length;
  if (high === 0) return trimmed.length === 0 || trimmed.some((byte) => byte >= 0x20);
  if (isUtf8(trimmed) || inCharset(trimmed, charset) !== undefined) return true;
  return trimmed.length > 6 && high * 4 <= trimmed.length;
}
