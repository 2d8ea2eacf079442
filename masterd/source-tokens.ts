import type { Status } from '../protocol/state.js';
import type { Core } from '../daemon/core.js';
import type { Source } from './source.js';

/** A source has a token of its own only while something is wrong that no site's token can show. */
export class SourceTokens {
  private readonly names: Map<Source, string> = new Map();

  constructor(private readonly core: Core) {}

  has(name: string): boolean {
    return [...this.names.values()].some((known) => known.toLowerCase() === name.toLowerCase());
  }

  /** Takes a token over from before a restart. */
  adopt(source: Source): void {
    this.names.set(source, source.name);
    this.core.sites.set({ site: source.name, path: [this.core.node] });
  }

  show(source: Source, trouble: [Status, string] | undefined): void {
    const { tokens, log } = this.core;
    const known = this.names.get(source);
    if (known !== undefined && (!trouble || known !== source.name)) this.remove(source, known);
    if (!trouble) return;
    this.adopt(source);
    const token = tokens.declare(source.name, { description: `Link to ${source.address}` });
    if (token.reason !== trouble[1] && trouble[0] !== 'DOWN') log.error(trouble[1]);
    tokens.judge(token, ...trouble);
  }

  private remove(source: Source, name: string): void {
    const { tokens, sites } = this.core;
    const token = tokens.get(name);
    this.names.delete(source);
    sites.delete(name);
    if (!token) return;
    if (source.isHeard) tokens.judge(token, 'UP', `${source.address} is followed`);
    tokens.remove(token);
  }
}
