import type { Reply } from './reply.js';

const MAX_UNDER_WAY = 1024;
const MAX_REMEMBERED_BYTES = 4 * 1024 * 1024;
/** Longer than a manager waits between two tries. */
const REMEMBER_MS = 30_000;

type Send = (reply: Reply) => void;

/** `slot` is the manager and its request ID, which a simple manager uses for all that it asks. */
export interface Fingerprint {
  slot: string;
  content: string;
}

/** A manager that hears nothing asks again. Slow work must not start again for that, and a SET must not run twice. */
export class Retransmissions {
  private readonly underWay: Map<string, Send> = new Map();
  private readonly answered: Map<string, { content: string; reply: Reply; until: number }> = new Map();
  private rememberedBytes: number = 0;

  get full(): boolean {
    return this.underWay.size >= MAX_UNDER_WAY;
  }

  get idle(): boolean {
    return this.underWay.size === 0;
  }

  /** True for a request that has been seen. The reply goes to its latest copy, since on v3 each has its own ID. */
  absorb({ slot, content }: Fingerprint, send: Send): boolean {
    for (const [oldest, { until }] of this.answered) {
      if (until > performance.now() && this.rememberedBytes <= MAX_REMEMBERED_BYTES) break;
      this.forget(oldest);
    }
    const known = this.answered.get(slot);
    if (known?.content === content) send(known.reply);
    else if (this.underWay.has(slot + content)) this.underWay.set(slot + content, send);
    else return false;
    return true;
  }

  async follow(request: Fingerprint, work: Promise<Reply | undefined>, send: Send, remember: boolean): Promise<void> {
    const { slot, content } = request;
    this.underWay.set(slot + content, send);
    try {
      const reply = await work;
      if (!reply) return;
      if (remember) {
        this.forget(slot);
        this.answered.set(slot, { content, reply, until: performance.now() + REMEMBER_MS });
        this.rememberedBytes += slot.length + content.length;
      }
      this.underWay.get(slot + content)?.(reply);
    } finally {
      this.underWay.delete(slot + content);
    }
  }

  private forget(slot: string): void {
    const known = this.answered.get(slot);
    if (known) this.rememberedBytes -= slot.length + known.content.length;
    this.answered.delete(slot);
  }
}
