import type { SharedJournal } from '../../daemon/journal/postgres/shared-journal.js';
import { fromColumn } from '../../daemon/journal/postgres/text.js';
import type { Pattern } from '../../protocol/pattern.js';
import type { TokenState } from '../../protocol/state.js';

/** Tokens and records as their owners last committed them. Unlike `readRecords`, a failure is never taken for "none". */
export class SavedState {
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

  async named(keys: readonly string[]): Promise<TokenState[]> {
    return (await this.records('token', keys)).map(({ value }) => JSON.parse(value) as TokenState);
  }

  matching(pattern: Pattern): Promise<TokenState[]> {
    return this.select(
      "SELECT value FROM icms.records WHERE journal = $1 AND space = 'token' AND slot LIKE $2",
      pattern.key.replace(/[\\%_]/g, '\\$&').replaceAll('*', '%'),
    );
  }

  async records(space: string, keys: readonly string[]): Promise<{ key: string; value: string }[]> {
    const { database, row } = this.shared;
    const rows = await database.read<{ key: string; value: string }>(
      'SELECT key, value FROM icms.records WHERE journal = $1 AND space = $2 AND slot = ANY ($3)',
      [row.journal, space, keys],
    );
    return rows.map(({ key, value }) => ({ key, value: fromColumn(value) }));
  }

  private async select(sql: string, wanted: unknown): Promise<TokenState[]> {
    const { database, row } = this.shared;
    const rows = await database.read<{ value: string }>(sql, [row.journal, wanted]);
    return rows.map(({ value }) => JSON.parse(fromColumn(value)) as TokenState);
  }
}
