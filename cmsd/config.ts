import { z } from 'zod';
import { commonKeys, type DaemonConfig } from '../daemon/config/common.js';
import {
  type ConfigContext,
  cronExpression,
  duration,
  integer,
  oneOrMany,
  path,
  pattern,
  rawEntries,
  requireUnique,
  section,
  segment,
} from '../daemon/config/fields.js';
import type { ConfigSchema } from '../daemon/config/load.js';
import { CMSD_PORT } from '../protocol/address.js';
import type { Pattern } from '../protocol/pattern.js';
import { suggest } from '../protocol/suggest.js';
import { Mib } from '../snmp/mib/index.js';
import { compileCatalog } from './catalog.js';
import {
  completeDevice,
  defaultsSection,
  type DeviceConfig,
  type DeviceEntry,
  deviceSection,
  type DeviceSettings,
  type PlacedDevice,
} from './config/device.js';
import { type GroupConfig, groupSection } from './config/group.js';
import { rememberPlace } from './config/places.js';
import { type ProfilesConfig, profilesSection } from './config/profile.js';
import { type OverrideConfig, overrideSection } from './config/threshold.js';
import { checkTopology, type Node } from './config/topology.js';
import { type Inventory, readInventory } from './inventory/inventory.js';
import { BUILT_IN_PROFILES } from './profiles/built-in.js';
import { type AlarmConfig, alarmsSection } from './traps/alarm-config.js';
import { AlarmRules } from './traps/alarm-rules.js';
import { type TrapsConfig, trapsSection } from './traps/config.js';

export interface CmsdConfig extends DaemonConfig {
  site: string;
  member?: string | undefined;
  lease: number;
  mibs: string[];
  defaults: DeviceSettings;
  devices: DeviceConfig[];
  groups: GroupConfig[];
  profiles: ProfilesConfig;
  thresholds: OverrideConfig[];
  exclude: Pattern[];
  /** A cron expression. */
  rediscover: string;
  maxCommands: number;
  inventory: string[];
  traps?: TrapsConfig | undefined;
  alarms: AlarmConfig[];
}

/** The file's keys, each sound by itself. */
type Written = Omit<CmsdConfig, 'devices' | 'folder'> & { devices: DeviceEntry[] };

/** From the unchecked file, so that these problems show along with all others. */
function writtenNodes(context: ConfigContext): Node[] {
  return rawEntries(context.raw.devices).flatMap(([index, { name, parent }]) => {
    if (typeof name !== 'string') return [];
    const parents = [parent].flat().filter((item) => typeof item === 'string');
    return [
      { name, parents, report: (key: string, message: string) => context.report(['devices', index, key], message) },
    ];
  });
}

function checkServices(context: ConfigContext, devices: readonly DeviceEntry[]): void {
  devices.forEach(({ services }, device) => {
    const names = services.map(({ name }) => name.toLowerCase());
    services.forEach((service, index) => {
      const place = ['devices', device, 'services', index];
      rememberPlace(service, context, place);
      if (names.indexOf(service.name.toLowerCase()) === index) return;
      context.report([...place, 'name'], `"${service.name}" is used twice; each must differ`);
    });
  });
}

function checkOverrides(context: ConfigContext, { profiles, thresholds }: Written): void {
  const parts = Object.values({ ...BUILT_IN_PROFILES, ...profiles }).flat();
  const names = new Set(
    parts.flatMap(({ values, facts, formulas }) => Object.keys({ ...values, ...facts, ...formulas })),
  );
  thresholds.forEach(({ value }, index) => {
    if (names.has(value)) return;
    const cure = suggest(value, names, 'WHY shows the values of a token');
    context.report(['thresholds', index, 'value'], `"${value}" is not a value of any profile; ${cure}`);
  });
}

function assemble(context: ConfigContext, written: Written, inventory: Inventory): CmsdConfig {
  const entries = written.devices.map((entry, index): PlacedDevice => ({
    entry,
    report: (key, message) => context.report(['devices', index, key], message),
  }));
  const nodes = entries.map(({ entry, report }) => ({ name: entry.name, parents: entry.parent, report }));
  checkTopology([...nodes, ...inventory.nodes], inventory.complete);
  const devices = [...entries, ...inventory.devices].map((entry) =>
    completeDevice(entry, written.defaults, written.credentials),
  );
  const config = { ...written, devices, folder: context.folder };

  checkServices(context, written.devices);
  checkOverrides(context, written);
  const deviceNames = new Set(devices.map(({ name }) => name.toLowerCase()));
  config.groups.forEach(({ name }, index) => {
    if (deviceNames.has(name.toLowerCase()))
      context.report(['groups', index, 'name'], `"${name}" is a device too; each must differ`);
  });
  for (const [name, parts] of Object.entries(config.profiles)) {
    const isList = Array.isArray(Reflect.get(Object(context.raw.profiles) as object, name));
    parts.forEach((part, index) =>
      rememberPlace(part, context, isList ? ['profiles', name, index] : ['profiles', name]),
    );
  }
  written.devices.forEach((entry, index) => {
    const [device, place] = [devices[index], entry.probe === undefined ? ['defaults'] : ['devices', index]];
    if (device?.probe !== undefined) rememberPlace(device, context, place);
  });
  // With folders to load, a name that is not built in may yet turn out right.
  if (config.mibs.length === 0) compileCatalog(config, Mib.builtIn()).problems.forEach(context.reportElsewhere);
  if (config.mibs.length === 0) new AlarmRules(config.alarms, Mib.builtIn()).problems.forEach(context.reportElsewhere);
  return config;
}

export const cmsdSchema: ConfigSchema<CmsdConfig> = (context) => {
  if (context.raw.member !== undefined && context.raw.store === undefined) {
    context.report(['member'], 'a pool needs a database to share; add "store", or leave "member" out');
  }
  requireUnique(context, 'groups', 'name');
  const inventory = readInventory(context);
  const keys = section({
    site: segment.refine((name) => name.toLowerCase() !== 'all', '"all" means every token; choose another name'),
    member: segment.optional().describe('Its name in a pool of cmsds with the same "site" and "store".'),
    lease: duration(1000, 3_600_000).prefault('15s').describe('How long a silent pool member keeps its share.'),
    ...commonKeys(context, CMSD_PORT),
    mibs: oneOrMany(path(context)).default([]).describe('Folders of MIB files. The standard names are built in.'),
    defaults: defaultsSection(context).prefault({}).describe('Any of these can also be set for one device.'),
    devices: z.array(deviceSection(context)).default([]),
    inventory: oneOrMany(path(context)).default([]).describe('CSV files of more devices.'),
    traps: trapsSection(context).optional().describe('The receiver of traps and informs.'),
    alarms: alarmsSection(context).default([]).describe('Rules by which traps raise and clear alarm tokens.'),
    groups: z.array(groupSection).default([]).describe('Tokens that roll others up.'),
    profiles: profilesSection.default({}).describe('How to monitor other kinds of device.'),
    thresholds: z.array(overrideSection).default([]).describe("Changes the profiles' thresholds, by pattern."),
    exclude: oneOrMany(pattern).default([]).describe('Discovered parts to leave out.'),
    rediscover: cronExpression.prefault('17 */6 * * *').describe('When to look for new parts and names.'),
    maxCommands: integer(1, 1000).default(8).describe('How many check commands may run at once.'),
  });
  // A wrong key keeps `assemble` from running, but not the check of names and parents.
  const checkAnyway = (): void => checkTopology([...writtenNodes(context), ...inventory.nodes], inventory.complete);
  return keys
    .superRefine(checkAnyway, { when: ({ issues }) => issues.some(({ code }) => code !== 'unrecognized_keys') })
    .transform((written) => assemble(context, written, inventory));
};
