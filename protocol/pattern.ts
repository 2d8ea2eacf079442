import { CommandError } from './errors.js';
import { normalizeToken } from './token.js';

export const MAX_PATTERN_LENGTH = 1024;
export const MAX_PATTERN_STARS = 16;

/** A token, `ALL`, or a glob whose `*` also crosses dots. Matching never backtracks. */
export class Pattern {
  /** In the spelling of tokens, with the letter case as typed. */
  readonly text: string;
  /** Lower case, and `*` for `ALL`. Equal keys mean equal patterns. */
  readonly key: string;
  /** What every matching key starts with. */
  readonly prefix: string;
  private readonly middles: readonly string[];
  private readonly suffix: string | undefined;

  constructor(typed: string) {
    this.text = normalizeToken(typed).replace(/\*+/g, '*');
    this.key = this.text.toLowerCase() === 'all' ? '*' : this.text.toLowerCase();
    const [prefix = '', ...pieces] = this.key.split('*');
    if (this.key.length > MAX_PATTERN_LENGTH || pieces.length > MAX_PATTERN_STARS) {
      const limit = `${MAX_PATTERN_LENGTH} characters and ${MAX_PATTERN_STARS} stars`;
      throw new CommandError('limit', `a pattern may have at most ${limit}; use a simpler one`);
    }
    this.prefix = prefix;
    this.suffix = pieces.pop();
    this.middles = pieces;
  }

  get isGlob(): boolean {
    return this.suffix !== undefined;
  }

  /** Whether it matches all that starts with `prefix`. */
  get isPrefix(): boolean {
    return this.suffix === '' && this.middles.length === 0;
  }

  matches(token: string): boolean {
    return this.matchesKey(token.toLowerCase());
  }

  /** As `matches`, for a token already in lower case. */
  matchesKey(key: string): boolean {
    if (this.suffix === undefined) return key === this.key;
    if (!key.startsWith(this.prefix) || !key.endsWith(this.suffix)) return false;
    let position = this.prefix.length;
    for (const middle of this.middles) {
      const found = key.indexOf(middle, position);
      if (found < 0) return false;
      position = found + middle.length;
    }
    return position <= key.length - this.suffix.length;
  }
}

export const ALL: Pattern = new Pattern('ALL');
