export const Tag = {
  Integer: 0x02,
  OctetString: 0x04,
  Null: 0x05,
  ObjectIdentifier: 0x06,
  Sequence: 0x30,
  IpAddress: 0x40,
  Counter32: 0x41,
  Gauge32: 0x42,
  TimeTicks: 0x43,
  Opaque: 0x44,
  Counter64: 0x46,
  /** From the first SNMPv2, and still sent by old agents. */
  UInteger32: 0x47,
  NoSuchObject: 0x80,
  NoSuchInstance: 0x81,
  EndOfMibView: 0x82,
  // Two-byte tags that belong inside an Opaque.
  OpaqueCounter64: 0x9f76,
  Float: 0x9f78,
  Double: 0x9f79,
  OpaqueInteger64: 0x9f7a,
  OpaqueUnsigned64: 0x9f7b,
} as const;

/** The error-status values of RFC 3416. */
export const ErrorStatus = {
  noError: 0,
  tooBig: 1,
  noSuchName: 2,
  badValue: 3,
  readOnly: 4,
  genErr: 5,
  noAccess: 6,
  wrongType: 7,
  wrongLength: 8,
  wrongEncoding: 9,
  wrongValue: 10,
  noCreation: 11,
  inconsistentValue: 12,
  resourceUnavailable: 13,
  commitFailed: 14,
  undoFailed: 15,
  authorizationError: 16,
  notWritable: 17,
  inconsistentName: 18,
} as const;

export function errorStatusName(status: number): string {
  return Object.keys(ErrorStatus)[status] ?? `error ${status}`;
}
