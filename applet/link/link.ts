import { type Role, roleCovers, ROLES } from '../../protocol/commands.js';
import { Connection, type Login, type RequestOptions } from '../../protocol/connection.js';
import { CommandError, messageOf } from '../../protocol/errors.js';
import { readFields } from '../../protocol/escape.js';
import type { JournalEvent } from '../../protocol/events.js';
import { readFeedLine } from '../../protocol/feed.js';
import { watchSilence } from '../../protocol/heartbeat.js';
import { Changing } from '../model/changing.js';
import { clock } from '../model/clock.js';
import { recall, store } from '../model/storage.js';
import { TokenTree } from '../model/token-tree.js';
import { dial } from './dial.js';
import { Pool } from './pool.js';

const SILENCE_MS = 5000;
const FIRST_RETRY_MS = 300;
const LONGEST_RETRY_MS = 3000;

/** Only while `live` is what the page shows current. */
export type Phase = 'connecting' | 'login' | 'live' | 'lost';

export interface Identity {
  user: string;
  role: Role;
  daemon: string;
  /** Whether the daemon has users to log in as. */
  logins: boolean;
}

async function whoAmI(connection: Connection): Promise<Identity> {
  const fields = Object.fromEntries((await connection.request('WHOAMI')).flatMap(readFields));
  const { user = '', role, daemon = '', logins } = fields;
  return { user, role: ROLES.find((known) => known === role) ?? 'none', daemon, logins: logins === 'true' };
}

function savedLogin(): Login | undefined {
  const [user, secret] = [recall('sessionStorage', 'user'), recall('sessionStorage', 'secret')];
  return user === undefined || secret === undefined ? undefined : { user, secret };
}

/** The page's tie to its daemon: the feed on one connection, and commands on others. It changes with the tokens. */
class Link extends Changing {
  phase: Phase = 'connecting';
  identity: Identity = { user: '', role: 'none', daemon: '', logins: false };
  tree: TokenTree = new TokenTree();
  /** Rises each time the feed is in step again, so that views ask anew. */
  epoch: number = 0;
  /** Why it is not live, and when it last was. */
  trouble: string = '';
  lastHeard: number = 0;
  readonly onEvent: Set<(event: JournalEvent) => void> = new Set();
  private login: Login | undefined = savedLogin();
  private feed: Connection | undefined;
  private pool: Pool | undefined;
  private retry: number | undefined;
  private failures: number = 0;
  private attempt: number = 0;

  get isLoggedIn(): boolean {
    return this.login !== undefined;
  }

  may(role: Role): boolean {
    return roleCovers(this.identity.role, role);
  }

  open(): Promise<Connection> {
    return Connection.open(dial, this.login);
  }

  ask(command: string, options?: RequestOptions): Promise<string[]> {
    return this.pool?.request(command, options) ?? Promise.reject(new Error('not connected to the daemon'));
  }

  /** Rejects, and changes nothing, when the daemon refuses it. */
  async logIn(login: Login, keep: boolean): Promise<void> {
    (await Connection.open(dial, login)).close();
    this.useLogin(login, keep);
  }

  logOut(): void {
    this.useLogin(undefined, false);
  }

  start(): void {
    const attempt = ++this.attempt;
    this.hangUp();
    this.follow(attempt).catch((error: unknown) => {
      if (attempt === this.attempt) this.lose(error);
    });
  }

  private useLogin(login: Login | undefined, keep: boolean): void {
    this.login = login;
    store('sessionStorage', 'user', keep ? login?.user : undefined);
    store('sessionStorage', 'secret', keep ? login?.secret : undefined);
    this.tree = new TokenTree();
    this.enter('connecting');
    this.start();
  }

  private async follow(attempt: number): Promise<void> {
    const feed = await Connection.open(dial);
    if (attempt !== this.attempt) return feed.close();
    this.feed = feed;
    watchSilence(feed, SILENCE_MS);
    if (this.login) await feed.logIn(this.login);
    this.identity = await whoAmI(feed);
    if (this.identity.role === 'none') {
      this.hangUp();
      this.tree = new TokenTree();
      return this.enter('login');
    }
    feed.onPush = this.feedReader(feed);
    await feed.request('FOLLOW');
    throw await feed.closed;
  }

  /** A snapshot fills a tree of its own, so that the page never shows half of one. */
  private feedReader(feed: Connection): (line: string) => void {
    let tree = new TokenTree();
    return (line) => {
      const message = readFeedLine(line);
      if (message.type === 'hello' || message.type === 'clock') clock.now = message.now;
      if (message.type === 'hello') tree = new TokenTree();
      else if (message.type === 'clock') this.reviewIdentity(feed);
      else if (message.type === 'token') tree.set(message);
      else if (message.type === 'gone') tree.remove(message.token);
      else if (message.type === 'event') for (const listener of this.onEvent) listener(message);
      else if (message.type === 'synced') this.goLive(tree);
      if (tree !== this.tree) return;
      this.lastHeard = clock.now;
      if (message.type === 'token' || message.type === 'gone') this.changedSoon();
    };
  }

  /** A reload of the daemon's config may change the role. */
  private reviewIdentity(feed: Connection): void {
    const adopt = (identity: Identity): void => {
      if (identity.role === this.identity.role) return;
      this.identity = identity;
      this.changed();
    };
    whoAmI(feed).then(adopt, () => undefined);
  }

  private goLive(tree: TokenTree): void {
    this.tree = tree;
    this.pool ??= new Pool(() => this.open());
    this.failures = 0;
    this.epoch++;
    this.enter('live');
  }

  private lose(error: unknown): void {
    this.hangUp();
    if (error instanceof CommandError && error.code === 'login-failed') return this.logOut();
    // The first reason is the telling one; each retry can only say that it failed too.
    if (this.phase !== 'lost') this.enter('lost', messageOf(error));
    const delay = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.failures++);
    this.retry = setTimeout(() => this.start(), delay * (0.75 + Math.random() / 2));
  }

  private hangUp(): void {
    clearTimeout(this.retry);
    this.feed?.close();
    this.pool?.close();
    this.feed = this.pool = undefined;
  }

  private enter(phase: Phase, trouble: string = ''): void {
    this.phase = phase;
    this.trouble = trouble;
    this.changed();
  }
}

export const link: Link = new Link();
