import { useEffect, useMemo, useState } from 'preact/hooks';
import { messageOf } from '../../protocol/errors.js';
import type { JournalEvent } from '../../protocol/events.js';
import { Pattern } from '../../protocol/pattern.js';
import { Changing, useChanges } from '../model/changing.js';
import { EventLog, type LoggedEvent } from '../model/event-log.js';
import { link } from './link.js';

export interface Answer<Value> {
  value?: Value;
  error?: string;
}

/** Asks when `dependencies` change, after each reconnection, and again every `everyMs`. The last answer stays meanwhile. */
export function useAnswer<Value>(
  ask: (signal: AbortSignal) => Promise<Value>,
  dependencies: readonly unknown[],
  everyMs?: number,
): Answer<Value> {
  const [answer, setAnswer] = useState<Answer<Value>>({});
  useEffect(() => {
    if (link.phase !== 'live') return undefined;
    const abandon = new AbortController();
    let timer: number | undefined;
    const settle = (settled: Answer<Value>): void => {
      if (abandon.signal.aborted) return;
      setAnswer(settled);
      if (everyMs !== undefined) timer = setTimeout(run, everyMs);
    };
    const run = (): void =>
      void ask(abandon.signal).then(
        (value) => settle({ value }),
        (error: unknown) => settle({ error: messageOf(error) }),
      );
    run();
    return () => {
      clearTimeout(timer);
      abandon.abort();
    };
  }, [link.epoch, link.phase, ...dependencies]);
  return answer;
}

export interface EventQuery {
  command: 'HISTORY' | 'CHANGES';
  /** A token or a glob. */
  pattern: string;
  /** Whether the tokens below it count too. */
  below?: boolean;
  /** SINCE and UNTIL clauses. With UNTIL, nothing live is added. */
  range?: string;
  limit: number;
}

export interface Events {
  /** Newest first; absent until the history has come. */
  events: readonly LoggedEvent[] | undefined;
  truncated: boolean;
  error: string | undefined;
}

const KINDS = { HISTORY: ['trap'], CHANGES: ['change', 'audit', 'gap'] };

/** Past events, kept up from the feed. */
export function useEvents({ command, pattern, below = false, range = '', limit }: EventQuery): Events {
  const news = useMemo(() => new Changing(), []);
  const [shown, setShown] = useState<EventLog>();
  const dependencies = [command, pattern, below, range, limit];
  const { error } = useAnswer(async (signal) => {
    const log = new EventLog(limit);
    const patterns = [pattern, ...(below ? [`${pattern}.*`] : [])].map((text) => new Pattern(text));
    const listener = (event: JournalEvent): void => {
      if (!KINDS[command].includes(event.kind) || !patterns.some((each) => each.matches(event.token))) return;
      log.add(event);
      news.changedSoon();
    };
    if (!range.includes('UNTIL')) link.onEvent.add(listener);
    signal.addEventListener('abort', () => link.onEvent.delete(listener));
    const asked = patterns.map(({ text }) => link.ask(`${command} ${text} ${range} LAST ${limit}`, { signal }));
    const replies = await Promise.all(asked);
    const timeOf = (line: string): number => Date.parse(line.split(' ', 2)[1] ?? '');
    log.load(below ? replies.flat().sort((a, b) => timeOf(a) - timeOf(b)) : replies.flat());
    setShown(log);
  }, dependencies);
  const version = useChanges(news);
  const events = useMemo(() => shown?.newestFirst, [shown, version]);
  return { events, truncated: shown?.truncated ?? false, error };
}
