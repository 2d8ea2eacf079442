import { once } from 'node:events';
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { type Address, MASTERD_PORT, parseAddress } from './address.js';
import { Client } from './client.js';
import type { Dial, Login } from './connection.js';

export interface TlsOptions {
  /** PEM certificates to trust instead of the system's. */
  ca?: string | undefined;
  /** The name that the certificate must have, when it is not the host dialled. */
  servername?: string | undefined;
}

export interface TcpOptions {
  /** The certificate is always verified. */
  tls?: TlsOptions | undefined;
  onSocket?: (socket: Socket) => void;
}

export function dialTcp({ host, port }: Address, { tls, onSocket }: TcpOptions = {}): Dial {
  return async (events, signal) => {
    const servername = tls?.servername ?? (isIP(host) ? undefined : host);
    const socket = tls
      ? connectTls({ host, port, ca: tls.ca, servername, rejectUnauthorized: true })
      : connectTcp({ host, port });
    let failure: Error | undefined;
    socket.on('error', (error: Error) => (failure = error));
    try {
      await once(socket, tls ? 'secureConnect' : 'connect', { signal });
    } catch (error) {
      socket.destroy();
      throw signal?.aborted ? signal.reason : error;
    }
    socket.setNoDelay(true).setEncoding('utf8');
    socket.on('data', (text: string) => events.text(text)).on('close', () => events.closed(failure));
    onSocket?.(socket);
    return {
      send: (text) => void socket.write(text),
      close: () => void socket.destroy(),
      setPaused: (paused) => void (paused ? socket.pause() : socket.resume()),
    };
  };
}

export interface ConnectOptions extends TcpOptions {
  login?: Login | undefined;
  signal?: AbortSignal | undefined;
}

/** Connects to a daemon at `host` or `host:port`; masterd's port is the default. */
export async function connect(to: string = '127.0.0.1', options: ConnectOptions = {}): Promise<Client> {
  const address = parseAddress(to, MASTERD_PORT);
  if (!address) throw new Error(`${to} is not an address; write host, host:port or [IPv6]:port`);
  return Client.open(dialTcp(address, options), options.login, options.signal);
}
