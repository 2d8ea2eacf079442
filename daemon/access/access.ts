import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Role, roleCovers } from '../../protocol/commands.js';
import { CommandError } from '../../protocol/errors.js';
import type { Component, Prepared } from '../component.js';
import type { Core } from '../core.js';
import { counter } from '../stats.js';
import type { AccessConfig, User } from './config.js';
import { isLoopback } from './network.js';
import { matchesHash } from './secret-hash.js';

export const ANONYMOUS = 'anonymous';

/** Who asks for something, whatever the transport. */
export interface Caller {
  user: string;
  role: Role;
  address: string;
  /** The master's login, or the transport, that the request came through. */
  via?: string | undefined;
  /** The nodes of the masters that it came through. */
  passed?: readonly string[] | undefined;
}

/** What an SNMP manager has shown. A read community, or a v3 name without a key, proves no right to act. */
export interface SnmpLogin {
  /** For the audit, when no user is meant. */
  name: string;
  /** The entry of `users` that it stands for, if there is one by that name. */
  user?: string | undefined;
  proof: 'none' | 'write-community' | 'authenticated';
}

interface Attempts {
  /** Settles when the attempt before has been answered. */
  turn: Promise<unknown>;
  waiting: number;
  failures: number;
  lastFailure: number;
}

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 2000;
const FORGET_MS = 60_000;
const MOST_WAITING = 64;

/** The one place that decides who has which role. */
export class Access implements Component<AccessConfig> {
  private readonly attempts: Map<string, Attempts> = new Map();
  /** Digests of secrets that matched a hash, so that a scraper's every request costs no scrypt. */
  private readonly proven: WeakMap<User, Buffer> = new WeakMap();
  private readonly digestKey: Buffer = randomBytes(32);
  private failedLogins: number = 0;
  private refusals: number = 0;

  constructor(private readonly core: Core) {
    core.stats.add(() => [counter('logins.failed', this.failedLogins), counter('commands.refused', this.refusals)]);
  }

  prepare(): Prepared {
    const commit = (): string[] => {
      this.core.sessions.reviewAccess();
      return [];
    };
    return { commit };
  }

  stop(): void {
    this.attempts.clear();
  }

  /** A login holds while the config still has that user with that secret; without one, the narrowest `allow` holds. */
  callerAt(address: string, login?: User): Caller {
    const { users, allow } = this.core.config;
    const user = login && users.find(({ name }) => name === login.name);
    if (user && user.secret === login.secret && user.secretHash === login.secretHash) {
      return { user: user.name, role: user.role, address };
    }
    const open = users.length === 0 && allow.length === 0 && isLoopback(address);
    const rules = allow.filter(({ from }) => from.contains(address));
    const [narrowest] = rules.sort((a, b) => b.from.prefixLength - a.from.prefixLength);
    return { user: ANONYMOUS, role: open ? 'admin' : (narrowest?.role ?? 'none'), address };
  }

  /**
   * Credentials that `agent` lists may read. With proof they have their user's role, or else their address's. A write
   * community gives control wherever `allow` does not hold the address to less.
   */
  snmpCaller(address: string, { name, user, proof }: SnmpLogin): Caller {
    const via = 'snmp';
    if (proof === 'none') return { user: name, role: 'read', address, via };
    const login = this.core.config.users.find((candidate) => candidate.name === user);
    const { role } = this.callerAt(address, login);
    const unlisted = proof === 'write-community' ? 'control' : 'read';
    return { user: login?.name ?? name, role: role === 'none' ? unlisted : role, address, via };
  }

  /** Throws unless the caller's role covers `needed`. `what` starts the sentence. */
  require(caller: Caller, needed: Role, what: string): void {
    if (roleCovers(caller.role, needed)) return;
    this.refusals++;
    if (caller.role === 'none')
      throw new CommandError('login-required', `${what} needs a login; send AUTH <user> <secret>`);
    const held = `${caller.user} has ${caller.role}${caller.passed ? ` through the link of ${caller.via}` : ''}`;
    const cure = caller.passed ? "raise the role of the master's login" : 'AUTH as a user who has it';
    throw new CommandError('forbidden', `${what} needs the ${needed} role, and ${held}; ${cure}`);
  }

  /**
   * Checks a login; `secrets` are the readings of what was typed. Attempts from one address take turns, and each
   * failure holds the turn for longer, so that many connections guess no faster than one.
   */
  async logIn(address: string, name: string, ...secrets: string[]): Promise<User> {
    const attempts = this.attemptsFrom(address);
    if (attempts.waiting >= MOST_WAITING) {
      throw new CommandError('login-failed', 'too many logins from your address are waiting; try again shortly');
    }
    attempts.waiting++;
    const outcome = attempts.turn.then(async () => {
      const user = await this.verify(name, secrets);
      if (user) return user;
      this.failedLogins++;
      this.core.log.warnRarely(`login ${address}`, `a login from ${address} failed`);
      attempts.lastFailure = performance.now();
      await sleep(Math.min(FIRST_DELAY_MS * 2 ** attempts.failures++, LONGEST_DELAY_MS));
      throw new CommandError('login-failed', 'wrong user or secret');
    });
    attempts.turn = outcome.catch(() => undefined).finally(() => attempts.waiting--);
    return outcome;
  }

  private attemptsFrom(address: string): Attempts {
    for (const [known, { waiting, lastFailure }] of this.attempts) {
      if (waiting === 0 && performance.now() - lastFailure > FORGET_MS) this.attempts.delete(known);
    }
    const fresh = { turn: Promise.resolve(), waiting: 0, failures: 0, lastFailure: -Infinity };
    const attempts = this.attempts.get(address) ?? fresh;
    this.attempts.set(address, attempts);
    return attempts;
  }

  private async verify(name: string, secrets: readonly string[]): Promise<User | undefined> {
    const { users } = this.core.config;
    const user = users.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
    const digest = (secret: string): Buffer => createHmac('sha256', this.digestKey).update(secret).digest();
    const known = user && (user.secret === undefined ? this.proven.get(user) : digest(user.secret));
    if (known && secrets.some((secret) => timingSafeEqual(known, digest(secret)))) return user;
    // A name that is no user costs as much time as one that is.
    const hash = user?.secretHash ?? users.find((other) => other.secretHash)?.secretHash ?? '';
    for (const secret of new Set(secrets)) {
      if (!(await matchesHash(secret, hash)) || user?.secretHash === undefined) continue;
      this.proven.set(user, digest(secret));
      return user;
    }
    return undefined;
  }
}
