import { type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "font-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
];

const SAFETY_HEADERS: OutgoingHttpHeaders = {
  'Content-Security-Policy': POLICY.join('; '),
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
  'Referrer-Policy': 'no-referrer',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

const PLAIN_TEXT = 'text/plain; charset=utf-8';

/** A request that is not served, with the sentence that says why. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    sentence: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(sentence);
  }
}

/** Every response starts here, so that none goes without the safety headers. */
export function writeHead(response: ServerResponse, status: number, headers: OutgoingHttpHeaders): ServerResponse {
  return response.writeHead(status, { ...SAFETY_HEADERS, ...headers });
}

export function sendText(response: ServerResponse, status: number, text: string, headers?: OutgoingHttpHeaders): void {
  writeHead(response, status, { 'Content-Type': PLAIN_TEXT, ...headers }).end(`${text}\n`);
}

/** An upgrade has no response object, only the socket. */
export function refuseUpgrade(socket: Duplex, { status, message, headers }: Refusal): void {
  const body = `${message}\n`;
  const all = {
    ...headers,
    Connection: 'close',
    'Content-Type': PLAIN_TEXT,
    'Content-Length': Buffer.byteLength(body),
  };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`, () => socket.destroy());
}

export function takesGzip({ headers }: IncomingMessage): boolean {
  return /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(headers['accept-encoding'] ?? '');
}
