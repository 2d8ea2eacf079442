import { timingSafeEqual } from 'node:crypto';
import type { Credentials, UserCredentials } from '../codec/types.js';
import type { Requester } from './request.js';
import { View, type ViewSubtrees } from './view.js';

const AT_SIGN = 0x40;

/** The first rule that fits a request decides. */
export interface AccessRule {
  /** A community is taken on v1 and v2c alike. Its `writeCommunity`, if it has one, reads and writes. */
  credentials: Credentials;
  /** Lets the community or the user itself write: always, or from the addresses that a function approves. */
  write?: boolean | ((address: string) => boolean) | undefined;
  /** The managers' addresses. Default: any. */
  from?: ((address: string) => boolean) | undefined;
  /** Default: everything. */
  view?: ViewSubtrees | undefined;
  /** Default: `view`. */
  writeView?: ViewSubtrees | undefined;
  /** The context names that the rule opens, `''` being the default context. Default: all. */
  contexts?: readonly string[] | undefined;
}

export type Grant = Omit<Requester, 'version' | 'source'>;

interface Entry {
  rule: AccessRule;
  write: AccessRule['write'];
  grant: Omit<Grant, 'context' | 'mayWrite'>;
}

function fits({ rule }: Entry, source: string, context: string): boolean {
  return (rule.from?.(source) ?? true) && (rule.contexts?.includes(context) ?? true);
}

function grantOf({ grant, write = false }: Entry, source: string, context: string): Grant {
  return { ...grant, context, mayWrite: typeof write === 'function' ? write(source) : write };
}

function entryOf(rule: AccessRule, write: AccessRule['write']): Entry {
  const view = rule.view && new View(rule.view);
  const writeView = rule.writeView ? new View(rule.writeView) : view;
  return { rule, write, grant: { credentials: rule.credentials, view, writeView } };
}

/** Finds what a community or a user may do. */
export class AccessTable {
  readonly users: UserCredentials[];
  private readonly userEntries: Entry[] = [];
  private readonly communities: (Entry & { bytes: Buffer })[] = [];

  constructor(rules: readonly AccessRule[]) {
    for (const rule of rules) {
      const { credentials, write } = rule;
      if (credentials.version === '3') this.userEntries.push(entryOf(rule, write));
      else {
        const { community, writeCommunity } = credentials;
        if (writeCommunity !== undefined) {
          this.communities.push({ ...entryOf(rule, true), bytes: Buffer.from(writeCommunity) });
        }
        this.communities.push({ ...entryOf(rule, write), bytes: Buffer.from(community) });
      }
    }
    this.users = [...new Set(rules.map(({ credentials }) => credentials))].filter((each) => each.version === '3');
  }

  /** A community may hold `@` itself, so the longest known one that starts `sent` is the one that was meant. */
  forCommunity(sent: Buffer, source: string): Grant | undefined {
    let best: Grant | undefined;
    let bestLength = -1;
    for (const entry of this.communities) {
      const { length } = entry.bytes;
      if (length <= bestLength || (length !== sent.length && sent[length] !== AT_SIGN)) continue;
      if (!timingSafeEqual(entry.bytes, sent.subarray(0, length))) continue;
      const context = sent.toString('utf8', length + 1);
      if (fits(entry, source, context)) [best, bestLength] = [grantOf(entry, source, context), length];
    }
    return best;
  }

  forUser(user: UserCredentials, source: string, context: string): Grant | undefined {
    const entry = this.userEntries.find((each) => each.rule.credentials === user && fits(each, source, context));
    return entry && grantOf(entry, source, context);
  }
}
