import { readFileSync } from 'node:fs';
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { fileText } from '../../snmp/text/file-text.js';
import { systemReason } from '../system-error.js';
import { ConfigError, type ConfigProblem } from './error.js';
import { isMapping } from './fields.js';

const QUOTE_IT = 'put the value in quotes';

// The parser's own messages can quote the text at fault, which may be a secret.
const SYNTAX_PROBLEMS: Readonly<Record<string, string>> = {
  BAD_INDENT: 'the indentation is off, or a bracket above is not closed',
  TAB_AS_INDENT: 'a tab is used to indent; use spaces',
  DUPLICATE_KEY: 'this key is given twice; keep one',
  MISSING_CHAR: 'a closing quote or bracket, a comma, or a colon with a space after it is missing',
  BAD_DQ_ESCAPE: 'a backslash inside double quotes starts an escape; use single quotes',
  BAD_SCALAR_START: `a value starts with a character that YAML reserves; ${QUOTE_IT}`,
  BLOCK_AS_IMPLICIT_KEY: `the indentation is off, or a value holds ": "; line the keys up, or ${QUOTE_IT}`,
  MULTILINE_IMPLICIT_KEY: 'a colon with a space after it is missing, or the indentation is off',
  MULTIPLE_DOCS: 'a second document starts here; remove the "---" line',
  TAG_RESOLVE_FAILED: `a value starts with "!"; ${QUOTE_IT}`,
};

export function readUserFile(file: string): string {
  try {
    return fileText(readFileSync(file));
  } catch (error) {
    throw new ConfigError([{ file, message: `cannot be read: ${systemReason(error)}` }]);
  }
}

/** A key with no value counts as absent, and so does an empty item of a list. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item: unknown) => withoutNulls(item) ?? undefined);
  if (!isMapping(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutNulls(item) ?? undefined]));
}

/** A YAML file whose scalars all stay the text that was typed, with `${NAME}` filled in from the environment. */
export class YamlFile {
  readonly problems: ConfigProblem[] = [];
  readonly raw: Record<string, unknown>;
  private readonly document: Document;
  private readonly lines: LineCounter = new LineCounter();

  /** Throws when the text is not YAML at all; lesser problems gather in `problems`. */
  constructor(
    readonly file: string,
    source: string,
  ) {
    const options = { schema: 'failsafe', merge: true, prettyErrors: false, logLevel: 'error' } as const;
    this.document = parseDocument(source, { ...options, lineCounter: this.lines });
    for (const { code, pos } of [...this.document.errors, ...this.document.warnings]) {
      const cause = SYNTAX_PROBLEMS[code] ?? `check the indentation and brackets, or ${QUOTE_IT}`;
      this.reportAt(pos[0], `not valid YAML: ${cause}`);
    }
    const broken = this.problems.length > 0 || !this.readScalars();
    // Real configs reuse one anchor for thousands of devices; the bound is against aliases of aliases.
    const raw: unknown = broken ? undefined : withoutNulls(this.document.toJS({ maxAliasCount: 1_000_000 }));
    if (!broken && !isMapping(raw)) this.reportAt(0, 'is empty, or is not a list of "key: value" lines');
    if (!isMapping(raw)) throw new ConfigError(this.problems);
    this.raw = raw;
  }

  /** The line of the deepest part of `path` that the file has. */
  lineOf(path: readonly PropertyKey[]): number {
    let node: unknown = this.document.contents;
    let offset = 0;
    for (const step of path) {
      if (isAlias(node)) node = node.resolve(this.document);
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
      const item: unknown = isSeq(node) && typeof step === 'number' ? node.items[step] : undefined;
      const marker = pair?.key ?? item;
      if (!isNode(marker)) break;
      offset = marker.range?.[0] ?? offset;
      node = pair ? pair.value : item;
    }
    return this.lines.linePos(offset).line;
  }

  private readScalars(): boolean {
    const anchors = new Set<string>();
    let resolvable = true;
    visit(this.document, {
      Node: (place, node) => {
        if (isAlias(node) && !anchors.has(node.source)) {
          this.reportAt(node.range?.[0], `a value starts with "*" but names no anchor; ${QUOTE_IT}`);
          resolvable = false;
        }
        if (node.anchor !== undefined) anchors.add(node.anchor);
        if (!isScalar(node) || place === 'key' || typeof node.value !== 'string') return;
        const isNull = node.type === 'PLAIN' && (node.value === '' || node.value === '~');
        node.value = isNull ? null : this.expand(node.value, node.range?.[0]);
      },
    });
    return resolvable;
  }

  private expand(typed: string, offset: number | undefined): string {
    return typed.replace(/\$?\$\{(\w+)\}/g, (whole, name: string) => {
      if (whole.startsWith('$$')) return whole.slice(1);
      const value = process.env[name];
      if (value === undefined) this.reportAt(offset, `the environment variable ${name} is not set; export it first`);
      return value ?? whole;
    });
  }

  private reportAt(offset: number | undefined, message: string): void {
    const { line } = this.lines.linePos(offset ?? 0);
    const repeated = this.problems.some((problem) => problem.line === line && problem.message === message);
    if (!repeated) this.problems.push({ file: this.file, line, message });
  }
}
