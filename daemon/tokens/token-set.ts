import type { Token } from './token.js';

/** The same for any letter case, and small enough for V8 to keep without a box. */
function hashOf(name: string): number {
  let hash = 0;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ (name.charCodeAt(at) | 0x20), 0x0100_0193);
  return hash >> 2;
}

/** Tokens by their name in any letter case, without a second copy of each name to look them up by. */
export class TokenSet {
  private readonly byHash: Map<number, Token> = new Map();
  /** Those whose hash was taken, by key. */
  private readonly clashing: Map<string, Token> = new Map();

  get size(): number {
    return this.byHash.size + this.clashing.size;
  }

  get(name: string): Token | undefined {
    const token = this.byHash.get(hashOf(name));
    if (token?.token === name) return token;
    const key = name.toLowerCase();
    return token?.key === key ? token : this.clashing.get(key);
  }

  /** Its name must be free. */
  add(token: Token): void {
    const hash = hashOf(token.token);
    if (this.byHash.has(hash)) this.clashing.set(token.key, token);
    else this.byHash.set(hash, token);
  }

  /** It must be there. */
  delete(token: Token): void {
    if (!this.clashing.delete(token.key)) this.byHash.delete(hashOf(token.token));
  }

  *values(): Generator<Token> {
    yield* this.byHash.values();
    yield* this.clashing.values();
  }
}
