import { CommandError } from '../../protocol/errors.js';
import type { Pattern } from '../../protocol/pattern.js';
import { closest } from '../../protocol/suggest.js';
import { compareTokens, deviceOf, normalizeToken, siteOf } from '../../protocol/token.js';
import { TokenSet } from './token-set.js';
import type { Token } from './token.js';

/** A device with its parts, or a site alone. Small enough to sort, and to render, when first needed. */
interface Branch {
  key: string;
  tokens: Token[];
  sorted: boolean;
  statusLines: Buffer | undefined;
}

const CHUNK_BYTES = 512 * 1024;
const MOST_SUGGESTIONS_TRIED = 20_000;

export function statusLine({ token, status }: Pick<Token, 'token' | 'status'>): string {
  return `${token} = ${status}`;
}

/** In memory of its own: a slice of Node's pool would keep all of that alive. */
function statusBytes(tokens: readonly Token[]): Buffer {
  const text = tokens.map((token) => `${statusLine(token)}\r\n`).join('');
  const bytes = Buffer.allocUnsafeSlow(text.length);
  bytes.write(text, 'latin1');
  return bytes;
}

/** Finds tokens by name or pattern, in natural order. */
export class TokenIndex {
  /** In a pool: the other member that has the device with this key. */
  holderOf: (device: string) => string | undefined = () => undefined;
  private readonly byName: TokenSet = new TokenSet();
  private readonly branches: Map<string, Branch> = new Map();
  // Replaced, never changed, so that a long reply can go on through the list it started with.
  private ordered: readonly Branch[] | undefined;

  get size(): number {
    return this.byName.size;
  }

  /** By its exact name, in any letter case. */
  get(name: string): Token | undefined {
    return this.byName.get(name);
  }

  /** False once the token has been removed, even if another has its name now. */
  has(token: Token): boolean {
    return this.byName.get(token.token) === token;
  }

  /** As an operator would type it: `ams.sw1.if.Gi0/1`. */
  find(typed: string): Token | undefined {
    return this.get(normalizeToken(typed));
  }

  require(typed: string): Token {
    const token = this.find(typed);
    if (!token) throw this.noSuchToken(typed);
    return token;
  }

  /** In no particular order. */
  all(): IterableIterator<Token> {
    return this.byName.values();
  }

  *matching(pattern: Pattern): Generator<Token> {
    if (!pattern.isGlob) {
      const token = this.byName.get(pattern.key);
      if (token) yield token;
      return;
    }
    for (const branch of this.branchesUnder(pattern.prefix)) {
      yield* this.sortedTokens(branch).filter((token) => pattern.matchesKey(token.key));
    }
  }

  /** A site's devices and parts, or a device's parts. */
  *descendants(name: string): Generator<Token> {
    const prefix = `${name.toLowerCase()}.`;
    for (const branch of this.branchesUnder(prefix)) {
      yield* this.sortedTokens(branch).filter((token) => token.key.startsWith(prefix));
    }
  }

  /** The STATUS lines of a glob, as bytes to send. A device's are kept until one of them changes. */
  *statusLines(pattern: Pattern): Generator<Buffer[]> {
    const chunk: Buffer[] = [];
    let length = 0;
    for (const branch of this.branchesUnder(pattern.prefix)) {
      const whole = pattern.isPrefix && branch.key.startsWith(pattern.prefix);
      const lines = whole
        ? (branch.statusLines ??= statusBytes(this.sortedTokens(branch)))
        : statusBytes(this.sortedTokens(branch).filter((token) => pattern.matchesKey(token.key)));
      if (lines.length > 0) chunk.push(lines);
      length += lines.length;
      if (length < CHUNK_BYTES) continue;
      yield chunk.splice(0);
      length = 0;
    }
    if (length > 0) yield chunk;
  }

  noSuchToken(typed: string): CommandError {
    const key = normalizeToken(typed).toLowerCase();
    if (key.includes('*')) return new CommandError('no-such-token', `no token matches ${typed}; AVAIL lists them`);
    const holder = this.holderOf(deviceOf(key));
    if (holder)
      return new CommandError('no-such-token', `${typed} is with pool member ${holder}; ask it, or a masterd`);
    const near = this.nearest(key);
    const cure = near ? `did you mean ${near.token}?` : 'AVAIL lists what is';
    return new CommandError('no-such-token', `${typed} is not monitored; ${cure}`);
  }

  protected insert(token: Token): void {
    const key = deviceOf(token.token).toLowerCase();
    let branch = this.branches.get(key);
    if (!branch) {
      branch = { key, tokens: [], sorted: false, statusLines: undefined };
      this.branches.set(key, branch);
      this.ordered = undefined;
    }
    this.byName.add(token);
    branch.tokens.push(token);
    branch.sorted = false;
    branch.statusLines = undefined;
  }

  protected delete(token: Token): void {
    const branch = this.branches.get(deviceOf(token.key));
    this.byName.delete(token);
    if (!branch) return;
    branch.tokens.splice(branch.tokens.indexOf(token), 1);
    branch.statusLines = undefined;
    if (branch.tokens.length > 0) return;
    this.branches.delete(branch.key);
    this.ordered = undefined;
  }

  protected statusChanged(token: Token): void {
    const branch = this.branches.get(deviceOf(token.key));
    if (branch) branch.statusLines = undefined;
  }

  private branchesUnder(prefix: string): readonly Branch[] {
    if (deviceOf(prefix) !== prefix) {
      const branch = this.branches.get(deviceOf(prefix));
      return branch ? [branch] : [];
    }
    this.ordered ??= [...this.branches.values()].sort((a, b) => compareTokens(a.key, b.key));
    return prefix === '' ? this.ordered : this.ordered.filter((branch) => branch.key.startsWith(prefix));
  }

  private sortedTokens(branch: Branch): readonly Token[] {
    if (!branch.sorted) branch.tokens.sort((a, b) => compareTokens(a.token, b.token));
    branch.sorted = true;
    return branch.tokens;
  }

  /** Looks for the device first and then among its parts, so that a typo costs no search of every token. */
  private nearest(key: string): Token | undefined {
    const devices = this.branchesUnder('')
      .slice(0, MOST_SUGGESTIONS_TRIED)
      .map((branch) => branch.key);
    const withoutSite = devices.find((device) => device.endsWith(`.${siteOf(key)}`));
    const meant = withoutSite && !this.branches.has(siteOf(key)) ? `${siteOf(withoutSite)}.${key}` : key;
    const device = this.branches.has(deviceOf(meant)) ? deviceOf(meant) : closest(deviceOf(meant), devices);
    if (device === undefined) return undefined;
    const parts = (this.branches.get(device)?.tokens ?? []).map((token) => token.key.slice(device.length));
    const rest = meant.slice(deviceOf(meant).length);
    const part = parts.find((name) => rest !== '' && name.endsWith(rest)) ?? closest(rest, parts);
    return this.byName.get(device + (part ?? ''));
  }
}
