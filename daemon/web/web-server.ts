import { createSecureContext } from 'node:tls';
import { formatAddress } from '../../protocol/address.js';
import { messageOf } from '../../protocol/errors.js';
import type { Component, Prepared } from '../component.js';
import type { DaemonConfig } from '../config/common.js';
import type { Core } from '../core.js';
import { takeOver } from '../session/listeners.js';
import type { WebConfig } from './config.js';
import { Routes } from './routes.js';
import { WebPort } from './web-port.js';

const KEY = 'web';

/** The applet, its WebSocket, /metrics and /healthz, following the `web` and `tls` keys. */
export class WebServer implements Component<DaemonConfig> {
  private routes: Routes | undefined;
  private open: { port: WebPort; at: string } | undefined;

  constructor(private readonly core: Core) {}

  async prepare({ web, tls }: DaemonConfig): Promise<Prepared> {
    if (!web) {
      const commit = (): string[] => {
        this.stop();
        return [];
      };
      return { commit };
    }
    const certificate = tls && createSecureContext({ cert: tls.cert, key: tls.key });
    const at = formatAddress(web.listen);
    const port = this.open?.at === at ? this.open.port : new WebPort();
    const old = this.open?.port;
    const { bound, undo } = port === old ? {} : await takeOver(old?.server, port.server, web.listen, KEY);
    const commit = (): string[] => {
      const { log, addresses } = this.core;
      const routes = this.routesFor(web);
      port.certificate = certificate;
      if (!bound) return [];
      this.stop();
      this.open = { port, at };
      port.server.on('error', (error) => log.warnRarely(KEY, `cannot take a connection: ${messageOf(error)}`));
      port.serve(routes);
      addresses.set(KEY, bound);
      log.info(`the applet is at ${tls ? 'https' : 'http'}://${formatAddress(bound)}/`);
      return [];
    };
    const abort = (): void => {
      if (bound) port.close();
      undo?.();
    };
    return { commit, abort };
  }

  stop(): void {
    this.open?.port.close();
    this.open = undefined;
    this.core.addresses.delete(KEY);
  }

  private routesFor(config: WebConfig): Routes {
    this.routes ??= new Routes(this.core, config);
    this.routes.config = config;
    return this.routes;
  }
}
