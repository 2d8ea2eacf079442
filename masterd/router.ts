import { firstWord, hasControlCharacter } from '../protocol/commands.js';
import { CommandError, type ErrorCode } from '../protocol/errors.js';
import { type Field, readFields } from '../protocol/escape.js';
import type { Pattern } from '../protocol/pattern.js';
import { isAtFault } from '../protocol/state.js';
import { badArgument, readMatchingPattern, readRange, readTokenPath } from '../daemon/commands/arguments.js';
import type { Call, Handlers, Reply } from '../daemon/commands/call.js';
import { OPERATOR_COMMANDS } from '../daemon/commands/operator.js';
import { stateFields, statusReply } from '../daemon/commands/state.js';
import type { Core } from '../daemon/core.js';
import type { Feed, OwnerCommand } from '../daemon/feed.js';
import { forEachPaced } from '../daemon/pace.js';
import { systemReason } from '../daemon/system-error.js';
import type { Token } from '../daemon/tokens/token.js';
import type { Claims } from './claims.js';
import type { Source } from './source.js';

const EXPLAIN_MS = 2000;
/** The link failed, or its own login did, before the owner looked at the command. */
const NOT_HEARD: readonly ErrorCode[] = ['closing', 'login-failed', 'login-required'];
/** A pattern that spans owners need not fit each of them. */
const NOTHING_TO_DO: readonly ErrorCode[] = ['no-such-token', 'no-problem'];

function unreachable(what: string, why: string): CommandError {
  return new CommandError('unreachable', `the cmsd of ${what} cannot be reached: ${why}`);
}

/** masterd's feed: it judges only links, and passes all else to the daemon that owns the token. */
export class Router implements Feed {
  readonly commands: Handlers<OwnerCommand> = {
    PROBE: (call) => this.read(call),
    GET: (call) => this.read(call),
    GETNEXT: (call) => this.read(call),
    WALK: (call) => this.read(call),
    TABLE: (call) => this.read(call),
    MIB: (call) => this.read(call),
    SERIES: (call) => this.series(call),
    SET: (call) => this.act(call, this.ownerOf(call, readTokenPath(call, firstWord(call.argument)[0])[0])),
    START: (call) => this.act(call, this.ownerOf(call, this.core.tokens.require(call.argument))),
    STOP: (call) => this.act(call, this.ownerOf(call, this.core.tokens.require(call.argument))),
    CHECK: (call) => this.check(call),
    ACK: (call) => this.flag(call, 'ACK', firstWord(call.argument)[0], isAtFault),
    UNACK: (call) => this.flag(call, 'UNACK', call.argument, (token) => token.ack !== undefined),
    MAINT: (call) => this.flag(call, 'MAINT', firstWord(call.argument)[0], () => true),
  };

  constructor(
    private readonly core: Core,
    private readonly claims: Claims,
  ) {}

  judges(token: Token): boolean {
    const site = this.claims.siteOf(token.key);
    return !site || (site.overruled && token.token === site.name);
  }

  async explain(token: Token): Promise<Field[]> {
    const site = this.claims.siteOf(token.key);
    const isSite = token.token === site?.name;
    const sources = isSite ? [...site.holders.keys()] : (site?.ownersOf(token) ?? []);
    const fields = sources.flatMap((source): Field[] => {
      const { address, clock, history } = source;
      return [
        ['source', address],
        ...(clock.skew === 0 ? [] : [['sourceClock', source.skewInWords] as const]),
        ...(isSite && history.lastGap !== undefined ? [['lastGap', history.lastGap] as const] : []),
      ];
    });
    const owner = sources.find((source) => source.isHeard);
    const lines = await owner?.link.request(`WHY ${token.token}`, AbortSignal.timeout(EXPLAIN_MS)).catch(() => []);
    const shown = new Set(stateFields(token).map(([key]) => key));
    const details = (lines ?? []).flatMap(readFields).filter(([key]) => !shown.has(key) && key !== 'source');
    return [...fields, ...details.map(([key, value]): Field => [key, owner?.clock.correctText(value) ?? value])];
  }

  private ownerOf(call: Call, token: Token): Source {
    const site = this.claims.siteOf(token.key);
    if (!site)
      throw new CommandError('not-supported', `${token.token} stands for a link, so ${call.name} does not apply`);
    const [owner] = site.ownersOf(token);
    if (owner?.isHeard) return owner;
    throw unreachable(token.token, owner?.failure || 'no link to it is up yet');
  }

  private async forward(call: Call, source: Source, signal?: AbortSignal): Promise<string[]> {
    const { user, role, address, passed = [] } = call.caller;
    const trail = [address, ...passed, this.core.node].join(',');
    if (hasControlCharacter(call.argument))
      throw badArgument(call, 'control characters must be escaped, in a JSON string');
    try {
      const lines = await source.link.request(`AS ${user} ${role}@${trail} ${call.name} ${call.argument}`, signal);
      call.auditedByOwner ??= true;
      return lines;
    } catch (error) {
      const answered = error instanceof CommandError && !NOT_HEARD.includes(error.code);
      call.auditedByOwner = answered && call.auditedByOwner !== false;
      if (answered) throw error;
      const doubt = signal ? '' : `; ${call.name} may or may not have been carried out`;
      throw unreachable(this.claims.tokensFor(source).join(', '), systemReason(error) + doubt);
    }
  }

  private read(call: Call): Promise<string[]> {
    return this.forward(call, this.ownerOf(call, readTokenPath(call)[0]), call.signal);
  }

  private async series(call: Call): Promise<Reply> {
    const { subject, since } = readRange(call, ['since']);
    const owner = this.ownerOf(call, readTokenPath(call, subject)[0]);
    const { clock } = owner;
    const argument = since === undefined ? subject : `${subject} SINCE ${new Date(since + clock.skew).toISOString()}`;
    const lines = await this.forward({ ...call, argument }, owner, call.signal);
    return lines.map((line) => line.replace(/^\S+/, (time) => clock.correctText(time)));
  }

  /** When the reply comes, STATUS and CHANGES here show the outcome too. */
  private async act(call: Call, source: Source): Promise<string[]> {
    try {
      return await this.forward(call, source);
    } finally {
      await source.link.catchUp();
    }
  }

  /** The owners of the matching tokens that pass `concerns`, and one such token that has none to be reached. */
  private async survey(
    pattern: Pattern,
    concerns: (token: Token) => boolean,
  ): Promise<{ owners: Set<Source>; local: boolean; cutOff: Token | undefined }> {
    const found = { owners: new Set<Source>(), local: false, cutOff: undefined as Token | undefined };
    await forEachPaced(this.core.tokens.matching(pattern), (token) => {
      if (!concerns(token)) return;
      const owners = (this.claims.siteOf(token.key)?.ownersOf(token) ?? []).filter((source) => source.isHeard);
      for (const owner of owners) found.owners.add(owner);
      if (this.judges(token)) found.local = true;
      else if (owners.length === 0) found.cutOff ??= token;
    });
    return found;
  }

  private async all(parts: readonly (Reply | Promise<Reply>)[]): Promise<void> {
    const outcomes = await Promise.allSettled(parts);
    const failures = outcomes.flatMap((outcome): unknown[] => (outcome.status === 'rejected' ? [outcome.reason] : []));
    const real = failures.find((error) => !(error instanceof CommandError && NOTHING_TO_DO.includes(error.code)));
    if (real !== undefined) throw real;
    if (failures.length > 0 && failures.length === parts.length) throw failures[0];
  }

  /** Tokens of a lost site cannot be polled; in a glob they are simply listed as UNKNOWN. */
  private async check(call: Call): Promise<Reply> {
    const pattern = readMatchingPattern(call);
    const { owners, cutOff } = await this.survey(pattern, () => true);
    if (cutOff && !pattern.isGlob) this.ownerOf(call, cutOff);
    await this.all([...owners].map((owner) => this.act(call, owner)));
    return statusReply(this.core, pattern);
  }

  private async flag(
    call: Call,
    name: keyof typeof OPERATOR_COMMANDS,
    typed: string,
    concerns: (token: Token) => boolean,
  ): Promise<Reply> {
    const { owners, local, cutOff } = await this.survey(readMatchingPattern(call, typed), concerns);
    const parts: (Reply | Promise<Reply>)[] = [...owners].map((owner) => this.act(call, owner));
    if (local || (owners.size === 0 && !cutOff)) {
      call.auditedByOwner = false;
      parts.push(OPERATOR_COMMANDS[name](call));
    }
    await this.all(parts);
    if (!cutOff) return [];
    call.auditedByOwner = false;
    throw unreachable(cutOff.token, `its link is down${parts.length > 0 ? `; ${name} was applied to the others` : ''}`);
  }
}
