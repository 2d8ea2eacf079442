import type { z } from 'zod';
import type { Status } from '../../protocol/state.js';
import { duration, integer, section } from '../config/fields.js';
import type { Token } from './token.js';

export interface FlapConfig {
  changes: number;
  window: number;
}

export const flapSection: z.ZodType<FlapConfig, object> = section({
  changes: integer(2, 1000).default(5),
  window: duration(1000).prefault('10m'),
});

/** Losing sight of a token, or switching it off on purpose, is not the token's own doing. */
function isOwnState(status: Status | undefined): boolean {
  return status === 'UP' || status === 'WARNING' || status === 'CRITICAL' || status === 'DOWN';
}

/** A token flaps from `changes` changes within `window` until it has been steady for half a window. */
export class Flapping {
  private readonly changes: WeakMap<Token, number[]> = new WeakMap();

  constructor(public config: FlapConfig) {}

  /** Notes the change that `token` has just made, and says whether it flaps now. `now` is on the monotonic clock. */
  note(token: Token, now: number): boolean {
    if (token.cause !== undefined || !isOwnState(token.status) || !isOwnState(token.previous)) return false;
    const recent = (this.changes.get(token) ?? []).filter((time) => now - time <= this.config.window);
    this.changes.set(token, [...recent, now].slice(-this.config.changes));
    return recent.length + 1 >= this.config.changes;
  }

  hasCalmed(token: Token, now: number): boolean {
    // After a restart the earlier changes are not known, so the wait starts anew.
    if (!this.changes.has(token)) this.changes.set(token, [now]);
    const calm = now - (this.changes.get(token)?.at(-1) ?? now) > this.config.window / 2;
    if (calm) this.changes.delete(token);
    return calm;
  }
}
