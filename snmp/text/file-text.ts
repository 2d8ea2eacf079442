import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

/** Mostly-ASCII text in UTF-16 has a NUL in every other byte, which gives the byte order away without a mark. */
export function utf16Order(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const pairs = Math.min(bytes.length >> 1, 256);
  let even = 0;
  let odd = 0;
  for (let pair = 0; pair < pairs; pair++) {
    if (bytes[pair * 2] === 0) even++;
    if (bytes[pair * 2 + 1] === 0) odd++;
  }
  if (odd > pairs / 2 && even < pairs / 8) return 'utf-16le';
  if (even > pairs / 2 && odd < pairs / 8) return 'utf-16be';
  return undefined;
}

/**
 * The text of a file that a user brought, however it was saved: UTF-8 or UTF-16 with or without a byte-order mark,
 * else Windows-1252 (which covers Latin-1). Lines end in LF, and a DOS end-of-file mark is dropped.
 */
export function fileText(bytes: Buffer): string {
  const encoding = utf16Order(bytes) ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252');
  return iconv
    .decode(bytes, encoding)
    .replace(/^(\uFEFF|ï»¿)+/, '')
    .replace(/\r\r?\n?/g, (ending) => (ending === '\r\r' ? '\n\n' : '\n'))
    .replace(/\x1a$/, '');
}
