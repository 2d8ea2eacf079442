import { suggest } from '../../protocol/suggest.js';

/** As much of a device as it takes to check its name and parents. */
export interface Node {
  name: string;
  parents: readonly string[];
  report(key: string, message: string): void;
}

/** Depth first and without recursion, since a chain of parents can be as long as the list. */
function reportCycles(byName: ReadonlyMap<string, Node>): void {
  const done = new Set<Node>();
  for (const start of byName.values()) {
    const trail = done.has(start) ? [] : [{ node: start, next: 0 }];
    const onTrail = new Set([start]);
    for (let step = trail.at(-1); step; step = trail.at(-1)) {
      const name = step.node.parents[step.next++];
      const parent = byName.get(name?.toLowerCase() ?? '');
      if (name === undefined) {
        done.add(step.node);
        onTrail.delete(step.node);
        trail.pop();
      } else if (parent && onTrail.has(parent)) {
        const names = trail.slice(trail.findIndex(({ node }) => node === parent)).map(({ node }) => node.name);
        step.node.report(
          'parent',
          `makes a cycle (${[...names, parent.name].join(' -> ')}); remove one of these parents`,
        );
      } else if (parent && !done.has(parent)) {
        onTrail.add(parent);
        trail.push({ node: parent, next: 0 });
      }
    }
  }
}

/** Reports names that are used twice, parents that are no device, and cycles. */
export function checkTopology(nodes: readonly Node[], complete: boolean): void {
  const byName = new Map<string, Node>();
  for (const node of nodes) {
    if (byName.has(node.name.toLowerCase())) node.report('name', `"${node.name}" is used twice; each must differ`);
    else byName.set(node.name.toLowerCase(), node);
  }
  const cures = new Map<string, string>();
  for (const node of complete ? nodes : []) {
    for (const parent of node.parents.filter((name) => !byName.has(name.toLowerCase()))) {
      if (!cures.has(parent))
        cures.set(
          parent,
          suggest(
            parent,
            nodes.map(({ name }) => name),
            'add it as a device',
          ),
        );
      node.report('parent', `"${parent}" is not a device; ${cures.get(parent)}`);
    }
  }
  reportCycles(byName);
}
