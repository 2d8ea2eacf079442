import { createCipheriv, createHmac } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import {
  type AuthProtocol,
  type UserCredentials,
  type V3Message,
  decodeMessage,
  varbindsOf,
} from '../../../snmp/codec/index.js';
import { Authenticator } from '../../../snmp/usm/authenticator.js';
import { BoundedMap } from '../../../snmp/usm/bounded-map.js';
import { createCipher, nextSalt } from '../../../snmp/usm/ciphers.js';
import { AuthoritativeEngine } from '../../../snmp/usm/engine.js';
import { localizedKey, masterKey, privacyKey } from '../../../snmp/usm/keys.js';
import { LocalizedUser, readPlainPdu } from '../../../snmp/usm/localized-user.js';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS, checkUser } from '../../../snmp/usm/protocols.js';
import { hex } from '../codec/ber.js';

const ENGINE = hex('000000000000000000000002');

describe('keys', () => {
  it.each([
    ['md5', '9faf3283884e92834ebc9847d8edd963', '526f5eed9fcce26f8964c2930787d82b'],
    ['sha', '9fb5cc0381497b3793528939ff788d5d79145211', '6695febc9288e36282235fc7151f128497b38f3f'],
  ] as const)('match the %s vectors of RFC 3414, A.3', (auth, master, localized) => {
    expect(masterKey(auth, 'maplesyrup').toString('hex')).toBe(master);
    expect(localizedKey(auth, 'maplesyrup', ENGINE).toString('hex')).toBe(localized);
  });

  it.each([
    ['md5', '526f5eed9fcce26f8964c2930787d82b79eff44a90650ee0a3a40abfac5acc12'],
    ['sha', '6695febc9288e36282235fc7151f128497b38f3f9b8b6d78936ba6e7d19dfd9c'],
  ] as const)("match the %s vector of Reeder's 3DES draft", (auth, key) => {
    expect(privacyKey(auth, '3des', 'maplesyrup', ENGINE).toString('hex')).toBe(key);
  });

  it('differ between the AES variants only when the hash is too short', () => {
    const key = (auth: AuthProtocol, priv: 'aes256' | 'aes256c') => privacyKey(auth, priv, 'maplesyrup', ENGINE);
    expect(key('sha', 'aes256')).not.toEqual(key('sha', 'aes256c'));
    expect(key('sha256', 'aes256')).toEqual(key('sha256', 'aes256c'));
  });

  it('are derived once for each protocol and secret, in a bounded cache', () => {
    expect(masterKey('sha', 'maplesyrup')).toBe(masterKey('sha', 'maplesyrup'));
    const cache = new BoundedMap<number>(2);
    cache.set('a', 1);
    cache.set('b', 2);
    cache.get('a');
    cache.set('c', 3);
    expect(['a', 'b', 'c'].map((name) => cache.get(name))).toEqual([1, undefined, 3]);
  });
});

describe('cryptography', () => {
  it.each(Object.entries(AUTH_PROTOCOLS))("signs with %s as Node's HMAC does", (_name, spec) => {
    const key = Buffer.alloc(spec.hashBytes, 'key');
    const message = Buffer.alloc(300, 'message').fill(0, 10, 10 + spec.digestBytes);
    const expected = createHmac(spec.hash, key).update(message).digest().subarray(0, spec.digestBytes);
    const authenticator = new Authenticator(spec, key);
    authenticator.sign(message, 10);
    expect(message.subarray(10, 10 + spec.digestBytes)).toEqual(expected);
    expect(authenticator.verify(message, 300, 10, 10 + spec.digestBytes)).toBe(true);
    expect([0, 1].map((length) => authenticator.verify(message, 300, 10, 10 + length))).toEqual([false, false]);
  });

  it('decrypts AES messages of any length, one after another', () => {
    const key = Buffer.alloc(16, 'key');
    const cipher = createCipher(PRIV_PROTOCOLS.aes, key);
    for (const length of [1, 16, 17, 0, 1400, 31]) {
      const [plain, salt] = [Buffer.alloc(length, 'plain text'), Buffer.from(nextSalt())];
      const iv = Buffer.concat([hex('00000002 00000003'), salt]);
      expect(cipher.decrypt(createCipheriv('aes-128-cfb', key, iv).update(plain), 2, 3, salt)).toEqual(plain);
    }
  });

  it('does single DES, by the worked example of FIPS 81', () => {
    const cipher = createCipher(PRIV_PROTOCOLS.des, hex('0123456789abcdef 1234567890abcdef'));
    const encrypted = cipher.encrypt(Buffer.from('Now is the time for all '), 0, 0, Buffer.alloc(8));
    expect(encrypted).toEqual(hex('e5c7cdde872bf27c 43e934008c389c0f 683788499a7c05f6'));
  });

  it('never repeats a salt', () => {
    expect(new Set(Array.from({ length: 1000 }, () => nextSalt().toString('hex'))).size).toBe(1000);
  });
});

describe('the authoritative engine', () => {
  const mon: UserCredentials = {
    version: '3',
    user: 'mon',
    auth: 'sha',
    authKey: 'a-secret',
    priv: 'aes',
    privKey: 'p-secret',
  };

  function ask(changes: Partial<UserCredentials>, { id = ENGINE, boots = 4, time = 0, reportable = 4 } = {}) {
    const engine = new AuthoritativeEngine({ id: ENGINE, boots: 4, users: [{ ...mon, authKey: 'namesake' }, mon] });
    const user = new LocalizedUser({ ...mon, ...changes }, id);
    const envelope = { messageId: 77, flags: user.flags | reportable, boots, time, context: Buffer.from('vlan-9') };
    const result = engine.receive(decodeMessage(user.seal(envelope, { type: 'Get', varbinds: [] })) as V3Message);
    return { engine, user, result };
  }

  it('picks the user whose keys fit, and keeps the context', () => {
    expect(ask({}, { time: 149 }).result).toMatchObject({
      accepted: true,
      user: mon,
      level: 'authPriv',
      context: 'vlan-9',
    });
  });

  it.each([
    ['wrong-security-level', 'unsupportedSecLevels', 1, { priv: undefined }, {}],
    ['wrong-security-level', 'unsupportedSecLevels', 1, { auth: undefined, priv: undefined }, {}],
    ['not-in-time-window', 'notInTimeWindows', 2, {}, { time: 400 }],
    ['not-in-time-window', 'notInTimeWindows', 2, {}, { boots: 3 }],
    ['not-in-time-window', 'notInTimeWindows', 2, { priv: undefined }, { boots: 0 }],
    ['unknown-user', 'unknownUserNames', 3, { user: 'other' }, {}],
    ['unknown-engine', 'unknownEngineIds', 4, {}, { id: hex('0102030405') }],
    ['discovery', 'unknownEngineIds', 4, {}, { id: hex('') }],
    ['wrong-auth-key', 'wrongDigests', 5, { authKey: 'mistaken' }, {}],
    ['wrong-auth-key', 'wrongDigests', 5, { auth: 'sha256' }, {}],
    ['wrong-privacy', 'decryptionErrors', 6, { privKey: 'mistaken' }, {}],
  ] as const)('reports %s (%#)', (reason, counter, arc, changes, envelope) => {
    const { engine, user, result } = ask(changes, envelope);
    if (result.accepted) throw new Error('It was accepted');
    const report = decodeMessage(result.report!) as V3Message;
    expect([result.reason, engine.stats[counter]]).toEqual([reason, 1]);
    expect(report).toMatchObject({ messageId: 77, engineId: ENGINE, boots: 4 });
    expect(varbindsOf(readPlainPdu(report)!.pdu)).toEqual([
      { oid: `1.3.6.1.6.3.15.1.1.${arc}.0`, type: 'Counter32', value: 1 },
    ]);
    expect(user.verifies(report)).toBe(reason === 'not-in-time-window');
  });

  it('sends no report that was not asked for', () => {
    expect(ask({ user: 'other' }, { reportable: 0 }).result).toMatchObject({ accepted: false, report: undefined });
  });

  it.each([{ user: '' }, { authKey: '' }, { priv: undefined }, { auth: undefined, authKey: undefined }])(
    'refuses a user with %o',
    (changes) => expect(() => checkUser({ ...mon, ...changes })).toThrow(RangeError),
  );
});
