import type { Ack, Action, LastSeen, Maintenance, Status, TokenState } from '../../protocol/state.js';

export const NOT_YET_POLLED = 'not yet polled';

const NONE: readonly never[] = [];

/** A live token. Only the `TokenTable` changes one, since each change must be journalled and told. */
export class Token implements TokenState {
  status: Status = 'UNKNOWN';
  reason: string = NOT_YET_POLLED;
  description: string = '';
  informationals: readonly string[] = NONE;
  actions: readonly Action[] = NONE;
  previous: Status | undefined = undefined;
  cause: string | undefined = undefined;
  pending: true | undefined = true;
  lastSeen: LastSeen | undefined = undefined;
  idle: true | undefined = undefined;
  flapping: true | undefined = undefined;
  ack: Ack | undefined = undefined;
  maintenance: Maintenance | undefined = undefined;

  constructor(
    readonly token: string,
    public since: number,
  ) {}

  /** The name in lower case. It is made for each use, since keeping it would cost 40 bytes a port. */
  get key(): string {
    return this.token.toLowerCase();
  }
}

const MOST_SHARED_LISTS = 10_000;
const sharedLists = new Map<string, readonly string[]>();

/** Half a million ports have the same informationals, so equal lists are kept once. */
export function sharedList<Item extends string>(items: readonly Item[]): readonly Item[] {
  const key = items.join(' ');
  if (!sharedLists.has(key) && sharedLists.size < MOST_SHARED_LISTS) sharedLists.set(key, items);
  return (sharedLists.get(key) as readonly Item[] | undefined) ?? items;
}
