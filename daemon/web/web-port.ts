import { createServer as createHttpServer, type Server as HttpServer } from 'node:http';
import { createServer, type Server, type Socket } from 'node:net';
import { type SecureContext, TLSSocket } from 'node:tls';
import { LIMITS } from '../session/limits.js';
import type { Routes } from './routes.js';

const TLS_HANDSHAKE = 0x16;
const HEADERS_MS = 10_000;
const IDLE_MS = 60_000;

/** One port that takes HTTP and HTTPS alike, told apart by the client's first byte. */
export class WebPort {
  readonly server: Server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: IDLE_MS });
  /** Used for each new connection, so a renewed certificate needs no new port. */
  certificate: SecureContext | undefined;
  private readonly http: HttpServer = createHttpServer({ headersTimeout: HEADERS_MS, requestTimeout: IDLE_MS });
  /** Connections that have yet to be handed to `http`. */
  private readonly waiting: Set<Socket> = new Set();
  private serving: boolean = false;

  constructor() {
    this.server.maxConnections = LIMITS.connections * 2;
    this.server.on('connection', (socket) => {
      this.waiting.add(socket);
      socket.on('error', () => socket.destroy()).on('close', () => this.waiting.delete(socket));
      if (this.serving) this.sniff(socket);
    });
  }

  /** Until now connections wait, so that none is served by a daemon that is only half started. */
  serve(routes: Routes): void {
    this.http.setTimeout(IDLE_MS);
    this.http.on('request', (request, response) => void routes.request(request, response));
    this.http.on('upgrade', (request, socket, head) => void routes.upgrade(request, socket, head));
    // It has no port of its own, and Node enforces its timeouts only from this event on.
    this.http.emit('listening');
    this.serving = true;
    for (const socket of this.waiting) this.sniff(socket);
  }

  /** WebSockets are sessions by now, and outlive the port. */
  close(): void {
    this.server.close();
    this.http.close().closeAllConnections();
    for (const socket of this.waiting) socket.destroy();
  }

  private sniff(socket: Socket): void {
    const deadline = setTimeout(() => socket.destroy(), HEADERS_MS).unref();
    socket.once('data', (first: Buffer) => {
      clearTimeout(deadline);
      this.waiting.delete(socket);
      socket.pause().unshift(first);
      if (first[0] === TLS_HANDSHAKE && this.certificate) {
        this.http.emit('connection', new TLSSocket(socket, { isServer: true, secureContext: this.certificate }));
      } else {
        this.http.emit('connection', socket);
        socket.resume();
      }
    });
  }
}
