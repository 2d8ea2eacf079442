import { readFields } from './escape.js';
import { isStatus, type Status } from './state.js';
import { formatTime } from './time.js';

/**
 * - `trap`: text is `<name> from=<address> ...`; data is its varbinds in BER, as base64.
 * - `change`: text is `<old> <new> reason=...`.
 * - `audit`: text is `<user> <command> ...`.
 * - `gap`: events of a source were lost to this journal; text says which and why.
 * - `blind`: the site's cmsd was not running from the time in data until the event.
 * - `maint`: tokens under a pattern are in maintenance from the event until the time in data.
 */
export const EVENT_KINDS = ['trap', 'change', 'audit', 'gap', 'blind', 'maint'] as const;

export type EventKind = (typeof EVENT_KINDS)[number];

export interface JournalEvent {
  /** Rises with each event of one journal; not every number is used. */
  seq: number;
  time: number;
  kind: EventKind;
  token: string;
  /** The rest of its line, already escaped. */
  text: string;
  data?: string | undefined;
  /** For an event copied from another journal: the one that first recorded it, and its number there. */
  origin?: string | undefined;
  originSeq?: number | undefined;
}

export function eventLine(prefix: string, event: JournalEvent): string {
  return `${prefix}: ${formatTime(event.time)} ${event.token} ${event.text}`;
}

export interface Trap {
  time: Date;
  token: string;
  name: string;
  from: string;
  fields: [key: string, value: string][];
}

/** Reads a `TRAP:` or `HIST:` line. */
export function readTrap(line: string): Trap {
  const [, time = '', token = '', name = ''] = line.split(' ', 4);
  const [from, ...fields] = readFields(line);
  return { time: new Date(time), token, name, from: from?.[1] ?? '', fields };
}

export interface Change {
  from: Status;
  to: Status;
  reason: string;
}

/** Reads the text of a `change` event. */
export function readChange(text: string): Change {
  const [from, to] = text.split(' ', 2);
  const reason = readFields(text).find(([key]) => key === 'reason')?.[1] ?? '';
  return { from: isStatus(from) ? from : 'UNKNOWN', to: isStatus(to) ? to : 'UNKNOWN', reason };
}
