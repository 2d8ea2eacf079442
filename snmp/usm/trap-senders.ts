import { MessageFlag, type V3Message } from '../codec/message.js';
import type { UserCredentials } from '../codec/types.js';
import { BoundedMap } from './bounded-map.js';
import { authenticate } from './engine.js';
import { LocalizedUser, type ScopedPdu, TIME_WINDOW } from './localized-user.js';
import type { UsmFailure } from './reports.js';

const MAX_SENDERS = 20_000;

interface SenderClock {
  boots: number;
  time: number;
  /** When `time` was heard, on the monotonic clock. */
  heardAt: number;
}

export interface OpenedTrap extends ScopedPdu {
  user: UserCredentials;
}

/** A v3 trap is signed under its sender's engine ID. Any ID is taken, and nothing is kept until a digest fits. */
export class TrapSenders {
  private users: readonly UserCredentials[] = [];
  private keys: BoundedMap<LocalizedUser[]> = new BoundedMap(MAX_SENDERS);
  /** By source as well as engine ID, because cloned devices share an ID but not a clock. */
  private readonly clocks: BoundedMap<SenderClock> = new BoundedMap(MAX_SENDERS);

  setUsers(users: readonly UserCredentials[]): void {
    this.users = users;
    this.keys = new BoundedMap(MAX_SENDERS);
  }

  open(message: V3Message, source: string, checkTime: boolean): OpenedTrap | UsmFailure | 'malformed' {
    if (message.engineId.length > 32) return 'malformed';
    const engine = message.engineId.toString('hex');
    const name = message.user.toString();
    const known = this.keys.get(`${engine} ${name}`);
    const named = known ?? this.localize(name, message.engineId);
    const { authentic, failure } = authenticate(message, named);
    if (authentic.length === 0) return failure;
    if (message.flags & MessageFlag.auth) {
      if (!known) this.keys.set(`${engine} ${name}`, named);
      if (checkTime && !this.isTimely(`${engine} ${source}`, message)) return 'not-in-time-window';
    }
    for (const user of authentic) {
      const scoped = user.open(message);
      if (scoped) return { ...scoped, user: user.credentials };
    }
    return message.flags & MessageFlag.priv ? 'wrong-privacy' : 'malformed';
  }

  private localize(name: string, engineId: Buffer): LocalizedUser[] {
    return this.users.filter(({ user }) => user === name).map((user) => new LocalizedUser(user, Buffer.from(engineId)));
  }

  /** RFC 3414, 3.2, step 7b. */
  private isTimely(sender: string, { boots, time }: V3Message): boolean {
    const clock = this.clocks.get(sender);
    const now = performance.now();
    if (!clock || boots > clock.boots || (boots === clock.boots && time > clock.time)) {
      this.clocks.set(sender, { boots, time, heardAt: now });
      return true;
    }
    // A sender that has only ever said 0 and 0 keeps no clock to be held to.
    if (clock.boots === 0 && clock.time === 0) return true;
    return boots === clock.boots && time >= clock.time + (now - clock.heardAt) / 1000 - TIME_WINDOW;
  }
}
