/** An object identifier in dotted form, without a leading dot: `1.3.6.1.2.1.1.3.0`. */
export type Oid = string;

/** Every value that a varbind can carry. Nothing unreadable is ever turned into a number: it is `Invalid`. */
export type SnmpValue =
  | { type: 'Integer' | 'Counter32' | 'Gauge32' | 'TimeTicks'; value: number }
  | { type: 'Counter64'; value: bigint }
  | { type: 'OctetString' | 'Opaque'; value: Uint8Array }
  /** Floats travel inside an Opaque. */
  | { type: 'Float' | 'Double'; value: number }
  | { type: 'ObjectIdentifier'; value: Oid }
  /** IPv4 or IPv6 text; empty when the agent sent no bytes. */
  | { type: 'IpAddress'; value: string }
  | { type: 'Null' | 'NoSuchObject' | 'NoSuchInstance' | 'EndOfMibView'; value: null }
  | { type: 'Invalid'; value: Uint8Array; tag: number; problem: string };

export type SnmpType = SnmpValue['type'];

/** `warning` is set when the value was usable although its encoding was wrong. */
export type Varbind = SnmpValue & { oid: Oid; warning?: string };

export type SnmpVersion = '1' | '2c' | '3';

export type AuthProtocol = 'md5' | 'sha' | 'sha224' | 'sha256' | 'sha384' | 'sha512';

/** A trailing `c` is Cisco's (Reeder) key extension; without it the extension is Blumenthal's. */
export type PrivProtocol = 'des' | '3des' | 'aes' | 'aes192' | 'aes256' | 'aes192c' | 'aes256c';

export interface CommunityCredentials {
  version: '1' | '2c';
  community: string;
  /** Used for SET; `community` when absent. */
  writeCommunity?: string;
}

/** The security level follows from which of `auth` and `priv` are given. */
export interface UserCredentials {
  version: '3';
  user: string;
  auth?: AuthProtocol;
  authKey?: string;
  priv?: PrivProtocol;
  privKey?: string;
  context?: string;
}

export type Credentials = CommunityCredentials | UserCredentials;

export type SecurityLevel = 'noAuthNoPriv' | 'authNoPriv' | 'authPriv';
