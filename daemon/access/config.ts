import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import { z } from 'zod';
import { type Address, parseAddress } from '../../protocol/address.js';
import type { Role } from '../../protocol/commands.js';
import { messageOf } from '../../protocol/errors.js';
import { choice, type ConfigContext, isMapping, listenAddress, refuse, requireUnique } from '../config/fields.js';
import { type Scalar, scalar, section, text } from '../config/fields.js';
import { systemReason } from '../system-error.js';
import { isLoopback, Network } from './network.js';
import { isSecretHash } from './secret-hash.js';

export interface User {
  name: string;
  role: Role;
  secret?: string | undefined;
  secretHash?: string | undefined;
}

/** `cert` and `key` are the files' PEM text. */
export interface TlsConfig {
  listen?: Address | undefined;
  cert: string;
  key: string;
}

export interface AccessConfig {
  users: User[];
  allow: { from: Network; role: Role }[];
  tls?: TlsConfig | undefined;
}

const TLS_PORT = 7163;

export const grantedRole: Scalar<Role> = choice(['read', 'control', 'admin']);

export const network: Scalar<Network> = scalar((typed) => new Network(typed));

export const userName: Scalar<string> = scalar((typed) =>
  /^[^\s"\\=\p{C}]{1,64}$/u.test(typed) ? typed : refuse('must be one word of up to 64 characters, without " \\ or ='),
);

const user = section({
  name: userName,
  role: grantedRole,
  secret: text.optional(),
  secretHash: scalar((typed) => (isSecretHash(typed) ? typed : refuse('is not a hash from "icms passwd"'))).optional(),
}).refine(({ secret, secretHash }) => !secret !== !secretHash, 'needs one of "secret" and "secretHash"');

function readPem(context: ConfigContext, typed: string): string {
  try {
    return readFileSync(resolve(context.folder, typed), 'utf8');
  } catch (error) {
    // A key pasted in place of its file's name must not be echoed.
    return refuse(typed.includes('-----') ? 'must name a file' : `${typed} cannot be read: ${systemReason(error)}`);
  }
}

/** A file of PEM certificates, as its text. */
export function certificateFile(context: ConfigContext): Scalar<string> {
  return scalar((typed) => {
    const pem = readPem(context, typed);
    try {
      new X509Certificate(pem);
    } catch {
      refuse(`${typed} holds no certificate in PEM form`);
    }
    return pem;
  });
}

function tlsSection(context: ConfigContext): z.ZodType<TlsConfig> {
  const key = scalar((typed) => readPem(context, typed));
  return section({ listen: listenAddress(TLS_PORT).optional(), cert: certificateFile(context), key }).superRefine(
    ({ cert, key: pem }, issues) => {
      try {
        createSecureContext({ cert, key: pem });
      } catch (error) {
        const message = `is not the certificate's unencrypted key in PEM form (${messageOf(error)})`;
        issues.addIssue({ code: 'custom', path: ['key'], message });
      }
    },
  );
}

/** With no `users` and no `allow` every client is admin, so nothing but this machine may connect. */
function requireLoopbackUnlessGuarded({ raw, report }: ConfigContext): void {
  if ([raw.users, raw.allow].some((list) => Array.isArray(list) && list.length > 0)) return;
  for (const key of ['listen', 'web', 'tls']) {
    const value = raw[key];
    const typed = isMapping(value) ? value.listen : value;
    const host = typeof typed === 'string' ? parseAddress(typed, 0)?.host : undefined;
    if (host === undefined || isLoopback(host)) continue;
    const cure = 'add "users" or "allow" to say who may connect, or listen on 127.0.0.1';
    report(isMapping(value) ? [key, 'listen'] : [key], `${host} is not loopback, so anyone could be admin; ${cure}`);
  }
}

export function accessKeys(context: ConfigContext): { [Key in keyof AccessConfig]-?: z.ZodType<AccessConfig[Key]> } {
  requireUnique(context, 'users', 'name');
  requireLoopbackUnlessGuarded(context);
  return {
    users: z.array(user).default([]).describe('Who may log in, and with which role.'),
    allow: z
      .array(section({ from: network, role: grantedRole }))
      .default([])
      .describe('Roles by address, with no login.'),
    tls: tlsSection(context).optional().describe('The certificate for the TLS port and for HTTPS.'),
  };
}
