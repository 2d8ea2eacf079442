import { MAX_PATTERN_STARS, Pattern } from '../../protocol/pattern.js';
import type { TokenState } from '../../protocol/state.js';
import { normalizeToken } from '../../protocol/token.js';
import type { TreeNode } from './token-tree.js';
import { type Tone, toneOf } from './tone.js';

type Test = (state: TokenState, key: string) => boolean;

function testOf(word: string): Test {
  const stars = word.split('*').length - 1;
  if (stars > 0 && stars <= MAX_PATTERN_STARS) {
    const pattern = new Pattern(word.slice(0, 200));
    return (_state, key) => pattern.matchesKey(key);
  }
  const inName = normalizeToken(word).toLowerCase();
  const inText = new RegExp(word.replace(/\W/g, '\\$&'), 'i');
  // A word in another script has no spelling as a token, and `_` alone would match every port.
  const nameable = /[a-z\d]/.test(inName) || inName === word;
  return (state, key) => (nameable && key.includes(inName)) || inText.test(state.description);
}

/** The tokens that have every word in their name or description. A word with `*` is a glob. */
export function searchTokens(root: TreeNode, query: string, tone: Tone | undefined): TreeNode[] {
  const tests = query.split(/\s+/).filter(Boolean).map(testOf);
  return root.descendants((state, key) => (!tone || toneOf(state) === tone) && tests.every((test) => test(state, key)));
}

/** The rows of the tree when the nodes that `isOpen` says are unfolded. */
export function unfolded(node: TreeNode, isOpen: (node: TreeNode) => boolean, rows: TreeNode[] = []): TreeNode[] {
  for (const child of node.children) {
    rows.push(child);
    if (child.hasChildren && isOpen(child)) unfolded(child, isOpen, rows);
  }
  return rows;
}
