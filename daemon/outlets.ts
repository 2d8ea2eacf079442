import { AgentOutlet } from './agent/agent.js';
import type { Component } from './component.js';
import type { DaemonConfig } from './config/common.js';
import type { Core } from './core.js';
import { Forwarder } from './forward/forwarder.js';
import { Notifications } from './notify/notifications.js';
import { listenersOf } from './session/listeners.js';
import { WebServer } from './web/web-server.js';

/** The ways in which a daemon's state reaches the outside. Each is idle until the config turns it on. */
export function outletsOf(core: Core): Component<DaemonConfig>[] {
  return [
    new Notifications(core),
    new Forwarder(core),
    new AgentOutlet(core),
    new WebServer(core),
    ...listenersOf(core),
  ];
}
