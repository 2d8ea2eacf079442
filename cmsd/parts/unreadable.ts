import type { TokenTable } from '../../daemon/tokens/token-table.js';
import type { Token } from '../../daemon/tokens/token.js';

/** Turns tokens UNKNOWN for one reason. One of them stands for all in PROBLEMS, and is the cause of the rest. */
export function judgeUnreadable(table: TokenTable, tokens: readonly Token[], reason: string): void {
  const first = tokens.find(({ idle }) => !idle) ?? tokens[0];
  for (const token of tokens) table.judge(token, 'UNKNOWN', reason, token === first ? undefined : first?.token);
}
