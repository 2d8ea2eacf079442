import { isIP } from 'node:net';
import { z } from 'zod';
import {
  address,
  choice,
  type ConfigContext,
  duration,
  flag,
  integer,
  isMapping,
  oneOrMany,
  reference,
  refuse,
  scalar,
  section,
  segment,
  text,
} from '../../daemon/config/fields.js';
import { type Address, parseAddress } from '../../protocol/address.js';
import type { Credentials, SessionOptions } from '../../snmp/index.js';
import { isCharset } from '../../snmp/text/device-text.js';
import { BUILT_IN_PROFILES } from '../profiles/built-in.js';
import { commandLine, tokenName } from './fields.js';
import { needsSnmp, type ServiceConfig, serviceSection } from './service.js';

/** For agents whose faults cannot be found out by asking. */
export type Tuning = Pick<
  SessionOptions,
  'maxRepetitions' | 'maxReplyBytes' | 'bulk' | 'strictSource' | 'tolerantOrder' | 'smallIds'
>;

/** What `defaults` and each device may set. */
export interface DeviceSettings extends Tuning {
  credentials?: string;
  interval?: number;
  timeout?: number;
  retries?: number;
  confirm?: number;
  grace?: number;
  profiles?: string[];
  control?: boolean;
  charset?: string;
  probe?: string;
  series?: number;
}

/** A device as it was written. */
export interface DeviceEntry extends DeviceSettings {
  name: string;
  address: Address;
  description?: string;
  parent: string[];
  aliases: string[];
  tcp?: number;
  command?: string[];
  services: ServiceConfig[];
}

export interface PlacedDevice {
  entry: DeviceEntry;
  /** Reports a problem at one of the entry's keys, wherever it was written. */
  report(key: string, message: string): void;
}

/** A device with its defaults filled in. Times are in milliseconds. */
export interface DeviceConfig {
  name: string;
  address: Address;
  description: string | undefined;
  parents: string[];
  aliases: string[];
  /** Absent for a device without SNMP. */
  credentials: Credentials | undefined;
  tcp: number | undefined;
  command: string[] | undefined;
  interval: number;
  timeout: number;
  retries: number;
  confirm: number;
  grace: number;
  /** Absent: every profile that the device answers to. */
  profiles: string[] | undefined;
  control: boolean;
  charset: string | undefined;
  probe: string | undefined;
  series: number;
  tuning: Tuning;
  services: ServiceConfig[];
}

const SNMP_PORT = 161;
const DAY = 86_400_000;

const charset = scalar((typed) =>
  isCharset(typed) ? typed : refuse(`"${typed}" is not a character set; write it like latin1, gbk or shift_jis`),
);

const host = scalar((typed) =>
  isIP(typed) !== 0 || parseAddress(typed, 1)?.host === typed
    ? typed
    : refuse(`"${typed}" is not an IP address or host name`),
);

type SettingKeys = { [Key in keyof DeviceSettings]-?: z.ZodOptional<z.ZodType<NonNullable<DeviceSettings[Key]>>> };

function settingKeys(context: ConfigContext): SettingKeys {
  const own = isMapping(context.raw.profiles) ? Object.keys(context.raw.profiles) : [];
  return {
    credentials: reference(context, 'credentials').optional(),
    interval: duration(50, 7 * DAY)
      .optional()
      .describe('Between polls. Default: 30s.'),
    timeout: duration(1, 120_000).optional().describe('For the first try; it doubles on each retry. Default: 2s.'),
    retries: integer(0, 10).optional().describe('Default: 2.'),
    confirm: integer(1, 100).optional().describe('Failures in a row before DOWN. Default: 2.'),
    grace: duration(0, DAY).optional().describe('How long it may stay silent after its parent has come back.'),
    profiles: oneOrMany(choice([...new Set([...own, ...Object.keys(BUILT_IN_PROFILES)])]))
      .optional()
      .describe('Default: every profile that the device answers to.'),
    control: flag.optional().describe('Allows START and STOP on its ports, and SET.'),
    charset: charset.optional().describe('For text that is not UTF-8.'),
    probe: text.optional().describe('The object that is asked for to see whether it answers. Default: sysUpTime.0.'),
    series: integer(0, 100_000).optional().describe('How many polls SERIES keeps. Default: 120.'),
    maxRepetitions: integer(1, 1000).optional(),
    maxReplyBytes: integer(484, 65507).optional(),
    bulk: flag.optional().describe('False: use GETNEXT only.'),
    strictSource: flag.optional().describe('Ignore replies from any other address or port.'),
    tolerantOrder: flag.optional().describe('False: a row out of order ends a walk.'),
    smallIds: flag.optional().describe('Use 15-bit request IDs.'),
  };
}

export function defaultsSection(context: ConfigContext): z.ZodType<DeviceSettings, object> {
  return section(settingKeys(context));
}

export function deviceSection(context: ConfigContext): z.ZodType<DeviceEntry> {
  return section({
    name: tokenName,
    address: address(SNMP_PORT).describe('A host name, IPv4 or IPv6 address, with an optional port.'),
    description: text.optional().describe('Default: its sysDescr.'),
    parent: oneOrMany(segment).default([]).describe('The devices that it is reached through. Any one will do.'),
    aliases: oneOrMany(host).default([]).describe('Other addresses that its traps come from.'),
    tcp: integer(1, 65535).optional().describe('Judge it by this port, without SNMP.'),
    command: commandLine.optional().describe('Judge it by this program, without SNMP.'),
    services: z.array(serviceSection).default([]),
    ...settingKeys(context),
  });
}

/** The name of the device's credentials, or nothing for a device without SNMP. */
function credentialsName(
  { entry, report }: PlacedDevice,
  defaults: DeviceSettings,
  known: string[],
): string | undefined {
  const { tcp, command, services } = entry;
  const snmpService = services.find(needsSnmp);
  if (tcp !== undefined || command) {
    const key = command ? 'command' : 'tcp';
    const cure = `to have both, move "${key}" into a service`;
    if (command && tcp !== undefined) report(key, `does not go with "tcp"; ${cure}`);
    if (entry.credentials !== undefined)
      report(key, `is for a device without SNMP, and this one has credentials; ${cure}`);
    if (snmpService) report(key, `is for a device without SNMP, and the service ${snmpService.name} needs it; ${cure}`);
    return undefined;
  }
  const named = entry.credentials ?? defaults.credentials;
  if (named !== undefined || (services.length > 0 && !snmpService)) return named;
  if (known.length === 1) return known[0];
  report('credentials', 'is missing; name them here or under "defaults", or judge the device by "tcp" or "command"');
  return undefined;
}

export function completeDevice(
  device: PlacedDevice,
  defaults: DeviceSettings,
  credentials: Readonly<Record<string, Credentials>>,
): DeviceConfig {
  const { entry } = device;
  const setting = <Key extends keyof DeviceSettings>(key: Key): DeviceSettings[Key] => entry[key] ?? defaults[key];
  const name = credentialsName(device, defaults, Object.keys(credentials));
  const interval = setting('interval') ?? 30_000;
  return {
    name: entry.name,
    address: entry.address,
    description: entry.description,
    parents: entry.parent,
    aliases: entry.aliases,
    credentials: name === undefined ? undefined : credentials[name],
    tcp: entry.tcp,
    command: entry.command,
    interval,
    timeout: setting('timeout') ?? 2000,
    retries: setting('retries') ?? 2,
    confirm: setting('confirm') ?? 2,
    grace: setting('grace') ?? Math.min(3 * interval, 10_000),
    profiles: setting('profiles'),
    control: setting('control') ?? false,
    charset: setting('charset'),
    probe: setting('probe'),
    series: setting('series') ?? 120,
    tuning: {
      maxRepetitions: setting('maxRepetitions'),
      maxReplyBytes: setting('maxReplyBytes'),
      bulk: setting('bulk'),
      strictSource: setting('strictSource'),
      tolerantOrder: setting('tolerantOrder'),
      smallIds: setting('smallIds'),
    },
    services: entry.services,
  };
}
