import { VarbindCursor } from '../codec/cursor.js';
import { parseOid } from '../codec/oid.js';
import { Tag } from '../codec/tags.js';
import type { Oid, Varbind } from '../codec/types.js';
import { encodeVarbinds, isException } from '../codec/varbinds.js';
import { fileText, utf16Order } from '../text/file-text.js';
import type { StoredValue } from './object-store.js';
import { readValue } from './snmprec-value.js';

/** A lone CR ends a line only where another plainly begins; elsewhere it is part of a value. */
const LINE_END = /\r{0,2}\n|\r(?=\r{0,8}(?:\.?\d+\.[\d.]+\||#|\x1a?$))/;

export interface Recording {
  /** Fit for `new ObjectStore`. Of repeated lines, the last counts. */
  objects: Map<Oid, StoredValue>;
  /** The lines that were left out, each as `file:line: why`. */
  problems: string[];
}

/** One character for each byte, so that a value keeps its bytes whichever encoding the device used. */
function byteText(bytes: Buffer): string {
  const narrow = utf16Order(bytes) ? Buffer.from(fileText(bytes)) : bytes;
  return narrow.toString('latin1').replace(/\x1a$/, '');
}

function readLine(line: string, objects: Recording['objects']): void {
  const [name = '', tag, ...rest] = line.split('|');
  if (tag === undefined) throw new RangeError('expected OID|tag|value');
  const oid = parseOid(name.trim()).join('.');
  const value = readValue(tag.trim(), rest.join('|'));
  if (typeof value === 'function' || !isException(value)) objects.set(oid, value);
}

/** Reads snmpsim's `OID|tag|value` format. `file` is only for the messages. */
export function parseSnmprec(bytes: Buffer, file: string): Recording {
  const recording: Recording = { objects: new Map(), problems: [] };
  for (const [position, whole] of byteText(bytes).split(LINE_END).entries()) {
    // Files that were joined together have a byte-order mark in the middle.
    const line = whole.replace(/^(\xef\xbb\xbf|\s)+/, '');
    try {
      if (line !== '' && !line.startsWith('#')) readLine(line, recording.objects);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      recording.problems.push(`${file}:${position + 1}: ${error.message}`);
    }
  }
  return recording;
}

function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('hex');
}

/** One line, without its ending. Whatever an editor or another reader might alter is written in hex. */
export function formatSnmprec(varbind: Varbind): string {
  const { oid } = varbind;
  switch (varbind.type) {
    case 'OctetString': {
      const text = Buffer.from(varbind.value).toString('latin1');
      return /^[ -~]*$/.test(text) && text === text.trim() ? `${oid}|4|${text}` : `${oid}|4x|${hex(varbind.value)}`;
    }
    case 'Opaque':
      return `${oid}|${Tag.Opaque}x|${hex(varbind.value)}`;
    case 'Invalid':
      return `${oid}|${varbind.tag}x|${hex(varbind.value)}`;
    case 'Float':
    case 'Double': {
      const cursor = new VarbindCursor().reset(encodeVarbinds([varbind]));
      cursor.next();
      return `${oid}|${Tag.Opaque}x|${hex(cursor.octets())}`;
    }
    default:
      return `${oid}|${Tag[varbind.type]}|${varbind.value ?? ''}`;
  }
}
