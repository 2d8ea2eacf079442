export interface MibProblem {
  /** After an error something was left out; after a warning nothing was. */
  severity: 'error' | 'warning';
  file: string;
  line?: number;
  message: string;
  /** Set for the kinds that a summary groups. */
  topic?: 'missing-module' | 'duplicate-module' | 'not-a-mib';
  /** The module that is missing or duplicated. */
  module?: string;
}

const LISTED = 5;
const MISSING_LISTED = 20;

/** `file:line: message`, with nothing in it that could drive a terminal or break a log line. */
export function problemText({ file, line, message }: MibProblem): string {
  const text = `${file}${line === undefined ? '' : `:${line}`}: ${message}`;
  return text.replace(
    /[\x00-\x1f\x7f-\x9f]/g,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

function firstOfEach(problems: readonly MibProblem[], key: 'file' | 'module'): MibProblem[] {
  const seen = new Set<string | undefined>();
  return problems.filter((problem) => !seen.has(problem[key]) && seen.add(problem[key]));
}

/** A few lines however much went wrong, the causes first. Empty when nothing did. */
export function summarise(problems: readonly MibProblem[]): string[] {
  const about = (topic: MibProblem['topic'], severity?: MibProblem['severity']): MibProblem[] =>
    problems.filter((problem) => problem.topic === topic && (severity ?? problem.severity) === problem.severity);
  const errors = about(undefined, 'error');
  const missing = firstOfEach(about('missing-module'), 'module');
  const shown = [
    ...missing.slice(0, LISTED),
    ...firstOfEach(errors, 'file').slice(0, LISTED),
    ...about('duplicate-module').slice(0, 3),
    ...about('not-a-mib').slice(0, 2),
    ...firstOfEach(about(undefined, 'warning'), 'file').slice(0, 3),
  ];
  const lines = shown.map(problemText);
  if (missing.length > LISTED) {
    const names = missing.slice(LISTED, LISTED + MISSING_LISTED).map(({ module }) => module);
    const unnamed = missing.length - LISTED - names.length;
    lines.splice(LISTED, 0, `also missing: ${names.join(', ')}${unnamed > 0 ? ` and ${unnamed} more` : ''}`);
  }
  if (problems.length > shown.length) {
    const count = problems.filter(({ severity }) => severity === 'error').length;
    lines.push(`${count} error(s) and ${problems.length - count} warning(s) in all; "icms mib check" lists them`);
  }
  return lines;
}
