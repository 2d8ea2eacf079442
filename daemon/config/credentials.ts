import type { z } from 'zod';
import type { Credentials } from '../../snmp/codec/types.js';
import { choice, refuse, scalar, section, text } from './fields.js';

const COMMUNITY_KEYS = ['community', 'writeCommunity'] as const;
const USER_KEYS = ['user', 'auth', 'authKey', 'priv', 'privKey', 'context'] as const;

const passphrase = scalar((typed) => (typed.length >= 8 ? typed : refuse('is too short; SNMPv3 needs 8 characters')));

const keys = section({
  version: choice(['1', '2c', '3']).optional(),
  community: text.optional(),
  writeCommunity: text.optional(),
  user: text.optional(),
  auth: choice(['md5', 'sha', 'sha224', 'sha256', 'sha384', 'sha512']).optional(),
  authKey: passphrase.optional(),
  priv: choice(['des', '3des', 'aes', 'aes192', 'aes256', 'aes192c', 'aes256c']).optional(),
  privKey: passphrase.optional(),
  context: text.optional(),
});

/** One entry under `credentials`. The version is 3 when a user is named, and otherwise 2c. */
export const credentials: z.ZodType<Credentials> = keys.transform((given, context): Credentials => {
  const version = given.version ?? (given.user === undefined ? '2c' : '3');
  const complain = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
  const need = (key: keyof typeof given, by: string): void => {
    if (given[key] === undefined) complain(key, `is missing; ${by} needs it`);
  };
  for (const key of version === '3' ? COMMUNITY_KEYS : USER_KEYS) {
    if (given[key] !== undefined) complain(key, `does not go with version ${version}; remove it or change the version`);
  }
  need(version === '3' ? 'user' : 'community', `version ${version}`);
  if (version !== '3') return { version, community: given.community ?? '', writeCommunity: given.writeCommunity };

  const { user = '', auth, authKey, priv, privKey } = given;
  if (auth) need('authKey', 'auth');
  if (priv) need('privKey', 'priv');
  if (privKey) need('priv', 'privKey');
  if (authKey ?? priv) need('auth', authKey ? 'authKey' : 'priv');
  return { version, user, auth, authKey, priv, privKey, context: given.context };
});
