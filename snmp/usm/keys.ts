import { createHash } from 'node:crypto';
import type { AuthProtocol, PrivProtocol } from '../codec/types.js';
import { BoundedMap } from './bounded-map.js';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS } from './protocols.js';

const STRETCHED_BYTES = 1_048_576;

const masterKeys = new BoundedMap<Buffer>(1024);

function digest(auth: AuthProtocol, ...parts: Uint8Array[]): Buffer {
  return createHash(AUTH_PROTOCOLS[auth].hash).update(Buffer.concat(parts)).digest();
}

function stretch(auth: AuthProtocol, secret: Uint8Array): Buffer {
  return createHash(AUTH_PROTOCOLS[auth].hash).update(Buffer.alloc(STRETCHED_BYTES, secret)).digest();
}

/** RFC 3414, A.2. It hashes a megabyte, so the result is kept for each protocol and password. */
export function masterKey(auth: AuthProtocol, password: string): Buffer {
  const name = `${auth} ${password}`;
  let key = masterKeys.get(name);
  if (!key) masterKeys.set(name, (key = stretch(auth, Buffer.from(password))));
  return key;
}

export function localizedKey(auth: AuthProtocol, password: string, engineId: Uint8Array): Buffer {
  return localize(auth, masterKey(auth, password), engineId);
}

function localize(auth: AuthProtocol, key: Buffer, engineId: Uint8Array): Buffer {
  return digest(auth, key, engineId, key);
}

export function privacyKey(auth: AuthProtocol, priv: PrivProtocol, password: string, engineId: Uint8Array): Buffer {
  const { keyBytes, extension } = PRIV_PROTOCOLS[priv];
  let key = localizedKey(auth, password, engineId);
  // One step is always enough: the shortest hash has 16 bytes and the longest key 32.
  if (key.length < keyBytes) {
    const more = extension === 'blumenthal' ? digest(auth, key) : localize(auth, stretch(auth, key), engineId);
    key = Buffer.concat([key, more]);
  }
  return key.subarray(0, keyBytes);
}
