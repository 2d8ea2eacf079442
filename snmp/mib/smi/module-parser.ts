import type { DefinitionKind } from '../definition.js';
import { readClauses } from './clause-parser.js';
import type { Token } from './lexer.js';
import type { Clauses, ParsedModule, ParsedText, Placement } from './module.js';
import { readPlacement } from './placement-parser.js';
import { MAX_ARC } from '../table-index.js';
import { MACROS, TokenStream } from './token-stream.js';
import { readType } from './type-parser.js';

const MAX_HEADER_TOKENS = 64;

/** Takes `NAME { oid } DEFINITIONS ::= BEGIN`, in which the OID is rare, if that is what comes next. */
function readHeader(stream: TokenStream): ParsedModule | undefined {
  const { kind, text, line } = stream.peek();
  if (kind !== 'word') return undefined;
  let ahead = 1;
  if (stream.sees('{', ahead)) while (!stream.sees('}', ahead++) && ahead < MAX_HEADER_TOKENS);
  if (!stream.sees('DEFINITIONS', ahead)) return undefined;
  // Words such as IMPLICIT TAGS can stand between.
  const rest = [1, 2, 3].find((gap) => stream.sees('::=', ahead + gap) || stream.sees('BEGIN', ahead + gap));
  if (rest === undefined) return undefined;
  stream.skip(ahead + rest + 1);
  stream.accept('BEGIN');
  return { name: text, line, updated: '', imports: new Map(), types: new Map(), values: [] };
}

/** Two-digit years are in the 1900s (RFC 2578 section 2). */
function fullDate(stamp: string): string {
  const digits = stamp.replace(/\D/g, '');
  return digits.length === 10 ? `19${digits}` : digits;
}

/** Reads the statements of one module. Whatever it cannot read, it reports, and goes on at the next that it can. */
class ModuleParser {
  private skipping: boolean = false;

  constructor(
    private readonly stream: TokenStream,
    readonly module: ParsedModule,
  ) {}

  /** Always consumes something. */
  step(): void {
    if (this.readStatement()) this.skipping = false;
    else {
      const { kind, text, line } = this.stream.take();
      if (this.skipping || text === ';' || text === ',') return;
      this.stream.report('warning', line, `skipped stray text from ${kind === 'string' ? 'a quote' : `"${text}"`}`);
      this.skipping = true;
    }
  }

  private readStatement(): boolean {
    const { stream } = this;
    const name = stream.peek();
    const next = stream.peek(1).text;
    const macro = MACROS.get(next);
    if (name.kind !== 'word') return false;
    if (stream.accept('IMPORTS')) this.readImports();
    else if (stream.accept('EXPORTS')) while (!stream.accept(';') && !this.listEnds()) stream.take();
    else if (next === 'MACRO') while (stream.peek().kind !== 'end' && stream.take().text !== 'END');
    else if (macro) {
      stream.skip(2);
      this.readValue(name, macro, readClauses(stream, '::='));
    } else if ((next === 'OBJECT' && stream.sees('IDENTIFIER', 2)) || next === 'OBJECT-IDENTIFIER') {
      stream.skip(next === 'OBJECT' ? 3 : 2);
      this.readValue(name, 'node', stream.sees('{') ? {} : readClauses(stream, '::='));
    } else if (next === '::=') {
      stream.skip(2);
      if (stream.sees('{')) this.readValue(name, 'node', {});
      else return this.readTypeAssignment(name);
    } else return false;
    return true;
  }

  private listEnds(): boolean {
    const { stream } = this;
    return stream.sees('IMPORTS') || stream.sees('::=', 1) || stream.sees('MACRO', 1) || stream.atBoundary();
  }

  private readImports(): void {
    const { stream } = this;
    let symbols: string[] = [];
    while (!stream.accept(';')) {
      if (this.listEnds()) return stream.report('warning', stream.peek().line, 'IMPORTS does not end in ";"');
      const { kind, text } = stream.take();
      if (text === 'FROM') {
        const from = stream.take();
        for (const symbol of symbols) this.module.imports.set(symbol, { module: from.text, line: from.line });
        symbols = [];
        stream.bracketed('{');
      } else if (kind === 'word') symbols.push(text);
    }
  }

  private readTypeAssignment(name: Token): boolean {
    const { stream } = this;
    const isConvention = stream.accept('TEXTUAL-CONVENTION');
    const { type, hint }: Clauses = isConvention ? readClauses(stream, 'SYNTAX') : { type: readType(stream) };
    if (!type) stream.report('error', name.line, `${name.text} was left out: it has no type or OID that can be read`);
    else if (!this.module.types.has(name.text)) this.module.types.set(name.text, { type, hint });
    return true;
  }

  /** An SMIv1 trap is numbered under its enterprise, where RFC 3584 puts it after a zero. */
  private readTrapNumber(enterprise: Placement): Placement | undefined {
    const number = Number(this.stream.take().value);
    return number >= 0 && number <= MAX_ARC ? { ...enterprise, arcs: [...enterprise.arcs, 0, number] } : undefined;
  }

  private readValue({ text: name, line }: Token, kind: DefinitionKind, clauses: Clauses): void {
    const { stream, module } = this;
    stream.accept('::=');
    const written = readPlacement(stream.bracketed('{'));
    let placement = written?.placement;
    if (clauses.enterprise && stream.peek().kind === 'number') placement ??= this.readTrapNumber(clauses.enterprise);
    if (!placement) return stream.report('error', line, `${name} was left out: it has no OID that can be read`);

    if (!/^[a-z][a-zA-Z\d-]*$/.test(name)) stream.report('warning', line, `${name} is not a legal name for an object`);
    if (clauses.lastUpdated) module.updated = fullDate(clauses.lastUpdated);
    for (const waypoint of written?.waypoints ?? []) {
      module.values.push({ ...waypoint, line, kind: 'node', clauses: {}, implicit: true });
    }
    module.values.push({ name, line, kind, placement, clauses });
  }
}

const STATEMENTS_PER_STEP = 50;

/** Finds the modules among tokens. Prose around them is ignored, but definitions after an early END are kept. */
export function* parseModules(tokens: readonly Token[]): Generator<void, ParsedText> {
  const stream = new TokenStream(tokens);
  const modules: ParsedModule[] = [];
  let parser: ModuleParser | undefined;
  let open = false;
  for (let steps = 1; stream.peek().kind !== 'end'; steps++) {
    const module = readHeader(stream);
    if (module) {
      modules.push(module);
      [parser, open] = [new ModuleParser(stream, module), true];
    } else if (stream.accept('END')) open = false;
    else if (parser && (open || stream.atBoundary())) parser.step();
    else stream.take();
    if (steps % STATEMENTS_PER_STEP === 0) yield;
  }
  if (open) stream.report('warning', stream.peek().line, 'the module has no END; the file may be cut short');
  return { modules, problems: stream.problems };
}
