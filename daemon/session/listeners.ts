import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer, Server as TlsServer } from 'node:tls';
import { type Address, formatAddress } from '../../protocol/address.js';
import { messageOf } from '../../protocol/errors.js';
import type { TlsConfig } from '../access/config.js';
import { type Component, type Prepared } from '../component.js';
import type { DaemonConfig } from '../config/common.js';
import type { Core } from '../core.js';
import { keepAlive } from '../keepalive.js';
import { listenError } from '../system-error.js';
import { LIMITS } from './limits.js';

const HANDSHAKE_MS = 10_000;
const BACKLOG = 2048;

/** Opens a TCP port, or throws the sentence that says why not. `key` is the config key that names it. */
async function listenOn(server: Server, address: Address, key: string): Promise<Address> {
  try {
    await once(server.listen({ ...address, backlog: BACKLOG }), 'listening');
  } catch (error) {
    throw listenError(error, address, key);
  }
  return { host: address.host, port: (server.address() as AddressInfo).port };
}

/**
 * As `listenOn`, for a server that is to replace `old`. A port cannot be open on one address and on all at once, so an
 * old server on the same port closes first. `undo` closes the new one and brings that back.
 */
export async function takeOver(
  old: Server | undefined,
  server: Server,
  address: Address,
  key: string,
): Promise<{ bound: Address; undo: () => void }> {
  const was = old?.address() as AddressInfo | null | undefined;
  const inTheWay = was?.port === address.port;
  if (inTheWay) old?.close();
  const undo = (): void => {
    server.close();
    if (inTheWay) old?.listen({ host: was.address, port: was.port, backlog: BACKLOG });
  };
  try {
    return { bound: await listenOn(server, address, key), undo };
  } catch (error) {
    undo();
    throw error;
  }
}

interface Wanted {
  address: Address | undefined;
  tls?: TlsConfig | undefined;
}

/** One port of the line protocol. Connections outlive a move to another port. */
class Listener implements Component<DaemonConfig> {
  private server: Server | undefined;
  private at: string | undefined;

  constructor(
    private readonly core: Core,
    private readonly key: string,
    private readonly wantedBy: (config: DaemonConfig) => Wanted,
  ) {}

  async prepare(config: DaemonConfig): Promise<Prepared> {
    const { address, tls } = this.wantedBy(config);
    const at = address && formatAddress(address);
    if (at === this.at) return { commit: () => this.renew(tls) };
    // Connections wait for the commit, so that none is served by a daemon that is only half started.
    const early: Socket[] = [];
    let accept = (socket: Socket): void => void early.push(socket.on('error', () => undefined));
    const server = address && this.createServer(tls, (socket) => accept(socket));
    const { bound, undo } = (server && address && (await takeOver(this.server, server, address, this.key))) ?? {};
    const commit = (): string[] => {
      this.stop();
      [this.server, this.at] = [server, at];
      if (!bound) return [];
      accept = (socket) => this.accept(socket);
      server?.on('error', (error) =>
        this.core.log.warnRarely(this.key, `cannot take a connection: ${messageOf(error)}`),
      );
      setImmediate(() => early.splice(0).forEach(accept));
      this.core.addresses.set(this.key, bound);
      this.core.log.info(`listening on ${formatAddress(bound)}${tls ? ' with TLS' : ''}`);
      return [];
    };
    const abort = (): void => {
      undo?.();
      for (const socket of early) socket.destroy();
    };
    return { commit, abort };
  }

  stop(): void {
    this.server?.close();
    this.server = undefined;
    this.core.addresses.delete(this.key);
  }

  private renew(tls: TlsConfig | undefined): string[] {
    if (tls && this.server instanceof TlsServer) this.server.setSecureContext({ cert: tls.cert, key: tls.key });
    return [];
  }

  private createServer(tls: TlsConfig | undefined, accept: (socket: Socket) => void): Server {
    const options = { allowHalfOpen: true, noDelay: true };
    const server = tls
      ? createTlsServer({ ...options, cert: tls.cert, key: tls.key, handshakeTimeout: HANDSHAKE_MS }, accept)
      : createServer(options, accept);
    server.on('tlsClientError', (_error, socket: Socket) => socket.destroy());
    // Above the limit on sessions, so that those refused can still be told why.
    server.maxConnections = LIMITS.connections * 2;
    return server;
  }

  private accept(socket: Socket): void {
    if (socket.destroyed || socket.remoteAddress === undefined) return void socket.destroy();
    let tuned = false;
    const onLongLived = (): void => {
      if (!tuned) keepAlive(socket, this.core.log);
      tuned = true;
    };
    socket.setKeepAlive(true, 60_000);
    this.core.sessions.accept(socket, { address: socket.remoteAddress, onLongLived });
  }
}

export function listenersOf(core: Core): Component<DaemonConfig>[] {
  return [
    new Listener(core, 'listen', ({ listen }) => ({ address: listen })),
    new Listener(core, 'tls.listen', ({ tls }) => ({ address: tls?.listen, tls })),
  ];
}
