import { escapeText } from '../../protocol/escape.js';

export interface ConfigProblem {
  file: string;
  line?: number | undefined;
  message: string;
}

/** All that is wrong with a config, one problem a line. */
export class ConfigError extends Error {
  override readonly name: string = 'ConfigError';
  readonly exitCode: number = 2;

  constructor(readonly problems: readonly ConfigProblem[]) {
    const lines = problems.map(({ file, line, message }) => `${file}${line ? `:${line}` : ''}: ${escapeText(message)}`);
    super(lines.join('\n'));
  }
}
