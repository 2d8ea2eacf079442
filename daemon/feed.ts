import type { Field } from '../protocol/escape.js';
import type { Pattern } from '../protocol/pattern.js';
import type { DeviceProxy } from './agent/proxy.js';
import type { Handlers } from './commands/call.js';
import type { Token } from './tokens/token.js';

export interface Reading {
  token: string;
  informational: string;
  value: number;
}

/** The commands that need the token's owner. A cmsd carries them out; a masterd passes them on. */
export type OwnerCommand =
  | 'ACK'
  | 'CHECK'
  | 'GET'
  | 'GETNEXT'
  | 'MAINT'
  | 'MIB'
  | 'PROBE'
  | 'SERIES'
  | 'SET'
  | 'START'
  | 'STOP'
  | 'TABLE'
  | 'UNACK'
  | 'WALK';

/** What fills the core, and so all that differs between the daemons: devices for cmsd, links for masterd. */
export interface Feed {
  readonly commands: Handlers<OwnerCommand>;
  /** How the SNMP agent reaches devices, where this daemon has any. */
  readonly proxy?: DeviceProxy;
  /** Whether this daemon decides the token's state, rather than copying it from another. */
  judges(token: Token): boolean;
  /** What WHY adds to the token's state: the readings behind it, the last poll. Never rejects. */
  explain(token: Token): Field[] | Promise<Field[]>;
  /** The latest numbers polled, where this daemon has them. */
  readings?(pattern: Pattern): Iterable<Reading>;
}
