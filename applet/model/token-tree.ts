import { isAtFault, isProblem, type Status, type TokenState } from '../../protocol/state.js';
import { compareTokens } from '../../protocol/token.js';
import { emptyTally, type Tally, toneOf, WORST_FIRST } from './tone.js';

const NO_CHILDREN: readonly TreeNode[] = [];
const NOTHING: Tally = emptyTally();

/** What lies under a node. It is kept up at each change, so drawing never walks the tokens. */
interface Branch {
  children: Set<TreeNode>;
  sorted: TreeNode[] | undefined;
  tones: Tally;
  problems: Tally;
}

/** A token, or a level that only groups tokens, such as `ams.sw1.if`. */
export class TreeNode {
  readonly key: string;
  readonly depth: number;
  state: TokenState | undefined;
  private branch: Branch | undefined;

  constructor(
    readonly name: string,
    readonly parent: TreeNode | undefined,
  ) {
    this.key = name.toLowerCase();
    this.depth = parent ? parent.depth + 1 : 0;
    if (parent) parent.edit().add(this);
  }

  get label(): string {
    return this.name.slice(this.name.lastIndexOf('.') + 1);
  }

  get children(): readonly TreeNode[] {
    const { branch } = this;
    if (!branch) return NO_CHILDREN;
    return (branch.sorted ??= [...branch.children].sort((a, b) => compareTokens(a.name, b.name)));
  }

  get hasChildren(): boolean {
    return (this.branch?.children.size ?? 0) > 0;
  }

  /** Of the tokens below it. */
  get tones(): Tally {
    return this.branch?.tones ?? NOTHING;
  }

  get problems(): Tally {
    return this.branch?.problems ?? NOTHING;
  }

  get worstProblem(): Status | undefined {
    return WORST_FIRST.find((status) => this.problems[status] > 0);
  }

  /** From the site down to its parent. */
  get ancestors(): TreeNode[] {
    return this.parent?.parent ? [...this.parent.ancestors, this.parent] : [];
  }

  /** In natural order. */
  descendants(wanted: (state: TokenState, key: string) => boolean, found: TreeNode[] = []): TreeNode[] {
    for (const child of this.children) {
      if (child.state && wanted(child.state, child.key)) found.push(child);
      if (child.branch) child.descendants(wanted, found);
    }
    return found;
  }

  /** Adds its own state to the tallies above it, or takes it out. */
  count(step: 1 | -1): void {
    const { state } = this;
    if (!state) return;
    for (let above = this.parent; above?.branch; above = above.parent) {
      above.branch.tones[toneOf(state)] += step;
      if (isProblem(state)) above.branch.problems[state.status] += step;
    }
  }

  detach(): void {
    this.parent?.edit().delete(this);
  }

  private edit(): Set<TreeNode> {
    this.branch ??= { children: new Set(), sorted: undefined, tones: emptyTally(), problems: emptyTally() };
    this.branch.sorted = undefined;
    return this.branch.children;
  }
}

/** Every token, as the feed last told it. */
export class TokenTree {
  readonly root: TreeNode = new TreeNode('', undefined);
  /** Problems, and what would be one but for an acknowledgement or maintenance. */
  readonly faults: Set<TokenState> = new Set();
  private readonly nodes: Map<string, TreeNode> = new Map();
  private readonly symptoms: Map<string, Set<TreeNode>> = new Map();

  get(name: string): TreeNode | undefined {
    return this.nodes.get(name.toLowerCase());
  }

  set(state: TokenState): void {
    this.replace(this.reach(state.token), state);
  }

  remove(token: string): void {
    let node = this.get(token);
    if (node) this.replace(node, undefined);
    for (; node?.parent && !node.state && !node.hasChildren; node = node.parent) {
      node.detach();
      this.nodes.delete(node.key);
    }
  }

  /** How many tokens are symptoms of this one, directly or through others. */
  hiddenBy(token: string): number {
    const causes = new Set([token.toLowerCase()]);
    let count = 0;
    for (const cause of causes) {
      for (const { key } of this.symptoms.get(cause) ?? []) {
        if (!causes.has(key)) count++;
        if (this.symptoms.has(key)) causes.add(key);
      }
    }
    return count;
  }

  private reach(name: string): TreeNode {
    const known = this.get(name);
    if (known) return known;
    const dot = name.lastIndexOf('.');
    const node = new TreeNode(name, dot < 0 ? this.root : this.reach(name.slice(0, dot)));
    this.nodes.set(node.key, node);
    return node;
  }

  private replace(node: TreeNode, state: TokenState | undefined): void {
    const [before, after] = [node.state?.cause?.toLowerCase(), state?.cause?.toLowerCase()];
    if (node.state) this.faults.delete(node.state);
    if (state && isAtFault(state)) this.faults.add(state);
    node.count(-1);
    node.state = state;
    node.count(1);
    if (before === after) return;
    if (before !== undefined) this.symptoms.get(before)?.delete(node);
    if (before !== undefined && this.symptoms.get(before)?.size === 0) this.symptoms.delete(before);
    if (after !== undefined) this.symptoms.set(after, (this.symptoms.get(after) ?? new Set<TreeNode>()).add(node));
  }
}
