import {
  type Decipher,
  type KeyObject,
  createCipheriv,
  createDecipheriv,
  createSecretKey,
  randomBytes,
} from 'node:crypto';
import type { PrivSpec } from './protocols.js';

export const SALT_BYTES: number = 8;
const AES_BLOCK = 16;
const DES_BLOCK = 8;

/** Neither direction minds padding: the scoped PDU's own length says where it ends. */
export interface Cipher {
  encrypt(plain: Buffer, boots: number, time: number, salt: Buffer): Buffer;
  decrypt(encrypted: Buffer, boots: number, time: number, salt: Buffer): Buffer;
}

export function createCipher(spec: PrivSpec, key: Buffer): Cipher {
  return spec.cipher === 'aes' ? new AesCfb(key) : new DesCbc(key);
}

const counter = randomBytes(SALT_BYTES);

/** One 64-bit counter for the process, from a random start, so that no IV is used twice. Valid until the next call. */
export function nextSalt(): Buffer {
  for (let at = SALT_BYTES - 1; at >= 0; at--) {
    counter[at] = (counter[at] ?? 0) + 1;
    if (counter[at] !== 0) break;
  }
  return counter;
}

const scratch = Buffer.alloc(AES_BLOCK + 65536);
const aesIv = scratch.subarray(0, AES_BLOCK);

function setAesIv(boots: number, time: number, salt: Buffer): Buffer {
  aesIv.writeUInt32BE(boots >>> 0, 0);
  aesIv.writeUInt32BE(time >>> 0, 4);
  aesIv.set(salt, 8);
  return aesIv;
}

/** RFC 3826, and the same with longer keys. */
class AesCfb implements Cipher {
  private readonly algorithm: string;
  private readonly key: KeyObject;
  private decipher: Decipher | undefined;

  constructor(key: Buffer) {
    this.algorithm = `aes-${key.length * 8}-cfb`;
    this.key = createSecretKey(key);
  }

  encrypt(plain: Buffer, boots: number, time: number, salt: Buffer): Buffer {
    return createCipheriv(this.algorithm, this.key, setAesIv(boots, time, salt)).update(plain);
  }

  /** CFB's whole state is the last block of ciphertext, so feeding the IV as a block restarts one lasting decipher. */
  decrypt(encrypted: Buffer, boots: number, time: number, salt: Buffer): Buffer {
    setAesIv(boots, time, salt);
    this.decipher ??= createDecipheriv(this.algorithm, this.key, aesIv);
    scratch.set(encrypted, AES_BLOCK);
    const end = AES_BLOCK + encrypted.length;
    return this.decipher.update(scratch.subarray(0, Math.ceil(end / AES_BLOCK) * AES_BLOCK)).subarray(AES_BLOCK, end);
  }
}

/** DES (RFC 3414) and 3DES. OpenSSL 3 has no single DES, but 3DES with one key three times over is the same. */
class DesCbc implements Cipher {
  private readonly key: KeyObject;
  private readonly preIv: Buffer;

  constructor(key: Buffer) {
    this.key = createSecretKey(Buffer.alloc(3 * DES_BLOCK, key.subarray(0, -DES_BLOCK)));
    this.preIv = key.subarray(-DES_BLOCK);
  }

  encrypt(plain: Buffer, _boots: number, _time: number, salt: Buffer): Buffer {
    const padded = Buffer.concat([plain], Math.ceil(plain.length / DES_BLOCK) * DES_BLOCK);
    return createCipheriv('des-ede3-cbc', this.key, this.iv(salt)).setAutoPadding(false).update(padded);
  }

  decrypt(encrypted: Buffer, _boots: number, _time: number, salt: Buffer): Buffer {
    return createDecipheriv('des-ede3-cbc', this.key, this.iv(salt)).setAutoPadding(false).update(encrypted);
  }

  private iv(salt: Buffer): Uint8Array {
    return this.preIv.map((byte, at) => byte ^ (salt[at] ?? 0));
  }
}
