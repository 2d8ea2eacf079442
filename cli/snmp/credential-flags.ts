import { InvalidArgumentError, Option, type Command } from 'commander';
import type { AuthProtocol, Credentials, PrivProtocol, SnmpVersion, UserCredentials } from '../../snmp/codec/types.js';

const VERSIONS: SnmpVersion[] = ['1', '2c', '3'];
const LEVELS = ['noAuthNoPriv', 'authNoPriv', 'authPriv'] as const;
const AUTH_PROTOCOLS: AuthProtocol[] = ['md5', 'sha', 'sha224', 'sha256', 'sha384', 'sha512'];
const PRIV_PROTOCOLS: PrivProtocol[] = ['des', '3des', 'aes', 'aes192', 'aes256', 'aes192c', 'aes256c'];

const SPELLINGS = new Map([
  ['2', '2c'],
  ['noauth', 'noauthnopriv'],
  ['nanp', 'noauthnopriv'],
  ['auth', 'authnopriv'],
  ['anp', 'authnopriv'],
  ['priv', 'authpriv'],
  ['ap', 'authpriv'],
  ['sha1', 'sha'],
  ['aes128', 'aes'],
]);

export interface CredentialFlags {
  snmpVersion?: SnmpVersion;
  community?: string;
  level?: (typeof LEVELS)[number];
  user?: string;
  auth?: AuthProtocol;
  authKey?: string;
  priv?: PrivProtocol;
  privKey?: string;
  context?: string;
  /** Seconds. */
  timeout?: number;
  retries?: number;
}

/** Case and hyphens do not count, so `SHA-256` is `sha256`. */
function oneOf<Choice extends string>(choices: readonly Choice[]): (typed: string) => Choice {
  return (typed) => {
    const plain = typed.toLowerCase().replaceAll('-', '');
    const choice = choices.find((known) => known.toLowerCase() === (SPELLINGS.get(plain) ?? plain));
    if (choice === undefined) throw new InvalidArgumentError(`Use one of ${choices.join(', ')}.`);
    return choice;
  };
}

function seconds(typed: string): number {
  if (!(Number(typed) > 0 && Number(typed) <= 86_400))
    throw new InvalidArgumentError('Give seconds, such as 0.5 or 2.');
  return Number(typed);
}

export function wholeNumber(typed: string): number {
  if (!/^\d{1,9}$/.test(typed)) throw new InvalidArgumentError('Give a whole number.');
  return Number(typed);
}

/** Net-SNMP's flags for who we are and how long to wait. Secrets can come from the environment, out of sight of `ps`. */
export function addCredentialFlags(command: Command): Command {
  return command
    .option('-v, --snmp-version <version>', '1, 2c or 3 (default: 3 with -u, else 2c)', oneOf(VERSIONS))
    .addOption(new Option('-c, --community <community>', 'v1 and v2c (default: public)').env('ICMS_COMMUNITY'))
    .option('-u, --user <name>', 'v3 user')
    .option('-l, --level <level>', `${LEVELS.join(', ')} (default: by the keys given)`, oneOf(LEVELS))
    .option('-a, --auth <protocol>', `${AUTH_PROTOCOLS.join(', ')} (default: md5)`, oneOf(AUTH_PROTOCOLS))
    .addOption(new Option('-A, --auth-key <phrase>', 'v3 authentication pass phrase').env('ICMS_AUTH_KEY'))
    .option('-x, --priv <protocol>', `${PRIV_PROTOCOLS.join(', ')} (default: des)`, oneOf(PRIV_PROTOCOLS))
    .addOption(new Option('-X, --priv-key <phrase>', 'v3 privacy pass phrase').env('ICMS_PRIV_KEY'))
    .option('-n, --context <name>', 'v3 context')
    .option('-t, --timeout <seconds>', 'how long to wait for an answer', seconds)
    .option('-r, --retries <count>', 'how often to ask again', wholeNumber);
}

function userCredentials(flags: CredentialFlags): UserCredentials {
  const { user, auth, authKey, priv, privKey, context } = flags;
  if (!user) throw new Error('SNMPv3 needs a user: add -u <name>');
  const level = flags.level ?? (privKey || priv ? 'authPriv' : authKey || auth ? 'authNoPriv' : 'noAuthNoPriv');
  const credentials: UserCredentials = { version: '3', user, ...(context !== undefined && { context }) };
  if (level === 'noAuthNoPriv') return credentials;
  if (!authKey) throw new Error(`${level} needs an authentication pass phrase: add -A <phrase>`);
  const authenticated = { ...credentials, auth: auth ?? 'md5', authKey };
  if (level === 'authNoPriv') return authenticated;
  if (!privKey) throw new Error(`${level} needs a privacy pass phrase: add -X <phrase>`);
  return { ...authenticated, priv: priv ?? 'des', privKey };
}

/** Throws an Error that names the flag to add when the flags are incomplete. */
export function credentialsFrom(flags: CredentialFlags): Credentials {
  const version = flags.snmpVersion ?? ((flags.user ?? flags.level ?? flags.auth) === undefined ? '2c' : '3');
  return version === '3' ? userCredentials(flags) : { version, community: flags.community ?? 'public' };
}

/** Holds only what was given, so that it can be spread over defaults. */
export function timingFrom({ timeout, retries }: CredentialFlags): { timeoutMs?: number; retries?: number } {
  return {
    ...(timeout !== undefined && { timeoutMs: Math.ceil(timeout * 1000) }),
    ...(retries !== undefined && { retries }),
  };
}
