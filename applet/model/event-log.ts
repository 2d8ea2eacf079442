import { eventLine, type JournalEvent } from '../../protocol/events.js';

export interface LoggedEvent {
  /** Unique on this page, and rising. */
  id: number;
  /** The prefix of its line: HIST, CHANGE or AUDIT. */
  prefix: string;
  time: number;
  token: string;
  /** The rest of its line, still escaped. */
  text: string;
}

/** The line that HISTORY or CHANGES gives for the same event. */
function lineOf(event: JournalEvent): string {
  const text = event.kind === 'gap' ? `icms GAP ${event.text}` : event.text;
  return eventLine(event.kind === 'trap' ? 'HIST' : event.kind === 'change' ? 'CHANGE' : 'AUDIT', { ...event, text });
}

let lastId = 0;

export function readEventLine(line: string): LoggedEvent {
  const [, prefix = '', time = '', token = '', text = ''] = /^(\w+): (\S+) (\S+) ?(.*)$/.exec(line) ?? [];
  return { id: ++lastId, prefix, time: Date.parse(time), token, text };
}

/** The latest events: those asked for with a command, then those from the feed. One that comes both ways shows once. */
export class EventLog {
  loaded: boolean = false;
  /** Older ones were left out, to stay within the limit. */
  truncated: boolean = false;
  private events: LoggedEvent[] = [];
  private early: string[] = [];
  private readonly replied: Map<string, number> = new Map();

  constructor(private readonly limit: number) {}

  get newestFirst(): LoggedEvent[] {
    return this.events.slice(-this.limit).reverse();
  }

  load(lines: readonly string[]): void {
    this.loaded = true;
    this.truncated = lines.length >= this.limit;
    this.events = lines.map(readEventLine);
    for (const line of lines) this.replied.set(line, (this.replied.get(line) ?? 0) + 1);
    for (const line of this.early.splice(0)) this.append(line);
  }

  add(event: JournalEvent): void {
    const line = lineOf(event);
    if (this.loaded) this.append(line);
    else if (this.early.push(line) > 2 * this.limit) this.early = this.early.slice(-this.limit);
  }

  private append(line: string): void {
    const known = this.replied.get(line) ?? 0;
    if (known > 0) return void this.replied.set(line, known - 1);
    this.truncated ||= this.events.length >= this.limit;
    if (this.events.push(readEventLine(line)) > 2 * this.limit) this.events = this.events.slice(-this.limit);
  }
}
