import type { AuthProtocol, PrivProtocol, SecurityLevel, UserCredentials } from '../codec/types.js';

export interface AuthSpec {
  hash: string;
  hashBytes: number;
  blockBytes: number;
  /** How much of the HMAC a message carries (RFC 3414, RFC 7860). */
  digestBytes: number;
}

export const AUTH_PROTOCOLS: Readonly<Record<AuthProtocol, AuthSpec>> = {
  md5: { hash: 'md5', hashBytes: 16, blockBytes: 64, digestBytes: 12 },
  sha: { hash: 'sha1', hashBytes: 20, blockBytes: 64, digestBytes: 12 },
  sha224: { hash: 'sha224', hashBytes: 28, blockBytes: 64, digestBytes: 16 },
  sha256: { hash: 'sha256', hashBytes: 32, blockBytes: 64, digestBytes: 24 },
  sha384: { hash: 'sha384', hashBytes: 48, blockBytes: 128, digestBytes: 32 },
  sha512: { hash: 'sha512', hashBytes: 64, blockBytes: 128, digestBytes: 48 },
};

export interface PrivSpec {
  cipher: 'des' | 'aes';
  /** For DES and 3DES this includes the eight bytes of the pre-IV. */
  keyBytes: number;
  /** How a key is lengthened when the hash is too short for it. */
  extension: 'blumenthal' | 'reeder';
  /** The same cipher with the other extension. */
  twin?: PrivProtocol;
}

export const PRIV_PROTOCOLS: Readonly<Record<PrivProtocol, PrivSpec>> = {
  des: { cipher: 'des', keyBytes: 16, extension: 'reeder' },
  '3des': { cipher: 'des', keyBytes: 32, extension: 'reeder' },
  aes: { cipher: 'aes', keyBytes: 16, extension: 'blumenthal' },
  aes192: { cipher: 'aes', keyBytes: 24, extension: 'blumenthal', twin: 'aes192c' },
  aes256: { cipher: 'aes', keyBytes: 32, extension: 'blumenthal', twin: 'aes256c' },
  aes192c: { cipher: 'aes', keyBytes: 24, extension: 'reeder', twin: 'aes192' },
  aes256c: { cipher: 'aes', keyBytes: 32, extension: 'reeder', twin: 'aes256' },
};

export function levelOf({ auth, priv }: UserCredentials): SecurityLevel {
  if (!auth) return 'noAuthNoPriv';
  return priv ? 'authPriv' : 'authNoPriv';
}

/** The protocol to suggest after a privacy failure, if it would give another key. */
export function otherAesVariant({ auth, priv }: UserCredentials): PrivProtocol | undefined {
  if (!auth || !priv || AUTH_PROTOCOLS[auth].hashBytes >= PRIV_PROTOCOLS[priv].keyBytes) return undefined;
  return PRIV_PROTOCOLS[priv].twin;
}

/** Throws a RangeError for a user that cannot work, or that would get less protection than was meant. */
export function checkUser({ user, auth, authKey, priv, privKey }: UserCredentials): void {
  const refuse = (problem: string): never => {
    throw new RangeError(`SNMPv3 user ${JSON.stringify(user)}: ${problem}`);
  };
  if (!user || Buffer.byteLength(user) > 32) refuse('the name must be 1 to 32 bytes long');
  if (auth && !Object.hasOwn(AUTH_PROTOCOLS, auth)) refuse(`auth must be ${Object.keys(AUTH_PROTOCOLS).join(', ')}`);
  if (priv && !Object.hasOwn(PRIV_PROTOCOLS, priv)) refuse(`priv must be ${Object.keys(PRIV_PROTOCOLS).join(', ')}`);
  if (!auth !== !authKey) refuse('auth and authKey must be given together');
  if (!priv !== !privKey) refuse('priv and privKey must be given together');
  if (priv && !auth) refuse('priv needs auth as well');
}
