import { randomBytes } from 'node:crypto';
import { Access } from './access/access.js';
import type { DaemonConfig } from './config/common.js';
import type { Feed } from './feed.js';
import { Health } from './health.js';
import type { Journal } from './journal/journal.js';
import type { Log } from './log.js';
import { Sessions } from './session/sessions.js';
import { Sites } from './sites.js';
import { Stats } from './stats.js';
import { Flags } from './tokens/flags.js';
import { TokenTable } from './tokens/token-table.js';

export interface Identity {
  kind: 'cmsd' | 'masterd';
  /** The daemon's own token: a cmsd's site. */
  name: string;
  /** Its name in a pool. */
  member?: string | undefined;
}

export interface Lifecycle {
  /** Resolves to what changed. */
  reload(): Promise<string[]>;
  stop(): Promise<void>;
}

/** What both daemons are made of. Every part reaches the others through it. */
export class Core {
  /** This run of this daemon. */
  readonly node: string = randomBytes(6).toString('hex');
  readonly stats: Stats = new Stats();
  readonly sites: Sites = new Sites();
  /** The ports that were opened, by config key: what port 0 became. */
  readonly addresses: Map<string, { host: string; port: number }> = new Map();
  readonly tokens: TokenTable;
  readonly flags: Flags;
  readonly health: Health;
  readonly access: Access;
  readonly sessions: Sessions;
  /** When the daemon's previous run was last known to be alive. */
  lastAlive: number = 0;
  private attached: Feed | undefined;

  /** `config` is the one in force; it is replaced just before components commit a reload. */
  constructor(
    readonly identity: Identity,
    public config: DaemonConfig,
    readonly dataFolder: string,
    readonly log: Log,
    readonly journal: Journal,
    readonly lifecycle: Lifecycle,
  ) {
    this.tokens = new TokenTable(journal);
    this.flags = new Flags(this);
    this.health = new Health(this);
    this.access = new Access(this);
    this.sessions = new Sessions(this);
  }

  get feed(): Feed {
    if (!this.attached) throw new Error('the daemon has no feed yet');
    return this.attached;
  }

  set feed(feed: Feed) {
    this.attached = feed;
  }
}
