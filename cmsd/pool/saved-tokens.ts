import type { SharedJournal } from '../../daemon/journal/postgres/shared-journal.js';
import { fromColumn } from '../../daemon/journal/postgres/text.js';
import type { Pattern } from '../../protocol/pattern.js';
import type { TokenState } from '../../protocol/state.js';

/** The tokens as their owners last committed them. Unlike `readRecords`, a failure is never taken for "none". */
export class SavedTokens {
  constructor(private readonly shared: SharedJournal) {}

  /** Each unit's own token, and all under it. */
  under(units: readonly string[]): Promise<TokenState[]> {
    return this.select(
      `SELECT value FROM unnest($2::text[]) AS unit, LATERAL (
         SELECT value FROM icms.records WHERE journal = $1 AND space = 'token' AND slot = unit UNION ALL
         SELECT value FROM icms.records WHERE journal = $1 AND space = 'token' AND slot > unit || '.' AND slot < unit || '/'
       ) found`,
      units,
    );
  }

  named(keys: readonly string[]): Promise<TokenState[]> {
    return this.select(
      "SELECT value FROM icms.records WHERE journal = $1 AND space = 'token' AND slot = ANY ($2)",
      keys,
    );
  }

  matching(pattern: Pattern): Promise<TokenState[]> {
    return this.select(
      "SELECT value FROM icms.records WHERE journal = $1 AND space = 'token' AND slot LIKE $2",
      pattern.key.replace(/[\\%_]/g, '\\$&').replaceAll('*', '%'),
    );
  }

  private async select(sql: string, wanted: unknown): Promise<TokenState[]> {
    const { database, row } = this.shared;
    const rows = await database.read<{ value: string }>(sql, [row.journal, wanted]);
    return rows.map(({ value }) => JSON.parse(fromColumn(value)) as TokenState);
  }
}
