import { type Address, formatAddress } from '../protocol/address.js';
import { messageOf } from '../protocol/errors.js';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  EEXIST: 'a file is in the way',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'connection reset',
  ETIMEDOUT: 'timed out',
  EHOSTUNREACH: 'no route to the host',
  ENETUNREACH: 'no route to the network',
  ENOTFOUND: 'the host name does not resolve',
  EAI_AGAIN: 'the host name cannot be resolved now',
};

export function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

/** An operating system's error in plain words. */
export function systemReason(error: unknown): string {
  return REASONS[codeOf(error)] ?? messageOf(error);
}

/** Why a port could not be opened, with the cure. `key` is the config key that names it. */
export function listenError(error: unknown, address: Address, key: string): Error {
  const cures: Readonly<Record<string, string>> = {
    EADDRINUSE: `the port is already in use; stop the program that has it, or change "${key}"`,
    EACCES:
      `ports below 1024 need privilege; run as root, grant CAP_NET_BIND_SERVICE ` +
      `(sudo setcap cap_net_bind_service=+ep ${process.execPath}), or give "${key}" a port such as ${10_000 + address.port}`,
    EADDRNOTAVAIL: `this machine has no such address; change "${key}"`,
  };
  return new Error(`cannot listen on ${formatAddress(address)}: ${cures[codeOf(error)] ?? systemReason(error)}`);
}
