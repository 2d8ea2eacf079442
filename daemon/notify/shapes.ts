import { escapeText } from '../../protocol/escape.js';
import { SEVERITY, type Status } from '../../protocol/state.js';
import { formatDuration, formatTime } from '../../protocol/time.js';
import { deviceOf, siteOf } from '../../protocol/token.js';
import type { RouteConfig } from './config.js';
import type { Notice } from './notice.js';

const MOST_LINES = 30;
const LONGEST_LINE = 400;
/** How long Alertmanager keeps an alert without hearing of it again: enough that a restart resolves nothing. */
const ALERT_LIFE_MS = 3_600_000;

function lineOf({ event, token, status, reason, description, time, since, flapping }: Notice): string {
  const subject = description ? `${token} (${description.slice(0, 100)})` : token;
  const age = formatDuration(time - since);
  const state = {
    problem: `is ${status}`,
    reminder: `is still ${status} after ${age}`,
    recovery: status === 'UNKNOWN' ? `is gone after ${age}` : `is ${status} after ${age}`,
  }[event];
  return escapeText(
    `${subject} ${state}${flapping ? ', and flapping' : ''}${reason && `: ${reason}`}`.slice(0, LONGEST_LINE),
  );
}

function counted(count: number, one: string, many: string): string[] {
  return count === 0 ? [] : [`${count} ${count === 1 ? one : many}`];
}

/** One line: the notice itself when it is alone, else how many there are. */
export function summaryOf(notices: readonly Notice[]): string {
  const [only, second] = notices;
  if (only && !second) return lineOf(only);
  const recoveries = notices.filter(({ event }) => event === 'recovery').length;
  const problems = notices.length - recoveries;
  return [...counted(problems, 'problem', 'problems'), ...counted(recoveries, 'recovery', 'recoveries')].join(', ');
}

/** In order of time, unless some must be left out: then the worst come first. */
export function linesOf(notices: readonly Notice[]): string[] {
  if (notices.length <= MOST_LINES) return notices.map(lineOf);
  const worst = notices.toSorted((a, b) => SEVERITY[b.status] - SEVERITY[a.status]).slice(0, MOST_LINES);
  return [...worst.map(lineOf), `and ${notices.length - MOST_LINES} more`];
}

function plainShape(notices: readonly Notice[], source: string, route: RouteConfig): object {
  const notifications = notices.map((notice) => ({
    ...notice,
    time: formatTime(notice.time),
    since: formatTime(notice.since),
  }));
  return { source, route: route.name, summary: summaryOf(notices), notifications };
}

/** With mrkdwn off and these three escaped, a device's text can neither mention, link nor format. */
function slackShape(notices: readonly Notice[]): object {
  const lines = notices.length === 1 ? linesOf(notices) : [summaryOf(notices), ...linesOf(notices)];
  const text = lines.join('\n').replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return { text, mrkdwn: false, parse: 'none', link_names: false, unfurl_links: false, unfurl_media: false };
}

function severityOf(status: Status): string {
  return SEVERITY[status] >= SEVERITY.CRITICAL ? 'critical' : 'warning';
}

/** An alert is known by its labels, so a new severity ends one alert and starts another. */
function alertmanagerShape(notices: readonly Notice[], { repeat = 0 }: RouteConfig, now: number): object[] {
  return notices.flatMap((notice) => {
    const { event, token, status, previous = status, reason, description } = notice;
    const alert = (shown: Status, endsAt: number): object => ({
      labels: { alertname: 'iCMS', token, site: siteOf(token), device: deviceOf(token), severity: severityOf(shown) },
      annotations: { summary: lineOf(notice), status, reason, description },
      // `since` may come from another machine's clock, and an alert that ends before it starts is refused.
      startsAt: formatTime(Math.min(notice.since, notice.time, now)),
      endsAt: formatTime(endsAt),
    });
    const ended = alert(previous, Math.min(notice.time, now));
    if (event === 'recovery') return [ended];
    const firing = alert(status, now + Math.max(ALERT_LIFE_MS, 4 * repeat));
    return severityOf(previous) === severityOf(status) ? [firing] : [ended, firing];
  });
}

/** The JSON that a route sends. `source` names the daemon. */
export function messageBody(route: RouteConfig, notices: readonly Notice[], source: string, now: number): string {
  if (route.format === 'slack') return JSON.stringify(slackShape(notices));
  if (route.format === 'alertmanager') return JSON.stringify(alertmanagerShape(notices, route, now));
  return JSON.stringify(plainShape(notices, source, route));
}
