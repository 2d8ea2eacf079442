import type { Oid, Varbind } from '../../snmp/index.js';
import type { Wording } from '../objects.js';
import type { Part } from '../profiles/part.js';

const LONGEST_TEXT = 255;

export interface RowIdentity {
  name: string;
  description: string;
  /** Stands in for both, so that no text need be kept to notice that they changed. */
  hash: number;
}

/** FNV-1a. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}

export function identifyRow(
  part: Part,
  index: string,
  cell: (column: Oid) => Varbind | undefined,
  wording: Wording,
): RowIdentity {
  const texts = (columns: readonly Oid[]): string[] =>
    columns.map((column) => wording.text(cell(column)).slice(0, LONGEST_TEXT)).filter(Boolean);
  const [whole = index] = texts(part.nameColumns);
  const name = part.namePattern?.exec(whole)?.slice(1).find(Boolean) ?? whole;
  const details = [...new Set(texts(part.descriptionColumns))].join(': ');
  const description = [part.description, details || (part.description ? name : whole)].filter(Boolean).join(' ');
  return { name, description, hash: hashOf(`${name}\n${description}`) };
}
