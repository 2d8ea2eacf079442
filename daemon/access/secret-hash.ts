import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

// The cost is in the text, so a later release can raise it and still read old hashes.
const COST_LOG2 = 15;
const HASH = /^scrypt:(1[4-8]):([\w-]{22}):([\w-]{43})$/;

function derive(secret: string, costLog2: number, salt: Buffer): Promise<Buffer> {
  const options = { N: 2 ** costLog2, r: 8, p: 1, maxmem: 2 ** (costLog2 + 11) };
  return new Promise((resolve, reject) => {
    scrypt(secret.normalize(), salt, 32, options, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export function isSecretHash(text: string): boolean {
  return HASH.test(text);
}

/** The value for a user's `secretHash`. */
export async function hashSecret(secret: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await derive(secret, COST_LOG2, salt);
  return `scrypt:${COST_LOG2}:${salt.toString('base64url')}:${key.toString('base64url')}`;
}

export async function matchesHash(secret: string, hash: string): Promise<boolean> {
  const [, cost, salt = '', key = ''] = HASH.exec(hash) ?? [];
  if (cost === undefined) return false;
  const derived = await derive(secret, Number(cost), Buffer.from(salt, 'base64url'));
  return timingSafeEqual(derived, Buffer.from(key, 'base64url'));
}
