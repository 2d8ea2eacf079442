import type { Target } from './target.js';

/** Which devices use which engine ID. Each session keeps its own clock, so a shared ID only earns a warning. */
export class EngineDirectory {
  private readonly users: Map<string, Set<Target>> = new Map();

  add(engineId: Buffer, target: Target): void {
    const id = engineId.toString('hex');
    this.users.set(id, (this.users.get(id) ?? new Set<Target>()).add(target));
    const twin = this.twinOf(engineId, target);
    if (twin) target.warn('duplicate-engine-id', `${target.name} has the same engine ID as ${twin.name} (${id})`);
  }

  remove(engineId: Buffer, target: Target): void {
    const id = engineId.toString('hex');
    const targets = this.users.get(id);
    if (targets?.delete(target) && targets.size === 0) this.users.delete(id);
  }

  twinOf(engineId: Buffer, target: Target): Target | undefined {
    for (const other of this.users.get(engineId.toString('hex')) ?? []) {
      if (other.address !== target.address || other.port !== target.port) return other;
    }
    return undefined;
  }
}
