import { SEVERITY, type Status } from '../protocol/state.js';
import type { Core } from './core.js';

/**
 * What is wrong with the daemon itself, shown on its own token. A cmsd's is its site. A masterd has one only while
 * something is wrong.
 */
export class Health {
  private readonly troubles: Map<string, [Status, string]> = new Map();
  private shown: boolean = false;

  constructor(private readonly core: Core) {}

  get isWell(): boolean {
    return this.troubles.size === 0;
  }

  /** Reports trouble with one subject, or with no `reason` ends it. */
  report(subject: string, status: 'WARNING' | 'CRITICAL', reason: string | undefined): void {
    const [knownStatus = status, knownReason] = this.troubles.get(subject) ?? [];
    if (knownStatus === status && knownReason === reason) return;
    if (reason === undefined) this.troubles.delete(subject);
    else this.troubles.set(subject, [status, reason]);
    if (this.shown) this.show();
  }

  /** First called once the saved tokens are back, so that the daemon's own keeps its "since". */
  show(): void {
    const { tokens, identity, sites, journal, node } = this.core;
    const isSite = identity.kind === 'cmsd';
    this.shown = true;
    if (!isSite && this.isWell && !tokens.get(identity.name)) return;
    sites.set({ site: identity.name, journal: isSite ? journal.store?.id : undefined, path: [node] });
    const token = tokens.declare(identity.name, { description: isSite ? `Site ${identity.name}` : 'This masterd' });
    const troubles = [...this.troubles.values()].sort(([a], [b]) => SEVERITY[b] - SEVERITY[a]);
    const reason = troubles.map(([, sentence]) => sentence).join('; ');
    tokens.judge(token, troubles[0]?.[0] ?? 'UP', reason || `${identity.kind} is running`);
    if (isSite || !this.isWell) return;
    tokens.remove(token);
    sites.delete(identity.name);
  }
}
