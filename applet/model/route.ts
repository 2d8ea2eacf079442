import { Changing } from './changing.js';

export const VIEWS = ['problems', 'tokens', 'traps', 'mib', 'console'] as const;

export type View = (typeof VIEWS)[number];

export type Query = Readonly<Record<string, string | undefined>>;

export function hrefOf(view: View, path: readonly string[] = [], query: Query = {}): string {
  const given = new URLSearchParams(Object.entries(query).flatMap(([key, value]) => (value ? [[key, value]] : [])));
  return `#/${[view, ...path.filter(Boolean).map(encodeURIComponent)].join('/')}${given.size > 0 ? `?${given}` : ''}`;
}

export function tokenHref(token: string): string {
  return hrefOf('tokens', [token]);
}

function decoded(piece: string): string {
  try {
    return decodeURIComponent(piece);
  } catch {
    return piece;
  }
}

/** Where the user is: `#/<view>/<path>?<query>`. Opening a URL only ever reads; no action has one. */
class Route extends Changing {
  view: View = 'problems';
  path: readonly string[] = [];
  query: Query = {};

  constructor() {
    super();
    addEventListener('hashchange', () => this.read());
    this.read();
  }

  go(href: string): void {
    location.hash = href;
    this.read();
  }

  /** Changes the query without a new entry in the browser's history. */
  refine(query: Query): void {
    history.replaceState(null, '', hrefOf(this.view, this.path, { ...this.query, ...query }));
    this.read();
  }

  private read(): void {
    const [path = '', query = ''] = location.hash.slice(2).split(/\?(.*)/);
    const [view, ...rest] = path.split('/').map(decoded);
    this.view = VIEWS.find((known) => known === view) ?? 'problems';
    this.path = rest;
    this.query = Object.fromEntries(new URLSearchParams(query));
    this.changed();
  }
}

export const route: Route = new Route();
