import type { Oid, UserCredentials } from '../codec/types.js';
import { levelOf, otherAesVariant } from '../usm/protocols.js';
import type { UsmFailure } from '../usm/reports.js';
import { SnmpError } from './error.js';

/** The remaining counters that a Report may carry (RFC 3412). */
const OTHER_REPORTS: Readonly<Record<Oid, string>> = {
  '1.3.6.1.6.3.11.2.1.1.0': 'it does not support the user-based security model',
  '1.3.6.1.6.3.11.2.1.2.0': 'it found the message invalid',
  '1.3.6.1.6.3.11.2.1.3.0': 'it has no handler for this kind of request',
};

function aesHint(credentials: UserCredentials): string {
  const other = otherAesVariant(credentials);
  return other ? `; devices differ in how they lengthen AES keys, so try priv ${other}` : '';
}

/** For a device that is silent whichever of the credentials is wrong. */
export function otherSuspects(credentials: UserCredentials): string {
  const privacy = credentials.priv ? `a wrong privacy key or protocol (${credentials.priv}) or ` : '';
  return `it may instead be ${privacy}a wrong user name${aesHint(credentials)}`;
}

function explain(failure: UsmFailure, credentials: UserCredentials, context: string): string {
  const user = `user ${JSON.stringify(credentials.user)}`;
  switch (failure) {
    case 'unknown-user':
      return `unknown user: the device has no SNMPv3 ${user}`;
    case 'wrong-auth-key':
      return `wrong auth key or protocol (${credentials.auth ?? 'none'}) for ${user}`;
    case 'wrong-privacy':
      return `wrong privacy key or protocol (${credentials.priv ?? 'none'}) for ${user}${aesHint(credentials)}`;
    case 'wrong-security-level':
      return `wrong security level: the device does not allow ${levelOf(credentials)} for ${user}`;
    case 'unknown-context':
      return `unknown context: the device has no context ${JSON.stringify(context)}`;
    case 'unknown-engine':
      return 'unknown engine ID: the device gives none that it then accepts';
    case 'not-in-time-window':
      return 'not in time window: the device refuses its own clock; its engine ID may need resetting';
  }
}

export function usmError(
  failure: UsmFailure,
  credentials: UserCredentials,
  context: string,
  remark: string = '',
): SnmpError {
  return new SnmpError(failure, explain(failure, credentials, context) + (remark && ` (${remark})`), { alive: true });
}

export function otherReportError(oid: Oid): SnmpError {
  const why = OTHER_REPORTS[oid] ?? `it reported ${oid || 'no reason'}`;
  return new SnmpError('report', `the device refused the request: ${why}`, { alive: true, oid });
}
