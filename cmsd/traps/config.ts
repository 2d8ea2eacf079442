import type { z } from 'zod';
import { Network } from '../../daemon/access/network.js';
import {
  type ConfigContext,
  listenAddress,
  oneOrMany,
  reference,
  scalar,
  section,
  sectionOrScalar,
} from '../../daemon/config/fields.js';
import type { Address } from '../../protocol/address.js';

const TRAP_PORT = 162;

export interface TrapsConfig {
  listen: Address[];
  /** Names under `credentials`; all of them when absent. */
  credentials?: string[] | undefined;
  forwarders: Network[];
  ignoreClock: Network[];
}

export function trapsSection(context: ConfigContext): z.ZodType<TrapsConfig> {
  const networks = oneOrMany(scalar((typed) => new Network(typed))).prefault([]);
  const keys = section({
    listen: oneOrMany(listenAddress(TRAP_PORT))
      .prefault([])
      .describe('Where to take traps and informs, such as 0.0.0.0:162'),
    credentials: oneOrMany(reference(context, 'credentials'))
      .optional()
      .describe('Which credentials to accept; by default all'),
    forwarders: networks.describe('Senders that are believed when a trap names another address as its origin'),
    ignoreClock: networks.describe("Senders whose v3 traps are taken even when their engine's clock has gone back"),
  });
  return sectionOrScalar(keys, 'listen');
}
