import { MAX_OID_ARCS } from '../../codec/oid.js';
import { MAX_ARC } from '../table-index.js';
import type { Token } from './lexer.js';
import type { Placement } from './module.js';

export interface WrittenOid {
  placement: Placement;
  /** The names given along the way: `org` and `dod` in `{ iso org(3) dod(6) 1 }`. */
  waypoints: { name: string; placement: Placement }[];
}

const ROOT_NAMES = /^(iso|ccitt|itu|itu-t|joint-iso-ccitt|joint-iso-itu-t)$/i;

/** Reads what stands between the braces of an OID value. Dots and commas between its parts do no harm. */
export function readPlacement(inside: readonly Token[]): WrittenOid | undefined {
  const waypoints: WrittenOid['waypoints'] = [];
  let parent: string | undefined;
  let arcs: number[] = [];
  for (const [position, token] of inside.entries()) {
    const owner = inside[position - 1]?.text === '(' ? inside[position - 2] : undefined;
    if (token.kind === 'word' && inside[position + 1]?.text !== '(') [parent, arcs] = [token.text, []];
    if (token.kind !== 'number') continue;

    const arc = Number(token.value);
    if (!(arc >= 0 && arc <= MAX_ARC) || arcs.length >= MAX_OID_ARCS) return undefined;
    if (owner?.kind !== 'word') arcs.push(arc);
    else if (position === 2 && !ROOT_NAMES.test(owner.text)) parent = owner.text;
    else {
      arcs.push(arc);
      if (position > 2) waypoints.push({ name: owner.text, placement: { parent, arcs: [...arcs] } });
    }
  }
  return parent === undefined && arcs.length === 0 ? undefined : { placement: { parent, arcs }, waypoints };
}
