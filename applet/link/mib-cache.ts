import { readFields } from '../../protocol/escape.js';
import { Changing } from '../model/changing.js';
import { link } from './link.js';

export interface MibChild {
  name: string;
  oid: string;
  kind: string;
  hasChildren: boolean;
}

export interface MibNode {
  /** Empty at the top of the tree. */
  oid: string;
  facts: Readonly<Record<string, string>>;
  children: readonly MibChild[];
}

export interface MibRow extends MibChild {
  depth: number;
}

function readNode(lines: readonly string[]): MibNode {
  const facts = Object.fromEntries(lines.filter((line) => !line.startsWith('child=')).flatMap(readFields));
  const children = lines
    .filter((line) => line.startsWith('child='))
    .map((line) => Object.fromEntries(readFields(line)))
    .map(({ child = '', oid = '', kind = '', children: below }) => ({
      name: child,
      oid,
      kind,
      hasChildren: Number(below) > 0,
    }));
  return { oid: facts.oid ?? '', facts, children };
}

/** As much of a device's MIB tree as has been unfolded. */
export class MibCache extends Changing {
  private readonly nodes: Map<string, MibNode> = new Map();
  private readonly open: Set<string> = new Set();

  constructor(private readonly device: string) {
    super();
  }

  isOpen(oid: string): boolean {
    return this.open.has(oid);
  }

  rows(oid: string = '', depth: number = 0): MibRow[] {
    return (this.nodes.get(oid)?.children ?? []).flatMap((child) => [
      { ...child, depth },
      ...(this.open.has(child.oid) ? this.rows(child.oid, depth + 1) : []),
    ]);
  }

  async fold(oid: string, open: boolean): Promise<void> {
    if (open) this.open.add((await this.load(oid)).oid);
    else this.open.delete(oid);
    this.changed();
  }

  /** Finds a node by name or OID, and unfolds the way to it. */
  async reveal(name: string): Promise<MibNode> {
    let above: MibNode | undefined = await this.load('');
    this.changed();
    const node = await this.load(name);
    while (above) {
      this.open.add(above.oid);
      const next: MibChild | undefined = above.children.find(({ oid }) => `${node.oid}.`.startsWith(`${oid}.`));
      above = next && (await this.load(next.oid));
    }
    this.changed();
    return node;
  }

  private async load(name: string): Promise<MibNode> {
    const node = this.nodes.get(name) ?? readNode(await link.ask(`MIB ${this.device}/${name}`));
    this.nodes.set(node.oid, node);
    return node;
  }
}
