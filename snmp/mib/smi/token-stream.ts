import type { DefinitionKind } from '../definition.js';
import type { Token } from './lexer.js';
import type { TextProblem } from './module.js';

/** The macros that give a name a place in the tree. */
export const MACROS: ReadonlyMap<string, DefinitionKind> = new Map([
  ['OBJECT-TYPE', 'scalar'],
  ['OBJECT-IDENTITY', 'node'],
  ['MODULE-IDENTITY', 'node'],
  ['NOTIFICATION-TYPE', 'notification'],
  ['TRAP-TYPE', 'notification'],
  ['OBJECT-GROUP', 'group'],
  ['NOTIFICATION-GROUP', 'group'],
  ['MODULE-COMPLIANCE', 'compliance'],
  ['AGENT-CAPABILITIES', 'compliance'],
]);

const WORD_CLAUSES = new Set(['ACCESS', 'MAX-ACCESS', 'STATUS']);
const MAX_PROBLEMS = 1000;

/** A position in one file's tokens, and the problems met so far. */
export class TokenStream {
  readonly problems: TextProblem[] = [];
  private position: number = 0;
  private readonly end: Token;

  constructor(private readonly tokens: readonly Token[]) {
    this.end = { kind: 'end', text: '', value: '', line: tokens.at(-1)?.line ?? 1 };
  }

  peek(ahead: number = 0): Token {
    return this.tokens[this.position + ahead] ?? this.end;
  }

  take(): Token {
    return this.tokens[this.position++] ?? this.end;
  }

  sees(text: string, ahead: number = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.position++;
    return seen;
  }

  skip(count: number): void {
    this.position += count;
  }

  report(severity: TextProblem['severity'], line: number, message: string): void {
    if (this.problems.length < MAX_PROBLEMS) this.problems.push({ severity, line, message });
  }

  /** Whether what follows can only be the start of a definition or module, or an end. Broken text is given up here. */
  atBoundary(): boolean {
    const { kind, text } = this.peek();
    if (kind !== 'word') return kind === 'end';
    const next = this.peek(1).text;
    if (MACROS.has(next)) return !this.sees(',', 2) && !this.sees('FROM', 2) && !this.sees('MACRO', 2);
    if (next === '::=') return this.sees('TEXTUAL-CONVENTION', 2) || this.sees('SEQUENCE', 2);
    if (next === 'OBJECT' && text !== 'SYNTAX') return this.sees('IDENTIFIER', 2) && this.sees('::=', 3);
    return next === 'DEFINITIONS' || (text === 'END' && next !== '(');
  }

  /** The tokens inside the bracket that comes next. One that is never closed ends with its clause. */
  bracketed(open: '{' | '(' | '['): Token[] {
    const close = { '{': '}', '(': ')', '[': ']' }[open];
    const { line } = this.peek();
    const inside: Token[] = [];
    if (!this.accept(open)) return inside;
    for (let depth = 1; !this.atBoundary() && !this.sees('::=') && !this.atClause();) {
      const token = this.take();
      if (token.text === open) depth++;
      else if (token.text === close && --depth === 0) return inside;
      inside.push(token);
    }
    this.report('warning', line, `"${open}" is never closed`);
    return inside;
  }

  private atClause(): boolean {
    const next = this.peek(1).kind;
    return this.sees('DESCRIPTION') ? next === 'string' : next === 'word' && WORD_CLAUSES.has(this.peek().text);
  }
}
