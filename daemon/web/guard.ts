import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { TLSSocket } from 'node:tls';
import { parseAddress } from '../../protocol/address.js';
import { CommandError } from '../../protocol/errors.js';
import type { User } from '../access/config.js';
import { isLoopback, plainAddress } from '../access/network.js';
import type { Core } from '../core.js';
import type { WebConfig } from './config.js';
import { Refusal } from './response.js';

export const ASK_FOR_LOGIN = { 'WWW-Authenticate': 'Basic realm="iCMS", charset="UTF-8"' } as const;

export function addressOf({ socket }: IncomingMessage): string {
  return plainAddress(socket.remoteAddress ?? '');
}

/** A page from elsewhere can point its own name at this address (DNS rebinding), so only our names are served. */
export function requireOwnHost({ headers }: IncomingMessage, { hosts, listen }: WebConfig): void {
  const name = parseAddress(headers.host ?? '', 0)
    ?.host.toLowerCase()
    .replace(/\.$/, '');
  if (name === undefined) throw new Refusal(400, 'the Host header is missing or is not a host name');
  const machine = hostname().toLowerCase();
  const own = ['localhost', machine, machine.replace(/\..*/, ''), listen.host.toLowerCase(), ...hosts];
  if (isIP(name) || own.includes(name)) return;
  throw new Refusal(403, `this daemon does not answer to the name ${name}; add it to "hosts" under "web"`);
}

/** Browsers let any page open a WebSocket, and say which page it is. A script sends no Origin. */
export function requireOwnOrigin({ headers: { origin, host = '' } }: IncomingMessage, { hosts }: WebConfig): void {
  if (origin === undefined) return;
  const page = /^https?:\/\//i.test(origin) && URL.canParse(origin) ? new URL(origin).host : undefined;
  // A proxy in front may have rewritten Host; the page then bears a listed name, on the default port.
  if (page !== undefined && (page === host.toLowerCase() || hosts.includes(page))) return;
  throw new Refusal(403, 'a page from another origin may not use this daemon');
}

/** Once there is a certificate, nothing crosses the network in clear. */
export function requireEncryption(request: IncomingMessage, { config }: Core): void {
  if (!config.tls || request.socket instanceof TLSSocket || isLoopback(addressOf(request))) return;
  const path = request.url?.startsWith('/') ? request.url : '/';
  throw new Refusal(308, 'use HTTPS on this same port', { Location: `https://${request.headers.host}${path}` });
}

/** The user of an HTTP Basic login, if the request has one. */
export async function basicLogin(request: IncomingMessage, { access }: Core): Promise<User | undefined> {
  const [, encoded] = /^Basic +(\S+)$/i.exec(request.headers.authorization ?? '') ?? [];
  if (encoded === undefined) return undefined;
  const [name = '', secret = ''] = Buffer.from(encoded, 'base64').toString().split(/:(.*)/s);
  try {
    return await access.logIn(addressOf(request), name, secret);
  } catch (error) {
    throw error instanceof CommandError ? new Refusal(401, error.message, ASK_FOR_LOGIN) : error;
  }
}
