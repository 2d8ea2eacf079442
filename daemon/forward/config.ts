import type { z } from 'zod';
import type { Address } from '../../protocol/address.js';
import type { Pattern } from '../../protocol/pattern.js';
import {
  address,
  choice,
  type ConfigContext,
  duration,
  flag,
  integer,
  isMapping,
  oneOrMany,
} from '../config/fields.js';
import { pattern, reference, section } from '../config/fields.js';

const TRAP_PORT = 162;

export interface DestinationConfig {
  address: Address;
  credentials: string;
  inform: boolean;
  events: ('traps' | 'changes')[];
  tokens: Pattern[];
  except: Pattern[];
  traps: Pattern[];
  timeout: number;
  rate: number;
}

export function forwardSection(context: ConfigContext): z.ZodType<DestinationConfig[]> {
  const isVersion1 = (name: string): boolean => {
    const entry = isMapping(context.raw.credentials) ? context.raw.credentials[name] : undefined;
    return isMapping(entry) && entry.version === '1';
  };
  const destination = section({
    address: address(TRAP_PORT).describe('The manager to send to'),
    credentials: reference(context, 'credentials').describe('An entry of "credentials"; its version is the one sent'),
    inform: flag.default(false).describe('Send informs from the journal, again and again until each is acknowledged'),
    events: oneOrMany(choice(['traps', 'changes']))
      .prefault(['traps', 'changes'])
      .describe('What to send'),
    tokens: oneOrMany(pattern).prefault('ALL').describe('The tokens whose events are sent, by pattern'),
    except: oneOrMany(pattern).prefault([]).describe('Tokens to leave out, by pattern'),
    traps: oneOrMany(pattern).prefault('ALL').describe('The traps to send, by pattern of name or numeric OID'),
    timeout: duration(50, 60_000).prefault('1s').describe('How long to wait for an acknowledgement'),
    rate: integer(1, 1_000_000).default(5000).describe('The most notifications a second'),
  }).refine(({ inform, credentials }) => !inform || !isVersion1(credentials), {
    path: ['inform'],
    message: 'does not go with version 1 credentials, since SNMPv1 has no informs',
  });
  return oneOrMany(destination);
}
