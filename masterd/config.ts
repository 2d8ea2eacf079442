import { z } from 'zod';
import { type Address, CMSD_PORT, MASTERD_PORT } from '../protocol/address.js';
import type { TlsOptions } from '../protocol/tcp.js';
import { certificateFile, userName } from '../daemon/access/config.js';
import { commonKeys, type DaemonConfig } from '../daemon/config/common.js';
import { address, type ConfigContext, duration, flag, requireUnique, section } from '../daemon/config/fields.js';
import { sectionOrScalar, segment, text } from '../daemon/config/fields.js';

export interface SourceConfig {
  address: Address;
  /** Of the token that shows trouble with the source itself. */
  name?: string | undefined;
  user?: string | undefined;
  secret?: string | undefined;
  tls?: TlsOptions | undefined;
}

export interface MasterdConfig extends DaemonConfig {
  sources: SourceConfig[];
  silence: number;
}

function sourceSection(context: ConfigContext): z.ZodType<SourceConfig> {
  const tls = section({
    enabled: flag.default(true),
    ca: certificateFile(context).optional().describe("Certificates to trust instead of the system's."),
    servername: text.optional().describe('The name in the certificate, when it is not the host dialled.'),
  }).transform(({ enabled, ...options }) => (enabled ? options : undefined));
  const source = section({
    address: address(CMSD_PORT).describe('Where the cmsd, or other masterd, listens.'),
    name: segment.optional().describe('Names the token that shows trouble with this source.'),
    user: userName.optional(),
    secret: text.optional(),
    tls: sectionOrScalar(tls, 'enabled').optional(),
  }).refine(({ user, secret }) => !user === !secret, 'needs both "user" and "secret", or neither');
  return sectionOrScalar(source, 'address');
}

export function masterdSchema(context: ConfigContext): z.ZodType<MasterdConfig> {
  requireUnique(context, 'sources', 'address');
  requireUnique(context, 'sources', 'name');
  return section({
    ...commonKeys(context, MASTERD_PORT),
    sources: z.array(sourceSection(context)).describe('The cmsds and other masters to follow.'),
    silence: duration(1000, 600_000).prefault('10s').describe('How long a source may be silent before it is lost.'),
  }).transform((config) => ({ ...config, folder: context.folder }));
}
