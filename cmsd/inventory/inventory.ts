import { resolve } from 'node:path';
import { z } from 'zod';
import { ConfigError } from '../../daemon/config/error.js';
import type { ConfigContext } from '../../daemon/config/fields.js';
import { explainIssues } from '../../daemon/config/load.js';
import { formatAddress, parseAddress } from '../../protocol/address.js';
import { type DeviceEntry, deviceSection, type PlacedDevice } from '../config/device.js';
import type { Node } from '../config/topology.js';
import { Columns, columnLetter } from './columns.js';
import { readSheet, type Row } from './spreadsheet.js';

const EXPECTED = 'it needs a row with the headings "name" and "address", and a device on each row below';
const LISTS = ['parent', 'aliases', 'profiles'];
const TEXTS = ['name', 'address', 'description', 'credentials', 'probe'];

export interface Inventory {
  devices: PlacedDevice[];
  /** Every row that has a name, sound or not, so that one bad cell does not make its children orphans. */
  nodes: Node[];
  /** False when the file could not be read, and so nobody knows which devices it has. */
  complete: boolean;
}

type RawDevice = Record<string, string | string[]>;

function valueOf(key: string, cell: string): string | string[] {
  if (LISTS.includes(key)) return cell.split(/[\s,;|[\]]+/).filter((item) => item !== '');
  if (key === 'command') return cell.split(/\s+/);
  // A column of numbers is often saved with decimals: 161.0, or 161,00.
  return TEXTS.includes(key) ? cell : cell.replace(/^(\d+)[.,]0{1,2}$/, '$1');
}

/** The row as the same device would be written in YAML. An empty cell leaves the default in force. */
function rawDevice({ cells }: Row, keys: readonly (string | null | undefined)[], report: Node['report']): RawDevice {
  const raw: RawDevice = {};
  for (const [position, cell] of cells.entries()) {
    const key = keys[position];
    if (cell === '' || key === null) continue;
    if (key === undefined) {
      report(
        `column ${columnLetter(position)}`,
        'has a value but no heading; give it one, or quote a value that holds the separator',
      );
    } else raw[key] = valueOf(key, cell);
  }
  const { port, ...device } = raw;
  if (typeof port !== 'string' || typeof device.address !== 'string') return device;
  const isPort = /^[1-9]\d*$/.test(port) && Number(port) <= 65_535;
  const address = isPort ? parseAddress(device.address, Number(port)) : undefined;
  if (!isPort) report('port', `"${port}" is not a port from 1 to 65535`);
  else if (address && address.port !== Number(port))
    report('port', `differs from the one in the address, ${address.port}; keep one`);
  return address ? { ...device, address: formatAddress(address) } : device;
}

function readFile(file: string, schema: z.ZodType<DeviceEntry>, context: ConfigContext, inventory: Inventory): void {
  const columns = new Columns(schema instanceof z.ZodObject ? Object.keys(schema.shape as object) : []);
  const { header, rows } = readSheet(file, (cell) => columns.keyOf(cell) !== undefined, EXPECTED);
  const keys = columns.read(header.cells, (message) => context.reportElsewhere({ file, line: header.line, message }));
  if (!keys.includes('name') || !keys.includes('address')) {
    const missing = keys.includes('name') ? 'address' : 'name';
    throw new ConfigError([{ file, line: header.line, message: `has no column "${missing}"; ${EXPECTED}` }]);
  }
  for (const row of rows) {
    const report = (key: string, message: string): void =>
      context.reportElsewhere({ file, line: row.line, message: `${key}: ${message}` });
    const raw = rawDevice(row, keys, report);
    const { data, error } = schema.safeParse(raw);
    explainIssues(error?.issues ?? [], raw, ([key], message) => report(String(key), message));
    if (data) inventory.devices.push({ entry: data, report });
    if (typeof raw.name === 'string') inventory.nodes.push({ name: raw.name, parents: data?.parent ?? [], report });
  }
}

/** The devices in the files that `inventory` names. It reads the unchecked config, so that all problems show at once. */
export function readInventory(context: ConfigContext): Inventory {
  const inventory: Inventory = { devices: [], nodes: [], complete: true };
  for (const typed of [context.raw.inventory].flat()) {
    if (typeof typed !== 'string' || typed === '') continue;
    try {
      readFile(resolve(context.folder, typed), deviceSection(context), context, inventory);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      for (const problem of error.problems) context.reportElsewhere(problem);
      inventory.complete = false;
    }
  }
  return inventory;
}
