import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { constants, createGzip } from 'node:zlib';
import { WebSocketServer } from 'ws';
import { roleCovers } from '../../protocol/commands.js';
import type { Core } from '../core.js';
import { counter } from '../stats.js';
import { Assets } from './assets.js';
import type { WebConfig } from './config.js';
import { addressOf, ASK_FOR_LOGIN, basicLogin, requireEncryption, requireOwnHost, requireOwnOrigin } from './guard.js';
import { Refusal, refuseUpgrade, sendText, takesGzip, writeHead } from './response.js';
import { socketStream } from './socket-stream.js';

/** Room for many pipelined commands in one message; a line has its own, lower limit. */
const LARGEST_MESSAGE = 256 * 1024;
const FASTEST = { level: constants.Z_BEST_SPEED };

function pathOf({ url = '' }: IncomingMessage): string {
  return url.replace(/\?.*/s, '');
}

/** What the web server answers to each request. */
export class Routes {
  private readonly assets: Assets = new Assets();
  private readonly sockets: WebSocketServer = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: LARGEST_MESSAGE,
    // A snapshot of the tokens shrinks manyfold; a single change is not worth the work.
    perMessageDeflate: { threshold: 4096, serverNoContextTakeover: true, zlibDeflateOptions: FASTEST },
  });
  private requests: number = 0;
  private refusals: number = 0;

  constructor(
    private readonly core: Core,
    public config: WebConfig,
  ) {
    core.stats.add(() => [counter('web.requests', this.requests), counter('web.refused', this.refusals)]);
  }

  async request(request: IncomingMessage, response: ServerResponse): Promise<void> {
    this.requests++;
    try {
      await this.route(request, response);
    } catch (error) {
      // Once the body has begun, the failure is the client's leaving.
      if (response.headersSent) return void response.destroy();
      const { status, message, headers } = this.asRefusal(request, error);
      sendText(response, status, message, headers);
    }
  }

  async upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    this.requests++;
    socket.on('error', () => socket.destroy());
    try {
      this.guard(request);
      if (!['/', '/ws'].includes(pathOf(request))) throw new Refusal(404, 'the WebSocket is at /ws');
      const peer = { address: addressOf(request), login: await basicLogin(request, this.core) };
      this.sockets.handleUpgrade(request, socket, head, (opened) => {
        this.core.sessions.accept(socketStream(opened), peer);
      });
    } catch (error) {
      refuseUpgrade(socket, this.asRefusal(request, error));
    }
  }

  private async route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = pathOf(request);
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      throw new Refusal(405, 'only GET is served; commands go over the WebSocket at /ws', { Allow: 'GET, HEAD' });
    }
    // It tells nothing, and load balancers ask for it under any name.
    if (path === '/healthz') return this.health(response);
    this.guard(request);
    if (path === '/ws') throw new Refusal(426, 'this is a WebSocket', { Upgrade: 'websocket' });
    return path === '/metrics' ? this.metrics(request, response) : this.assets.serve(path, request, response);
  }

  private guard(request: IncomingMessage): void {
    requireOwnHost(request, this.config);
    requireOwnOrigin(request, this.config);
    requireEncryption(request, this.core);
  }

  private health(response: ServerResponse): void {
    const { health, tokens, identity } = this.core;
    if (!health.isWell && tokens.get(identity.name)?.status === 'CRITICAL') sendText(response, 503, 'critical');
    else sendText(response, 200, 'ok');
  }

  private async metrics(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { role } = this.core.access.callerAt(addressOf(request), await basicLogin(request, this.core));
    if (!roleCovers(role, 'read')) throw new Refusal(401, '/metrics needs a login; use HTTP Basic', ASK_FOR_LOGIN);
    // Loaded at the first scrape: most daemons never have one.
    const { METRICS_TYPE, metricsText } = await import('./metrics.js');
    const zipped = takesGzip(request);
    writeHead(response, 200, { 'Content-Type': METRICS_TYPE, ...(zipped && { 'Content-Encoding': 'gzip' }) });
    const text = metricsText(this.core, this.config.metrics);
    await (zipped ? pipeline(text, createGzip(FASTEST), response) : pipeline(text, response));
  }

  private asRefusal(request: IncomingMessage, error: unknown): Refusal {
    const { log } = this.core;
    if (!(error instanceof Refusal)) {
      log.bug('a web request', error);
      return new Refusal(500, "the request failed by a fault in iCMS; the daemon's log has the details");
    }
    const address = addressOf(request);
    if (error.status === 401 || error.status === 403) this.refusals++;
    if (error.status === 403)
      log.warnRarely(`web ${address}`, `refused a web request from ${address}: ${error.message}`);
    return error;
  }
}
