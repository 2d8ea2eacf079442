import type { z } from 'zod';
import type { Address } from '../../protocol/address.js';
import type { Role } from '../../protocol/commands.js';
import type { Pattern } from '../../protocol/pattern.js';
import { parseOid } from '../../snmp/codec/oid.js';
import type { Oid } from '../../snmp/codec/types.js';
import type { ViewSubtrees } from '../../snmp/agent/view.js';
import { Mib } from '../../snmp/mib/index.js';
import { grantedRole, network } from '../access/config.js';
import type { Network } from '../access/network.js';
import { type ConfigContext, flag, integer, isMapping, listenAddress, oneOrMany, pattern } from '../config/fields.js';
import {
  rawEntries,
  reference,
  refuse,
  type Scalar,
  scalar,
  section,
  sectionOrScalar,
  text,
} from '../config/fields.js';

const AGENT_PORT = 161;
/** What is left of an OID's 128 arcs when a column and the longest index have had theirs. */
const LONGEST_ROOT = 24;

/** One community or v3 user that the agent answers. */
export interface ManagerConfig {
  name: string;
  user?: string | undefined;
  from?: Network[] | undefined;
  view?: ViewSubtrees | undefined;
}

export interface ProxyConfig {
  devices: Pattern[];
  readRole: Role;
  writeRole: Role;
}

export interface AgentConfig {
  listen: Address[];
  credentials: ManagerConfig[];
  proxy?: ProxyConfig | undefined;
  authenticationTraps: boolean;
  maxMessageSize: number;
  contact?: string | undefined;
  location?: string | undefined;
}

/** The root of ICMS-MIB, from an enterprise number or a whole OID. */
export const mibRoot: Scalar<Oid> = scalar((typed) => {
  if (!/^[\d.]+$/.test(typed)) refuse(`"${typed}" is neither an enterprise number, such as 32473, nor a numeric OID`);
  const arcs = parseOid(typed.includes('.') ? typed : `1.3.6.1.4.1.${typed}.9999.9999`);
  return arcs.length <= LONGEST_ROOT ? arcs.join('.') : refuse(`is too long; the most is ${LONGEST_ROOT} numbers`);
});

const subtree = scalar((typed) => (/^\.?\d+(\.(\d+|\*))*$/.test(typed) ? typed : Mib.builtIn().resolve(typed)));

function managerSection(context: ConfigContext): z.ZodType<ManagerConfig> {
  const users = rawEntries(context.raw.users).map(([, { name }]) => String(name));
  const user = scalar((typed) => (users.includes(typed) ? typed : refuse(`"${typed}" is not one of "users"`)));
  const view = section({
    include: oneOrMany(subtree).optional().describe('The subtrees to show. Default: all'),
    exclude: oneOrMany(subtree).optional().describe('The subtrees to hide'),
  });
  const keys = section({
    name: reference(context, 'credentials').describe('An entry of "credentials"'),
    user: user.optional().describe('The entry of "users" whose name and role its writes have'),
    from: oneOrMany(network).optional().describe("The managers' addresses or ranges. Default: any"),
    view: view.optional().describe('The objects that it may see and set'),
  });
  return sectionOrScalar(keys, 'name');
}

const proxySection: z.ZodType<ProxyConfig | undefined> = sectionOrScalar(
  section({
    enabled: flag.default(true),
    devices: oneOrMany(pattern).prefault('ALL').describe('The devices that may be reached, by name or pattern'),
    readRole: grantedRole.default('read').describe('The role that reading through the proxy needs'),
    writeRole: grantedRole.default('control').describe('The role that a SET through the proxy needs'),
  })
    .refine(({ writeRole }) => writeRole !== 'read', { path: ['writeRole'], message: 'must be control or admin' })
    .transform(({ enabled, ...proxy }) => (enabled ? proxy : undefined)),
  'enabled',
);

export function agentSection(context: ConfigContext): z.ZodType<AgentConfig> {
  const { agent, sources } = context.raw;
  if (isMapping(agent) && sources !== undefined && agent.proxy !== undefined) {
    context.report(['agent', 'proxy'], 'is for cmsd only, since masterd does not talk to devices');
  }
  const filled = (list: unknown[]): boolean => list.length > 0;
  return section({
    listen: oneOrMany(listenAddress(AGENT_PORT)).refine(filled, 'is empty').describe('The UDP addresses to answer on'),
    credentials: oneOrMany(managerSection(context))
      .refine(filled, 'is empty; name one or more entries of "credentials"')
      .describe('The communities and v3 users to answer'),
    proxy: proxySection.optional().describe('Lets community@device, or a v3 context, reach a configured device'),
    authenticationTraps: flag.default(false).describe('Record an authenticationFailure trap for wrong credentials'),
    maxMessageSize: integer(484, 65_507).default(65_507).describe('The largest reply, in bytes'),
    contact: text.optional().describe('sysContact'),
    location: text.optional().describe('sysLocation'),
  });
}
