import { type IncomingMessage, request as httpRequest, STATUS_CODES } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { escapeText } from '../../protocol/escape.js';
import { formatDuration } from '../../protocol/time.js';
import { firstLine, runProgram } from '../run-program.js';
import { codeOf, systemReason } from '../system-error.js';
import type { RouteConfig } from './config.js';
import type { Notice } from './notice.js';
import { linesOf, messageBody, summaryOf } from './shapes.js';

export interface Failure {
  /** It holds no part of the URL. */
  reason: string;
  /** How long the receiver asked to be left alone. */
  retryAfterMs?: number;
}

export interface Sender {
  /** The daemon's name. */
  source: string;
  /** Where a command runs. */
  folder: string;
  signal: AbortSignal;
}

function refusal({ statusCode = 0, headers }: IncomingMessage): Failure | undefined {
  if (statusCode >= 200 && statusCode < 300) return undefined;
  // The receiver's own words are left out: an error page often repeats the URL.
  const reason = `the webhook answered ${statusCode} ${STATUS_CODES[statusCode] ?? ''}`.trim();
  return { reason, retryAfterMs: Number(headers['retry-after']) * 1000 || 0 };
}

function unreachable(error: unknown): Failure {
  const reason = systemReason(error);
  // Node's own message names the host.
  const isOurs = error instanceof Error && reason !== error.message;
  return { reason: `the webhook cannot be reached: ${isOurs ? reason : codeOf(error) || 'the request failed'}` };
}

function post(url: string, route: RouteConfig, body: string, signal: AbortSignal): Promise<Failure | undefined> {
  return new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/json', 'user-agent': 'iCMS', ...route.headers };
    // A connection of its own: a kept one may have been closed at the far end, which would cost a try.
    const options = { method: 'POST', headers, signal, agent: false };
    const request = (/^https/i.test(url) ? httpsRequest : httpRequest)(url, options, (response) => {
      resolve(refusal(response));
      response.on('error', () => undefined).resume();
    });
    const timer = setTimeout(() => {
      resolve({ reason: `the webhook did not answer within ${formatDuration(route.timeout)}` });
      request.destroy();
    }, route.timeout);
    request.on('error', reject).on('close', () => clearTimeout(timer));
    request.end(body);
  });
}

/** The first notice is spelled out, for scripts that would rather not read JSON. */
function environmentOf(notices: readonly Notice[]): Record<string, string> {
  const [first] = notices;
  return {
    ICMS_SUMMARY: summaryOf(notices),
    ICMS_TEXT: linesOf(notices).join('\n'),
    ICMS_COUNT: String(notices.length),
    ICMS_EVENT: first?.event ?? '',
    ICMS_TOKEN: first?.token ?? '',
    ICMS_STATUS: first?.status ?? '',
    ICMS_REASON: escapeText(first?.reason.slice(0, 1000) ?? ''),
  };
}

/** One try at one message. It never rejects. */
export async function deliver(
  route: RouteConfig,
  notices: readonly Notice[],
  sender: Sender,
): Promise<Failure | undefined> {
  const { source, folder, signal } = sender;
  const body = messageBody(route, notices, source, Date.now());
  if (route.webhook !== undefined) return post(route.webhook, route, body, signal).catch(unreachable);
  const options = { timeoutMs: route.timeout, cwd: folder, env: environmentOf(notices), input: `${body}\n`, signal };
  const result = await runProgram(route.command ?? [], options);
  if (result.failure === undefined) return undefined;
  // A script's complaint may quote its arguments, and one of them is often a URL or a key.
  const hide = (line: string, word: string): string => (word.length < 8 ? line : line.replaceAll(word, '***'));
  const said = (route.command ?? []).slice(1).reduce(hide, firstLine(result));
  return { reason: said ? `${result.failure}: ${said}` : result.failure };
}
