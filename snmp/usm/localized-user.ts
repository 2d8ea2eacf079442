import { MAX_MESSAGE_SIZE, MessageFlag, USM_SECURITY_MODEL, type V3Message } from '../codec/message.js';
import { type Pdu, type ReceivedPdu, readPdu, writePdu } from '../codec/pdu.js';
import { BerReader, DecodeError } from '../codec/reader.js';
import { Tag } from '../codec/tags.js';
import type { UserCredentials } from '../codec/types.js';
import { BerWriter } from '../codec/writer.js';
import { Authenticator } from './authenticator.js';
import { type Cipher, SALT_BYTES, createCipher, nextSalt } from './ciphers.js';
import { localizedKey, privacyKey } from './keys.js';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS } from './protocols.js';

export const LEVEL_FLAGS: number = MessageFlag.auth | MessageFlag.priv;

/** How far, in seconds, a message's time may be from its engine's (RFC 3414, 2.2.3). */
export const TIME_WINDOW: number = 150;

export const NO_BYTES: Buffer = Buffer.alloc(0);

export interface Envelope {
  messageId: number;
  flags: number;
  boots: number;
  time: number;
  context: Uint8Array;
  /** The user's own engine when absent. */
  contextEngineId?: Uint8Array;
}

export interface ScopedPdu {
  contextEngineId: Buffer;
  context: Buffer;
  pdu: ReceivedPdu;
}

const writer = new BerWriter();

/** A user with keys for one engine: it seals messages and opens them, whichever side is authoritative. */
export class LocalizedUser {
  readonly name: Buffer;
  /** The message flags of the user's security level. */
  readonly flags: number;
  private readonly authenticator: Authenticator | undefined;
  private madeCipher: Cipher | undefined;

  constructor(
    readonly credentials: UserCredentials,
    readonly engineId: Buffer,
  ) {
    const { user, auth, authKey = '', priv } = credentials;
    this.name = Buffer.from(user);
    this.flags = (auth ? MessageFlag.auth : 0) | (priv ? MessageFlag.priv : 0);
    if (auth) this.authenticator = new Authenticator(AUTH_PROTOCOLS[auth], localizedKey(auth, authKey, engineId));
  }

  /** For discovery and reports, which carry no digest. */
  static withoutKeys(user: string, engineId: Buffer): LocalizedUser {
    return new LocalizedUser({ version: '3', user }, engineId);
  }

  /** Made on first use: extending a key is costly, and a message that fails its digest must not cause it. */
  private get cipher(): Cipher | undefined {
    const { auth, priv, privKey = '' } = this.credentials;
    if (!auth || !priv) return undefined;
    return (this.madeCipher ??= createCipher(PRIV_PROTOCOLS[priv], privacyKey(auth, priv, privKey, this.engineId)));
  }

  /** The most that a sealed message adds to its raw varbinds, leaving aside the context name. */
  get overhead(): number {
    return 100 + 2 * this.engineId.length + this.name.length + (this.authenticator?.digestBytes ?? 0);
  }

  seal({ messageId, flags, boots, time, context, contextEngineId }: Envelope, pdu: Pdu): Buffer {
    const authenticator = flags & MessageFlag.auth ? this.authenticator : undefined;
    const cipher = flags & MessageFlag.priv ? this.cipher : undefined;
    writePdu(writer.reset(), pdu);
    writer.octets(context);
    writer.octets(contextEngineId ?? this.engineId);
    writer.wrap(Tag.Sequence, 0);
    if (writer.length > MAX_MESSAGE_SIZE) throw new RangeError('The message does not fit in one datagram');
    const salt = cipher ? nextSalt() : NO_BYTES;
    if (cipher) {
      const encrypted = cipher.encrypt(writer.finish(), boots, time, salt);
      writer.reset().octets(encrypted);
    }

    const security = writer.length;
    writer.octets(salt);
    const digest = writer.length;
    for (let left = authenticator?.digestBytes ?? 0; left > 0; left--) writer.byte(0);
    const digestFromEnd = writer.length;
    writer.wrap(Tag.OctetString, digest);
    writer.octets(this.name);
    writer.integer(time);
    writer.integer(boots);
    writer.octets(this.engineId);
    writer.wrap(Tag.Sequence, security);
    writer.wrap(Tag.OctetString, security);

    const header = writer.length;
    writer.integer(USM_SECURITY_MODEL);
    writer.integer(flags, Tag.OctetString);
    writer.integer(MAX_MESSAGE_SIZE);
    writer.integer(messageId);
    writer.wrap(Tag.Sequence, header);
    writer.integer(3);
    writer.wrap(Tag.Sequence, 0);
    const message = writer.finish();
    authenticator?.sign(message, message.length - digestFromEnd);
    return message;
  }

  /** False for a message without a digest, too. */
  verifies({ flags, bytes, end, digestStart, digestEnd }: V3Message): boolean {
    return (flags & MessageFlag.auth) !== 0 && this.authenticator?.verify(bytes, end, digestStart, digestEnd) === true;
  }

  /** Call `verifies` first. Undefined when the data cannot be decrypted, or is no scoped PDU. */
  open(message: V3Message): ScopedPdu | undefined {
    if (!(message.flags & MessageFlag.priv)) return readPlainPdu(message);
    const reader = new BerReader(message.bytes);
    const whole = reader.header(message.dataStart, message.end) && reader.stop <= message.end;
    if (!whole || reader.tag !== Tag.OctetString || message.salt.length !== SALT_BYTES) return undefined;
    const encrypted = message.bytes.subarray(reader.start, reader.stop);
    const plain = this.cipher?.decrypt(encrypted, message.boots, message.time, message.salt);
    return plain && readScopedPdu(new BerReader(plain));
  }
}

/** The scoped PDU of a message that is not encrypted. Nothing vouches for it. */
export function readPlainPdu(message: V3Message): ScopedPdu | undefined {
  if (message.flags & MessageFlag.priv) return undefined;
  return readScopedPdu(new BerReader(message.bytes, message.dataStart, message.end));
}

function readScopedPdu(reader: BerReader): ScopedPdu | undefined {
  try {
    reader.enter('scoped PDU', Tag.Sequence);
    const contextEngineId = reader.octets('context engine ID');
    return { contextEngineId, context: reader.octets('context name'), pdu: readPdu(reader) };
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}
