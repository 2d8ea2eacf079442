import { isIP } from 'node:net';
import { parseIpAddress } from '../codec/ip-address.js';
import { MAX_OID_ARCS } from '../codec/oid.js';
import type { Oid } from '../codec/types.js';
import { labelNumber, MibError, type Definition, type IndexPart } from './definition.js';
import { encodeIndex, fixedLength, MAX_ARC, takeIndexValue } from './table-index.js';

const MAX_TEXT = 8192;

/** What reading an OID needs to know of the tree. */
export interface OidNames {
  /** Throws a MibError for a name that is unknown or ambiguous. */
  definition(name: string): Definition;
  child(oid: Oid, name: string): Oid | undefined;
  /** The index of the column that `oid` is or lies in, and the arcs after that column. */
  instance(oid: Oid): { index: readonly IndexPart[]; suffix: string } | undefined;
}

const SEGMENT = /"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^."']+)/y;

/** The index part that comes next after `oid`. */
function nextIndexPart(oid: Oid, names: OidNames): IndexPart | undefined {
  const instance = names.instance(oid);
  const arcs = instance?.suffix ? instance.suffix.split('.').map(Number) : [];
  for (const part of instance?.index ?? []) {
    if (arcs.length === 0) return part;
    if (takeIndexValue(part, arcs) === undefined) break;
  }
  return undefined;
}

/** An address in an index is written as `"10.0.0.1"`, or as sixteen hexadecimal bytes. */
function addressBytes(text: string): Uint8Array | undefined {
  if (/^[\da-f]{2}(:[\da-f]{2}){15}$/i.test(text)) return Buffer.from(text.replaceAll(':', ''), 'hex');
  return isIP(text) && !text.includes('%') ? parseIpAddress(text) : undefined;
}

/** The MIB says whether a length comes first. Without one, as in Net-SNMP, "text" has a length and 'text' has none. */
function quotedArcs(text: string, doubleQuoted: boolean, part: IndexPart | undefined): string {
  const plain = text.replace(/\\(.)/g, '$1');
  if (part?.syntax?.name === 'InetAddress') return encodeIndex([part], [addressBytes(plain) ?? plain]);
  const known = part?.syntax && (doubleQuoted || fixedLength(part) !== undefined);
  return encodeIndex([known ? part : { implied: !doubleQuoted }], [plain]);
}

function wordOid(word: string, oid: Oid, names: OidNames): Oid {
  if (/^\d+$/.test(word)) {
    if (Number(word) > MAX_ARC)
      throw new MibError('bad-oid', `${word} is too large for an OID: the most is ${MAX_ARC}`);
    return oid === '' ? `${Number(word)}` : `${oid}.${Number(word)}`;
  }
  if (oid === '') return names.definition(word).oid;
  const child = names.child(oid, word);
  if (child !== undefined) return child;
  const label = labelNumber(nextIndexPart(oid, names)?.syntax, word);
  if (label !== undefined && label >= 0) return `${oid}.${label}`;
  throw new MibError('bad-oid', `${word} is not a number or a name under ${oid}; put a text index in double quotes`);
}

/** Reads `1.3.6.1`, `ifAlias.3`, `IF-MIB::ifAlias.3`, `system.sysName.0` or `vacmGroupName.3."noc"`. */
export function parseOid(typed: string, names: OidNames): Oid {
  if (typed.length > MAX_TEXT) throw new MibError('bad-oid', `an OID cannot be longer than ${MAX_TEXT} characters`);
  const text = typed.trim().replace(/^\./, '');
  const malformed = (cause: string): MibError =>
    new MibError('bad-oid', `${JSON.stringify(typed)} is not an OID: ${cause}`);
  let oid = '';
  for (let at = 0; at <= text.length; at++) {
    SEGMENT.lastIndex = at;
    const [segment, double, single, word] = SEGMENT.exec(text) ?? [];
    at += segment?.length ?? 0;
    if (segment === undefined || (at < text.length && text[at] !== '.') || (oid === '' && word === undefined)) {
      throw malformed('write numbers or a name with single dots between, such as 1.3.6.1.2.1.1.5.0 or sysName.0');
    }
    if (word !== undefined) oid = wordOid(word, oid, names);
    else {
      const arcs = quotedArcs(double ?? single ?? '', double !== undefined, nextIndexPart(oid, names));
      if (arcs !== '') oid += `.${arcs}`;
    }
  }
  const arcs = oid.split('.').map(Number);
  const [first = 0, second = 0] = arcs;
  if (arcs.length > MAX_OID_ARCS) throw new MibError('bad-oid', `an OID cannot have more than ${MAX_OID_ARCS} numbers`);
  if (first > 2) throw malformed('the first number must be 0, 1 or 2');
  if (first < 2 && second > 39) throw malformed('the second number must be below 40');
  return oid;
}
