import { isProblem, type Status, type TokenState } from '../../protocol/state.js';
import { siteOf } from '../../protocol/token.js';
import type { Core } from '../core.js';
import { indexOf } from './icms-mib.js';
import { NamedRows } from './named-rows.js';

/** `token` is live; the rest is what it was last counted as. */
export interface TokenRow {
  token: TokenState;
  status: Status;
  problem: boolean;
}

export interface Tally {
  tokens: number;
  problems: number;
}

/** The rows and counts of ICMS-MIB, kept in step with the tokens so that no request has to go through them all. */
export class TokenRows {
  readonly tokens: NamedRows<TokenRow> = new NamedRows();
  readonly sites: NamedRows<TokenState> = new NamedRows();
  readonly maintained: NamedRows<TokenState> = new NamedRows();
  readonly total: Tally = { tokens: 0, problems: 0 };
  readonly byStatus: Map<Status, number> = new Map();
  readonly close: () => void;
  private readonly bySite: Map<string, Tally> = new Map();

  constructor({ tokens, journal }: Pick<Core, 'tokens' | 'journal'>) {
    for (const token of tokens.all()) this.update(token.token, token);
    this.close = journal.onNews(({ items }) => {
      for (const item of items) {
        if (item.kind !== 'token') continue;
        const name = item.token.token;
        const current = tokens.get(name);
        this.update(name, current?.token === name ? current : undefined);
      }
    });
  }

  tallyOf(site: string): Tally {
    return this.bySite.get(site.toLowerCase()) ?? { tokens: 0, problems: 0 };
  }

  private update(name: string, token: TokenState | undefined): void {
    const index = indexOf(name);
    const known = this.tokens.byIndex.get(index);
    const row = token && { token, status: token.status, problem: isProblem(token) };
    if (known) this.count(known, -1);
    if (row) this.count(row, 1);
    put(this.tokens, index, row);
    put(this.sites, index, name.includes('.') ? undefined : token);
    put(this.maintained, index, token?.maintenance && token);
  }

  private count({ token, status, problem }: TokenRow, step: 1 | -1): void {
    const site = siteOf(token.token).toLowerCase();
    const ofSite = this.tallyOf(site);
    for (const tally of [this.total, ofSite]) {
      tally.tokens += step;
      if (problem) tally.problems += step;
    }
    if (ofSite.tokens > 0) this.bySite.set(site, ofSite);
    else this.bySite.delete(site);
    this.byStatus.set(status, (this.byStatus.get(status) ?? 0) + step);
  }
}

function put<Row>({ byIndex }: NamedRows<Row>, index: string, row: Row | undefined): void {
  if (row) byIndex.set(index, row);
  else byIndex.delete(index);
}
