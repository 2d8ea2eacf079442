import { readFileSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { codeOf, systemReason } from '../../daemon/system-error.js';
import { type Address, CMSD_PORT, formatAddress, MASTERD_PORT, parseAddress } from '../../protocol/address.js';
import { Connection, type Login } from '../../protocol/connection.js';
import { CommandError } from '../../protocol/errors.js';
import { dialTcp, type TlsOptions } from '../../protocol/tcp.js';
import { askSecret } from './ask-secret.js';

const TLS_PORT = 7163;
const CONNECT_MS = 10_000;

export interface TargetFlags {
  to?: string;
  user?: string;
  secret?: string;
  tls?: boolean;
  ca?: string;
  servername?: string;
}

/** The daemon that `send` and `shell` speak to, and as whom. */
export interface Target {
  address: Address;
  tls: TlsOptions | undefined;
  login: Login | undefined;
}

export function addTargetFlags(command: Command): Command {
  return command
    .addOption(new Option('--to <host:port>', `the daemon; by default 127.0.0.1:${MASTERD_PORT}`).env('ICMS_TO'))
    .addOption(new Option('-u, --user <name>', 'log in as this user').env('ICMS_USER'))
    .addOption(new Option('--secret <secret>', 'visible to other users in ps; asked for if missing').env('ICMS_SECRET'))
    .option('--tls', `connect with TLS, by default to port ${TLS_PORT}; the certificate is always verified`)
    .addOption(new Option('--ca <file>', "trust these certificates, not the system's; implies --tls").env('ICMS_CA'))
    .option('--servername <name>', 'the name in the certificate, if not the host in --to; implies --tls');
}

function readCertificates(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw new Error(`--ca ${file} cannot be read: ${systemReason(error)}`, { cause: error });
  }
}

export async function targetOf({ to = '127.0.0.1', user, secret, tls, ca, servername }: TargetFlags): Promise<Target> {
  const secure = tls === true || ca !== undefined || servername !== undefined;
  const address = parseAddress(/^\d+$/.test(to) ? `127.0.0.1:${to}` : to, secure ? TLS_PORT : MASTERD_PORT);
  if (!address) throw new Error(`--to ${to} is not an address; write host, host:port or [IPv6]:port`);
  if (user && secret === undefined && !process.stdin.isTTY) throw new Error(`set ICMS_SECRET to log in as ${user}`);
  return {
    address,
    tls: secure ? { ca: ca === undefined ? undefined : readCertificates(ca), servername } : undefined,
    login: user ? { user, secret: secret ?? (await askSecret(`Secret for ${user}: `)) } : undefined,
  };
}

function cureFor(error: unknown, { tls }: Target): string {
  const code = codeOf(error);
  if (code === 'ECONNREFUSED') return `; start a daemon, or name one with --to (cmsd's port is ${CMSD_PORT})`;
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return '; give its name with --servername';
  if (/CERT|SIGNATURE/.test(code)) return '; give the certificate to trust with --ca';
  return tls ? '; is that the port under "tls"?' : '';
}

/** A refused login is a `CommandError`; any other failure is a sentence with its cure. */
export async function connectTo(target: Target): Promise<Connection> {
  const { address, tls, login } = target;
  const signal = AbortSignal.timeout(CONNECT_MS);
  try {
    return await Connection.open(dialTcp(address, { tls }), login, signal);
  } catch (error) {
    if (error instanceof CommandError) throw error;
    const reason = signal.aborted ? `no answer in ${CONNECT_MS / 1000}s` : systemReason(error).trim();
    throw new Error(`cannot reach ${formatAddress(address)}: ${reason}${cureFor(error, target)}`, { cause: error });
  }
}
