import { formatFields } from '../../protocol/escape.js';
import { EVENT_KINDS } from '../../protocol/events.js';
import { isStatus } from '../../protocol/state.js';
import { Pattern } from '../../protocol/pattern.js';
import { formatDuration } from '../../protocol/time.js';
import { siteOf } from '../../protocol/token.js';
import type { Core } from '../core.js';
import type { Journal } from '../journal/journal.js';
import { searchEvents } from '../journal/search.js';
import { Availability, type Span } from '../tokens/availability.js';
import { covers } from '../tokens/flags.js';
import type { Token } from '../tokens/token.js';
import { badArgument, readPattern, readRange } from './arguments.js';
import { type Call, linesOf, type Reply } from './call.js';

/** A journal this close to `journalLimit` may have been pruned by size, sooner than by age. */
const NEARLY_FULL = 0.5;

/** What a site's tokens' changes do not tell: when no one was watching, and when maintenance was on. */
interface SiteRecord {
  blind: Span[];
  maintenance: { pattern: Pattern; span: Span; marks: string[] }[];
}

function isSite({ key }: Token): boolean {
  return siteOf(key) === key;
}

/** Once events have been pruned, what a token was before its first change is known only as far back as they reach. */
async function horizonOf({ journal, config }: Core): Promise<number> {
  const { store } = journal;
  if (!store || (await store.prunedThrough()) === 0) return 0;
  const byAge = Date.now() - config.retention;
  if ((await store.bytes()) < config.journalLimit * NEARLY_FULL) return byAge;
  const oldest = await searchEvents(journal, { kinds: EVENT_KINDS }).next();
  return Math.max(byAge, (oldest.done ? undefined : oldest.value[0]?.time) ?? Date.now());
}

async function readSiteRecords(journal: Journal, since: number): Promise<Map<string, SiteRecord>> {
  const records = new Map<string, SiteRecord>();
  for await (const events of searchEvents(journal, { kinds: ['blind', 'maint'] })) {
    for (const { kind, token, time, text, data } of events) {
      const record = records.get(token.toLowerCase()) ?? { blind: [], maintenance: [] };
      const [typed = '', ...marks] = text.split(' ');
      records.set(token.toLowerCase(), record);
      if (kind === 'maint') {
        record.maintenance.push({ pattern: new Pattern(typed), span: [time, Number(data)], marks });
      } else if (time > since) record.blind.push([Number(data), time]);
    }
  }
  return records;
}

function maintenanceOf(token: Token, record: SiteRecord | undefined): Span[] {
  let spans: Span[] = [];
  for (const { pattern, span, marks } of record?.maintenance ?? []) {
    // A master's own maintenance never reached the tokens of the site that it had lost.
    if (!covers(pattern, token.key) || (marks.includes('site-only') && !isSite(token))) continue;
    if (!marks.includes('recurring')) spans = spans.map(([from, to]) => [from, Math.min(to, span[0])]);
    spans.push(span);
  }
  return spans;
}

function uptimeLine(token: Token, { percent, time }: Availability): string {
  // Rounded down, so that 100 always means no downtime at all.
  const figure = percent === undefined ? 'unknown' : (Math.floor(percent * 1000 + 1e-6) / 1000).toFixed(3);
  const shares = Object.entries(time).map(([share, length]) => [share, formatDuration(length, 4)] as const);
  return `${token.token} ${figure} ${formatFields(shares)}`;
}

/** Without SINCE, each token counts from the first that the journal knows of it. */
export async function uptime(call: Call): Promise<Reply> {
  const { tokens, journal } = call.core;
  const { subject, since, until = Infinity } = readRange(call, ['since', 'until']);
  const pattern = readPattern(call, subject);
  const end = Math.min(until, Date.now());
  if (since !== undefined && since > end) throw badArgument(call, 'SINCE must be in the past, and before UNTIL');

  const records = await readSiteRecords(journal, since ?? 0);
  const begin = (token: Token, firstKnown: number): Availability => {
    const record = records.get(siteOf(token.key));
    return new Availability(since ?? firstKnown, end, maintenanceOf(token, record), record?.blind ?? []);
  };
  const horizon = await horizonOf(call.core);
  const tallies = new Map<Token, Availability>();
  for await (const events of searchEvents(journal, { kinds: ['change'], pattern, since })) {
    for (const { token: name, time, text } of events) {
      const token = tokens.get(name);
      const [before] = text.split(' ', 1);
      if (!token || !isStatus(before)) continue;
      let tally = tallies.get(token);
      if (!tally) {
        const firstKnown = Math.min(horizon, time);
        tallies.set(token, (tally = begin(token, horizon > 0 && before !== 'UNKNOWN' ? firstKnown : time)));
        tally.had('UNKNOWN', firstKnown);
      }
      // A site is DOWN by a master's verdict, which holds just when its cmsd is blind.
      tally.had(before, time, before === 'DOWN' && isSite(token));
    }
  }
  return linesOf(tokens.matching(pattern), (token) => {
    const known = token.lastSeen ?? { ...token, at: end };
    const tally = tallies.get(token) ?? begin(token, known.since);
    if (!tallies.has(token)) tally.had('UNKNOWN', known.since);
    tally.had(known.status, known.at);
    tally.had('UNKNOWN', end);
    return uptimeLine(token, tally);
  });
}
