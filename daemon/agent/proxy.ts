import type { Varbind } from '../../snmp/codec/types.js';
import type { AgentRequest } from '../../snmp/agent/request.js';
import type { Caller } from '../access/access.js';
import type { ProxyConfig } from './config.js';

export interface ProxiedDevice {
  token: string;
  /** Checks the caller's role, and audits a SET. Resolves to undefined when the device is silent. */
  answer(request: AgentRequest, caller: Caller): Promise<Varbind[] | undefined>;
}

/** How the agent reaches devices. Only a cmsd has one. */
export interface DeviceProxy {
  find(context: string, config: ProxyConfig): ProxiedDevice | undefined;
}
