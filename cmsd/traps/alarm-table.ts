import { hash } from 'node:crypto';
import type { Core } from '../../daemon/core.js';
import { readRecord, readRecords } from '../../daemon/journal/search.js';
import type { Token } from '../../daemon/tokens/token.js';
import type { Status } from '../../protocol/state.js';
import { deviceOf, toSegment } from '../../protocol/token.js';

const SPACE = 'alarm';
export const MOST_ALARMS: number = 20_000;
export const MOST_ALARMS_PER_DEVICE: number = 500;
/** How long a cleared alarm's token stays, UP. */
const KEEP_CLEARED_MS = 86_400_000;
const LONGEST_KEY_IN_NAME = 48;

/** What is saved of an alarm. */
export interface AlarmState {
  token: string;
  rule: string;
  /** What tells it from the rule's other alarms on the device. */
  key: string;
  description: string;
  status: Status;
  reason: string;
  /** When a raised alarm expires, or a cleared one is forgotten. */
  until: number | undefined;
}

function identityOf(rule: string, key: string): string {
  return `${rule.toLowerCase()} ${key}`;
}

export function isAlarmToken(key: string): boolean {
  return key.startsWith('.alarm.', deviceOf(key).length);
}

/** The alarms of this daemon's devices: each is a token, and a record that brings it back after a restart. */
export class AlarmTable {
  /** Alarms that were not raised, because of a limit. */
  refused: number = 0;
  size: number = 0;
  /** By device key, then by identity. */
  private readonly devices: Map<string, Map<string, AlarmState>> = new Map();
  /** Oldest first. They make room for new ones. */
  private readonly cleared: Set<AlarmState> = new Set();

  constructor(private readonly core: Core) {}

  get raised(): number {
    return this.size - this.cleared.size;
  }

  *all(): Generator<AlarmState> {
    for (const alarms of this.devices.values()) yield* alarms.values();
  }

  of(device: string): AlarmState[] {
    return [...(this.devices.get(device.toLowerCase())?.values() ?? [])];
  }

  find(device: string, rule: string, key: string): AlarmState | undefined {
    return this.devices.get(device.toLowerCase())?.get(identityOf(rule, key));
  }

  /** The token for a new alarm, or undefined when there is no room for one. */
  nameFor(device: string, rule: string, key: string): string | undefined {
    const siblings = this.devices.get(device.toLowerCase());
    if (!this.makeRoom(siblings)) {
      this.refused++;
      const limits = `${MOST_ALARMS_PER_DEVICE} on a device and ${MOST_ALARMS} in all`;
      this.core.log.warnRarely(`alarms ${device}`, `alarms of ${device} are not raised; the limits are ${limits}`);
      return undefined;
    }
    const name = `${device}.alarm.${key === '' ? rule : `${rule}_${toSegment(key).slice(0, LONGEST_KEY_IN_NAME)}`}`;
    // Keys that differ can have one spelling as a segment.
    return this.core.tokens.get(name) ? `${name}_${hash('sha256', identityOf(rule, key)).slice(0, 8)}` : name;
  }

  /** A repeat at the same severity only puts the expiry off, so a storm of them writes next to nothing. */
  raise(raised: AlarmState): void {
    const known = this.find(deviceOf(raised.token), raised.rule, raised.key);
    if (known?.status !== raised.status) return this.set(Object.assign(known ?? raised, raised));
    if (known.until === raised.until || Math.abs((known.until ?? 0) - (raised.until ?? 0)) < 250) return;
    known.until = raised.until;
    this.save(known);
  }

  clear(alarm: AlarmState, reason: string, now: number): void {
    if (alarm.status !== 'UP') this.set(Object.assign(alarm, { status: 'UP', reason, until: now + KEEP_CLEARED_MS }));
  }

  expire(now: number): void {
    for (const alarm of this.all()) {
      if (alarm.until === undefined || alarm.until > now) continue;
      if (alarm.status === 'UP') this.remove(alarm, 'gone');
      else this.clear(alarm, 'expired: no trap has raised it again', now);
    }
  }

  /** `moved` leaves its record for the pool member that has the device now. */
  remove(alarm: AlarmState, how: 'gone' | 'moved'): void {
    const { tokens, journal } = this.core;
    const key = alarm.token.toLowerCase();
    const siblings = this.devices.get(deviceOf(key));
    if (siblings?.delete(identityOf(alarm.rule, alarm.key))) this.size--;
    if (siblings?.size === 0) this.devices.delete(deviceOf(key));
    this.cleared.delete(alarm);
    const token = tokens.get(key);
    if (token) tokens.remove(token, how);
    if (how === 'gone') journal.put(SPACE, key, undefined);
  }

  async readAll(): Promise<AlarmState[]> {
    const saved: AlarmState[] = [];
    for await (const [, json] of readRecords(this.core.journal, SPACE)) saved.push(JSON.parse(json) as AlarmState);
    return saved;
  }

  async read(token: Token): Promise<AlarmState | undefined> {
    const json = await readRecord(this.core.journal, SPACE, token.key, true);
    return json === undefined ? undefined : (JSON.parse(json) as AlarmState);
  }

  /** Shows an alarm, new or saved, as it is now. */
  set(alarm: AlarmState): void {
    const { tokens } = this.core;
    const device = deviceOf(alarm.token.toLowerCase());
    const siblings = this.devices.get(device) ?? new Map<string, AlarmState>();
    const identity = identityOf(alarm.rule, alarm.key);
    const replaced = siblings.get(identity);
    if (replaced) this.cleared.delete(replaced);
    else this.size++;
    this.devices.set(device, siblings.set(identity, alarm));
    if (alarm.status === 'UP') this.cleared.add(alarm);
    tokens.judge(tokens.declare(alarm.token, { description: alarm.description }), alarm.status, alarm.reason);
    this.save(alarm);
  }

  private save(alarm: AlarmState): void {
    this.core.journal.put(SPACE, alarm.token.toLowerCase(), JSON.stringify(alarm));
  }

  private makeRoom(siblings: Map<string, AlarmState> | undefined): boolean {
    const deviceIsFull = siblings !== undefined && siblings.size >= MOST_ALARMS_PER_DEVICE;
    if (!deviceIsFull && this.size < MOST_ALARMS) return true;
    if (this.cleared.size === 0) return false;
    for (const alarm of deviceIsFull ? siblings.values() : this.cleared) {
      if (alarm.status !== 'UP') continue;
      this.remove(alarm, 'gone');
      return true;
    }
    return false;
  }
}
