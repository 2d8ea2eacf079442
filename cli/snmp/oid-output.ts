import type { Oid } from '../../snmp/codec/types.js';
import type { Definition, IndexPart, Mib } from '../../snmp/mib/index.js';
import { fixedLength, takeIndexValue, type IndexValue } from '../../snmp/mib/table-index.js';
import { hexText } from '../../snmp/text/device-text.js';
import type { OutputStyle } from './output-style.js';

const UCD_PREFIX = /^\.iso\.org\.dod\.internet\.(mgmt\.mib-2\.|private\.|experimental\.)/;

/** Undefined for bytes that are better left as numbers, which can be typed back in. */
function octetsIndex(part: IndexPart, bytes: Uint8Array, style: OutputStyle): string | undefined {
  const quote = (style.escapedQuotes ? '\\' : '') + (part.implied || fixedLength(part) !== undefined ? "'" : '"');
  if (part.syntax?.name === 'InetAddress' && bytes.length === 4) return quote + bytes.join('.') + quote;
  if (part.syntax?.name === 'InetAddress' && bytes.length === 16) return quote + hexText(bytes) + quote;
  const text = Buffer.from(bytes).toString('latin1');
  return /^[ -~]*$/.test(text) && !/["'\\]/.test(text) ? quote + text + quote : undefined;
}

function partText(part: IndexPart, value: IndexValue, style: OutputStyle): string | undefined {
  if (value instanceof Uint8Array) return octetsIndex(part, value, style);
  return typeof value === 'number' && !style.numericEnums ? part.syntax?.labels?.get(value) : undefined;
}

/** What follows the name: `.3`, `.ipv4."10.0.0.1"`, or `[3]`. Arcs that do not fit the MIB stay numbers. */
export function instanceText(mib: Mib, definition: Definition, suffix: string, style: OutputStyle): string {
  const arcs = suffix === '' ? [] : suffix.split('.').map(Number);
  const index = definition.kind === 'column' && !style.numericIndexes ? mib.indexOf(definition) : undefined;
  let text = '';
  let rest = arcs;
  for (const part of index ?? []) {
    const after = [...rest];
    const value = after.length > 0 ? takeIndexValue(part, after) : undefined;
    if (value === undefined) break;
    const shown = partText(part, value, style) ?? rest.slice(0, rest.length - after.length).join('.');
    text += style.bracketedIndexes ? `[${shown}]` : `.${shown}`;
    rest = after;
  }
  return text + rest.map((arc) => `.${arc}`).join('');
}

function fullPath(mib: Mib, oid: Oid): string {
  const arcs = oid.split('.');
  return arcs.map((arc, depth) => `.${mib.at(arcs.slice(0, depth + 1).join('.'))?.name ?? arc}`).join('');
}

/** An OID as Net-SNMP prints it. */
export function oidOutput(mib: Mib, oid: Oid, style: OutputStyle): string {
  if (style.oids === 'numeric') return `.${oid}`;
  const { definition, suffix } = mib.describe(oid);
  if (!definition) return `.${oid}`;
  const instance = instanceText(mib, definition, suffix, style);
  if (style.oids === 'full') return fullPath(mib, definition.oid) + instance;
  if (style.oids === 'ucd') return fullPath(mib, definition.oid).replace(UCD_PREFIX, '') + instance;
  const bare = style.oids === 'short' || !definition.oid.includes('.');
  return `${bare ? '' : `${definition.module}::`}${definition.name}${instance}`;
}
