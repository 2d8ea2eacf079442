import type { z } from 'zod';
import { type Address, WEB_PORT } from '../../protocol/address.js';
import type { Pattern } from '../../protocol/pattern.js';
import { listenAddress, oneOrMany, pattern, refuse, scalar, section, sectionOrScalar } from '../config/fields.js';

export interface MetricsConfig {
  tokens: Pattern[];
  readings: Pattern[];
}

export interface WebConfig {
  listen: Address;
  /** In lower case. */
  hosts: string[];
  metrics: MetricsConfig;
}

const hostName = scalar((typed) =>
  /^[\w-]+(\.[\w-]+)*$/.test(typed)
    ? typed.toLowerCase()
    : refuse(`"${typed}" is not a host name; write it like noc.example.net, with no scheme or port`),
);

export const webSection: z.ZodType<WebConfig> = sectionOrScalar(
  section({
    listen: listenAddress(WEB_PORT).prefault(String(WEB_PORT)).describe('Where the web server listens.'),
    hosts: oneOrMany(hostName)
      .default([])
      .describe(
        "Names by which browsers reach this daemon, beyond IP addresses, localhost and the machine's own name.",
      ),
    metrics: section({
      tokens: oneOrMany(pattern).prefault('ALL').describe('The tokens whose status /metrics shows.'),
      readings: oneOrMany(pattern).default([]).describe('The tokens whose readings /metrics shows. On cmsd only.'),
    }).prefault({}),
  }),
  'listen',
);
