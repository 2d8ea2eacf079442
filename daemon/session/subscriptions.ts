import { CommandError } from '../../protocol/errors.js';
import { eventLine } from '../../protocol/events.js';
import type { Pattern } from '../../protocol/pattern.js';
import type { News } from '../journal/news.js';
import { LIMITS } from './limits.js';

export interface Subscriber {
  push(text: string): void;
}

interface Topic {
  pattern: Pattern;
  subscribers: Set<Subscriber>;
}

/** SUB and TRAPON for all clients. Each distinct pattern is tried once for a change, however many have it. */
export class Subscriptions {
  private readonly exact: Map<string, Topic> = new Map();
  private readonly globs: Map<string, Topic> = new Map();
  private readonly topicsOf: Map<Subscriber, { topics: Set<Topic>; globs: number }> = new Map();
  private readonly trapTakers: Set<Subscriber> = new Set();

  get counts(): { subscribers: number; trapTakers: number } {
    return { subscribers: this.topicsOf.size, trapTakers: this.trapTakers.size };
  }

  subscribe(subscriber: Subscriber, pattern: Pattern): void {
    const topics = pattern.isGlob ? this.globs : this.exact;
    const topic = topics.get(pattern.key) ?? { pattern, subscribers: new Set() };
    const own = this.topicsOf.get(subscriber) ?? { topics: new Set(), globs: 0 };
    if (own.topics.has(topic)) return;
    if (own.topics.size >= LIMITS.subscriptions || (pattern.isGlob && own.globs >= LIMITS.globSubscriptions)) {
      const limit = `${LIMITS.subscriptions} subscriptions, ${LIMITS.globSubscriptions} of them globs`;
      throw new CommandError('limit', `a connection may have ${limit}; UNSUB some, or use a wider pattern`);
    }
    topics.set(pattern.key, topic);
    topic.subscribers.add(subscriber);
    own.topics.add(topic);
    if (pattern.isGlob) own.globs++;
    this.topicsOf.set(subscriber, own);
  }

  /** Ends the subscriptions that `pattern` covers, and says how many there were. */
  unsubscribe(subscriber: Subscriber, pattern: Pattern): number {
    const own = this.topicsOf.get(subscriber);
    if (!own) return 0;
    const candidates = pattern.isGlob ? [...own.topics] : [this.exact.get(pattern.key) ?? []].flat();
    const ended = candidates.filter((topic) => own.topics.has(topic) && pattern.matchesKey(topic.pattern.key));
    for (const topic of ended) {
      own.topics.delete(topic);
      if (topic.pattern.isGlob) own.globs--;
      topic.subscribers.delete(subscriber);
      if (topic.subscribers.size === 0) (topic.pattern.isGlob ? this.globs : this.exact).delete(topic.pattern.key);
    }
    if (own.topics.size === 0) this.topicsOf.delete(subscriber);
    return ended.length;
  }

  takeTraps(subscriber: Subscriber, on: boolean): void {
    if (on) this.trapTakers.add(subscriber);
    else this.trapTakers.delete(subscriber);
  }

  /** Each client gets one write for a commit. Runs of lines with the same audience are built once. */
  deliver({ items }: News): void {
    if (this.topicsOf.size === 0 && this.trapTakers.size === 0) return;
    const texts = new Map<Subscriber, string>();
    let audience: Set<Subscriber>[] = [];
    let run: string[] = [];
    const endRun = (): void => {
      const text = `${run.join('\r\n')}\r\n`;
      const [only] = audience;
      for (const subscriber of only && audience.length === 1 ? only : new Set(audience.flatMap((set) => [...set]))) {
        texts.set(subscriber, (texts.get(subscriber) ?? '') + text);
      }
      run = [];
    };
    const trapAudience = this.trapTakers.size > 0 ? [this.trapTakers] : [];
    for (const item of items) {
      const isChange = item.kind === 'token' && item.statusChanged;
      const next = isChange ? this.audienceOf(item.token.token) : item.kind === 'trap' ? trapAudience : [];
      if (next.length === 0) continue;
      if (next !== audience && (next.length !== audience.length || next.some((set, at) => set !== audience[at])))
        endRun();
      audience = next;
      run.push(item.kind === 'token' ? `${item.token.token} = ${item.status}` : eventLine('TRAP', item));
    }
    endRun();
    for (const [subscriber, text] of texts) subscriber.push(text);
  }

  private audienceOf(token: string): Set<Subscriber>[] {
    const key = token.toLowerCase();
    const exact = this.exact.get(key);
    const audience = exact ? [exact.subscribers] : [];
    for (const { pattern, subscribers } of this.globs.values()) if (pattern.matchesKey(key)) audience.push(subscribers);
    return audience;
  }
}
