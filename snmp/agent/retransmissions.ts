import type { Reply } from './reply.js';

const MAX_UNDER_WAY = 1024;
const MAX_REMEMBERED_BYTES = 4 * 1024 * 1024;
const REMEMBER_MS = 60_000;

type Send = (reply: Reply) => void;

/** A manager that hears nothing asks again. Slow work must not start again for that, and a SET must not run twice. */
export class Retransmissions {
  private readonly underWay = new Map<string, Send>();
  private readonly answered = new Map<string, { reply: Reply; until: number }>();
  private rememberedBytes = 0;

  get full(): boolean {
    return this.underWay.size >= MAX_UNDER_WAY;
  }

  get idle(): boolean {
    return this.underWay.size === 0;
  }

  /** True for a request that has been seen. The reply goes to its latest copy, since on v3 each has its own ID. */
  absorb(key: string, send: Send): boolean {
    this.forgetOld();
    const known = this.answered.get(key);
    if (known) send(known.reply);
    else if (this.underWay.has(key)) this.underWay.set(key, send);
    else return false;
    return true;
  }

  async follow(key: string, work: Promise<Reply | undefined>, send: Send, remember: boolean): Promise<void> {
    this.underWay.set(key, send);
    try {
      const reply = await work;
      if (!reply) return;
      if (remember) {
        this.answered.set(key, { reply, until: performance.now() + REMEMBER_MS });
        this.rememberedBytes += key.length;
      }
      this.underWay.get(key)?.(reply);
    } finally {
      this.underWay.delete(key);
    }
  }

  private forgetOld(): void {
    for (const [key, { until }] of this.answered) {
      if (until > performance.now() && this.rememberedBytes <= MAX_REMEMBERED_BYTES) return;
      this.answered.delete(key);
      this.rememberedBytes -= key.length;
    }
  }
}
