import { z } from 'zod';
import type { Address } from '../../protocol/address.js';
import type { Credentials } from '../../snmp/codec/types.js';
import { type AccessConfig, accessKeys } from '../access/config.js';
import { type AgentConfig, agentSection, mibRoot } from '../agent/config.js';
import { PLAYPEN_ENTERPRISE } from '../agent/icms-mib.js';
import { type DestinationConfig, forwardSection } from '../forward/config.js';
import { type LogConfig, logSection } from '../log.js';
import { notifySection, type RouteConfig } from '../notify/config.js';
import { type WindowConfig, windowSection } from '../tokens/windows.js';
import { type FlapConfig, flapSection } from '../tokens/flapping.js';
import { type WebConfig, webSection } from '../web/config.js';
import { credentials } from './credentials.js';
import { byteSize, type ConfigContext, duration, flag, listenAddress, path, refuse, scalar } from './fields.js';

/** The keys that both daemons take. */
export interface DaemonConfig extends AccessConfig {
  listen: Address;
  web?: WebConfig | undefined;
  data?: string | undefined;
  store?: string | undefined;
  retention: number;
  journalLimit: number;
  statusAsTraps: boolean;
  credentials: Record<string, Credentials>;
  log: LogConfig;
  flap: FlapConfig;
  maintenance: WindowConfig[];
  notify: RouteConfig[];
  agent?: AgentConfig | undefined;
  forward: DestinationConfig[];
  /** The OID at the root of ICMS-MIB. */
  enterprise: string;
  /** The config file's folder: relative paths and local commands start here. */
  folder: string;
}

type Keys<Config> = { [Key in keyof Config]-?: z.ZodType<Config[Key]> };

const storeUrl = scalar((typed) =>
  /^postgres(ql)?:\/\//.test(typed) ? typed : refuse('must be a URL like postgres://user@host/database'),
);

/** Spread these into a daemon's own section, and add `folder` to the result. */
export function commonKeys(context: ConfigContext, defaultPort: number): Keys<Omit<DaemonConfig, 'folder'>> {
  return {
    listen: listenAddress(defaultPort).prefault(String(defaultPort)).describe('Where the line protocol listens.'),
    web: webSection.optional().describe('Serves the applet, /metrics and /healthz.'),
    data: path(context).optional().describe('The folder of the journal. Default: data/<site> or data/masterd.'),
    store: storeUrl.optional().describe('A PostgreSQL URL, to keep the journal there.'),
    retention: duration(1000).prefault('90d').describe('How long events are kept.'),
    journalLimit: byteSize.prefault('20GB').describe('The size past which the oldest events are pruned early.'),
    statusAsTraps: flag.default(false).describe('Also reports each state change as a trap.'),
    credentials: z.record(z.string(), credentials).default({}).describe('SNMP communities and users, by name.'),
    log: logSection.prefault({}),
    flap: flapSection.prefault({}).describe('How many changes in how long make a token flap.'),
    maintenance: z.array(windowSection).default([]).describe('Maintenance windows that recur.'),
    notify: notifySection.prefault([]).describe('Where to send word of problems and recoveries'),
    agent: agentSection(context).optional().describe('Serves the tokens over SNMP, as ICMS-MIB'),
    forward: forwardSection(context).prefault([]).describe('Other managers to send traps and state changes to'),
    enterprise: mibRoot
      .prefault(PLAYPEN_ENTERPRISE)
      .describe('Your enterprise number, or an OID, to put ICMS-MIB under'),
    ...accessKeys(context),
  };
}
