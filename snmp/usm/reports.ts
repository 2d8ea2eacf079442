import type { Oid } from '../codec/types.js';

/** Why USM refuses a message, with the counter that its Report carries (RFC 3414, and RFC 3413 for contexts). */
export const REPORT_OIDS = {
  'wrong-security-level': '1.3.6.1.6.3.15.1.1.1.0',
  'not-in-time-window': '1.3.6.1.6.3.15.1.1.2.0',
  'unknown-user': '1.3.6.1.6.3.15.1.1.3.0',
  'unknown-engine': '1.3.6.1.6.3.15.1.1.4.0',
  'wrong-auth-key': '1.3.6.1.6.3.15.1.1.5.0',
  'wrong-privacy': '1.3.6.1.6.3.15.1.1.6.0',
  'unknown-context': '1.3.6.1.6.3.12.1.5.0',
} as const;

export type UsmFailure = keyof typeof REPORT_OIDS;

const UNAVAILABLE_CONTEXTS = '1.3.6.1.6.3.12.1.4.0';

export function failureOfReport(oid: Oid): UsmFailure | undefined {
  // Some agents leave the instance off.
  const instance = oid.endsWith('.0') ? oid : `${oid}.0`;
  if (instance === UNAVAILABLE_CONTEXTS) return 'unknown-context';
  return (Object.keys(REPORT_OIDS) as UsmFailure[]).find((failure) => REPORT_OIDS[failure] === instance);
}
