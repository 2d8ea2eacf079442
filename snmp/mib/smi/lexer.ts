export interface Token {
  kind: 'word' | 'number' | 'string' | 'symbol' | 'end';
  /** Empty for a string, so that no string can pass for a keyword. */
  text: string;
  /** The content of a string, or a number in a form that `BigInt` reads. */
  value: string;
  line: number;
}

/** Files disagree on these points, and nothing in a file says which rule it follows. */
export interface LexRules {
  /** A second `--` ends a comment, as ASN.1 says. Many authors believe that only the end of the line does. */
  pairedComments: boolean;
  /** A string ends where the next clause starts, whatever quotes are stray or missing. */
  repairQuotes: boolean;
}

export interface Lexed {
  tokens: Token[];
  /** Whether the other comment rule would have read the text differently. */
  commentRuleMatters: boolean;
  /** The lines on which strings start that are not properly closed. */
  unclosedQuotes: number[];
}

const TOKENS_PER_STEP = 1000;
const BLANK = /[\s\x00-\x1f\x7f-\x9f\u200b]+/y;
const WORD = /[\w\u00c0-\u1fff\u3040-\ud7ff](?:[\w\u00c0-\u1fff\u3040-\ud7ff]|-(?!-)){0,255}/y;
const NEGATIVE = /-\d{1,40}/y;
const RADIX_STRING = /'([\da-f\s]{0,1024})'([hb])/iy;
const SYMBOL = /::[ \t]?=|:=|\.{2,3}|[^]/y;
/** Punctuation, a label, a keyword, or a list of names. */
const SIGNS_OF_CODE = /::=|[{};]|\(-?\d+\)|\b[A-Z][A-Z-]{3,20}\b|^\s*\w[\w-]*(\s*,\s*[\w-]+)*[\s,]*$/;
const CODE_SAMPLE = 200;
const CLAUSE = 'DESCRIPTION|REFERENCE|SYNTAX|INDEX|AUGMENTS|DEFVAL|STATUS|REVISION|ORGANIZATION|CONTACT-INFO|MODULE';
const OTHER_CLAUSE = 'ACCESS|MAX-ACCESS|OBJECT|GROUP|SUPPORTS|VARIATION|VARIABLES|END';
/** What follows the name of a module or an object. */
const OPENING = '(?:\\{[^}]{1,200}\\}\\s{0,99})?DEFINITIONS\\b|(?:OBJECT|NOTIFICATION|TRAP)-TYPE[ \\t\\r]{0,99}\\n';
const STRING_END = new RegExp(
  `["”](?=\\s{0,200}(?:::=|\\}|--|(?:${CLAUSE}|${OTHER_CLAUSE})\\b))` +
    '|\\n(?=[ \\t]{0,200}(?:::=|SYNTAX\\s|(?:INDEX|AUGMENTS|DEFVAL)[ \\t]{0,20}\\{|DESCRIPTION\\b))' +
    `|\\n(?=[ \\t]{0,200}[\\w-]{1,99}\\s{1,99}(?:${OPENING}))` +
    '|[ \\t](?=::=[ \\t]{0,9}\\{[^}"\\n]{1,200}\\}[ \\t\\r]{0,99}\\n)',
  'g',
);

function couldBeCode(text: string): boolean {
  return SIGNS_OF_CODE.test(text.slice(0, CODE_SAMPLE));
}

class Lexer {
  readonly lexed: Lexed = { tokens: [], commentRuleMatters: false, unclosedQuotes: [] };
  private at: number = 0;
  private line: number = 1;
  private lineEnd: number;

  constructor(
    private readonly source: string,
    private readonly rules: LexRules,
  ) {
    this.lineEnd = this.endOfLine(0);
  }

  get done(): boolean {
    return this.at >= this.source.length;
  }

  private endOfLine(from: number): number {
    const end = this.source.indexOf('\n', from);
    return end < 0 ? this.source.length : end;
  }

  private moveTo(position: number): void {
    this.at = Math.min(position, this.source.length);
    for (; this.lineEnd < this.at; this.line++) this.lineEnd = this.endOfLine(this.lineEnd + 1);
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(this.source);
  }

  private emit(kind: Token['kind'], text: string, value: string = '', end: number = this.at + text.length): void {
    this.lexed.tokens.push({ kind, text, value, line: this.line });
    this.moveTo(end);
  }

  /** Always consumes something. */
  step(): void {
    const blank = this.match(BLANK);
    if (blank) this.moveTo(this.at + blank[0].length);
    const first = this.source[this.at];
    if (first === undefined) return;
    if (first === '-' && this.source[this.at + 1] === '-') return this.skipComment();
    if (first === '"' || first === '“' || first === '”') return this.readString();
    const word = this.match(first === '-' ? NEGATIVE : WORD)?.[0];
    if (word) return /^(-?\d+|0x[\da-f]+)$/i.test(word) ? this.emit('number', word, word) : this.emit('word', word);
    const [literal, digits = '', radix = ''] = (first === "'" && this.match(RADIX_STRING)) || [];
    if (literal) {
      const prefix = /b/i.test(radix) && /^[01\s]*$/.test(digits) ? '0b0' : '0x0';
      return this.emit('number', literal, prefix + digits.replace(/\s/g, ''));
    }
    const symbol = this.match(SYMBOL)?.[0] ?? first;
    const usual = symbol.length === 1 ? symbol : first === ':' ? '::=' : '..';
    this.emit('symbol', usual, '', this.at + symbol.length);
  }

  /** Even by the paired rule, what follows a closed comment is read only if it could be code. */
  private skipComment(): void {
    const line = this.source.slice(this.at, this.lineEnd);
    for (let close = line.indexOf('--', 2); close >= 0;) {
      const reopen = line.indexOf('--', close + 2);
      if (couldBeCode(line.slice(close + 2, reopen < 0 ? undefined : reopen))) {
        this.lexed.commentRuleMatters = true;
        if (!this.rules.pairedComments) break;
        return this.moveTo(this.at + close + 2);
      }
      close = reopen < 0 ? -1 : line.indexOf('--', reopen + 2);
    }
    this.moveTo(this.lineEnd);
  }

  private readString(): void {
    const start = this.at + 1;
    let end: number;
    if (this.rules.repairQuotes || this.source[this.at] !== '"') {
      STRING_END.lastIndex = start;
      end = STRING_END.exec(this.source)?.index ?? -1;
    } else {
      end = this.source.indexOf('"', start);
      // A doubled quote stands for one.
      while (end > start && this.source[end + 1] === '"') end = this.source.indexOf('"', end + 2);
    }
    if (end < 0 || (this.source[end] !== '"' && this.source[end] !== '”')) this.lexed.unclosedQuotes.push(this.line);
    if (end < 0) end = this.source.length;
    this.emit('string', '', this.source.slice(start, end), end + 1);
  }
}

/** Splits MIB text into tokens, yielding often so that the caller can let other work run. */
export function* lex(source: string, rules: LexRules): Generator<void, Lexed> {
  const lexer = new Lexer(source, rules);
  for (let steps = 1; !lexer.done; steps++) {
    lexer.step();
    if (steps % TOKENS_PER_STEP === 0) yield;
  }
  return lexer.lexed;
}
