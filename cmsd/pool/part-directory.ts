import type { Core } from '../../daemon/core.js';
import { readRecords } from '../../daemon/journal/search.js';
import type { Oid, Varbind } from '../../snmp/index.js';
import { indexConcerned, type TableObjects } from '../parts/table-source.js';
import type { Device } from '../polling/device.js';
import type { SavedState } from './saved-state.js';

const SPACE = 'parts';
/** A device's parts are discovered one after another, and are saved together. */
const GATHER_MS = 250;
const MOST_PARSED = 1000;

/** Which token each row or object of a device has. Tokens are given without the device's. */
interface Entry {
  tables: (TableObjects & { rows: Record<string, string> })[];
  objects: Record<Oid, string>;
}

function entryOf({ parts, token: device, config, catalog }: Device): Entry {
  const entry: Entry = { tables: [], objects: {} };
  for (const service of config.services) {
    const oid = catalog.services.get(service)?.oid;
    if (oid !== undefined) entry.objects[oid] ??= service.name;
  }
  for (const { part, rows, tokens } of parts.monitors) {
    const named = tokens.flatMap((token, row) =>
      token && rows ? [[rows.source.indexOf(row), token.token.slice(device.token.length + 1)] as const] : [],
    );
    const [, first] = named[0] ?? [];
    if (first === undefined) continue;
    if (part.isTable)
      entry.tables.push({ entries: part.entries, indexColumn: part.indexColumn, rows: Object.fromEntries(named) });
    for (const oid of rows?.source.oids ?? []) entry.objects[oid] ??= first;
  }
  return entry;
}

/** Lets any member name the port or part that a trap is about, though only the owner has discovered it. */
export class PartDirectory {
  /** By unit. Kept as text, since few devices send traps at any one time. */
  private readonly entries: Map<string, string> = new Map();
  private readonly parsed: Map<string, Entry> = new Map();
  private readonly discovered: Set<Device> = new Set();
  private readonly stale: Set<string> = new Set();

  /** `announce` makes the other members `refresh` a unit. */
  constructor(
    private readonly core: Core,
    private readonly saved: SavedState,
    private readonly announce: (unit: string) => void,
  ) {}

  noteDiscovery(device: Device): void {
    if (this.discovered.size === 0) setTimeout(() => void this.save(), GATHER_MS).unref();
    this.discovered.add(device);
  }

  refresh(unit: string): void {
    if (this.stale.size === 0) setTimeout(() => void this.readStale(), GATHER_MS).unref();
    this.stale.add(unit);
  }

  /** The journal takes the deletion only from a device's owner. */
  keepOnly(configured: ReadonlySet<string>): void {
    for (const unit of this.entries.keys()) {
      if (!configured.has(unit) && this.entries.delete(unit)) this.core.journal.put(SPACE, unit, undefined);
    }
    this.parsed.clear();
  }

  async readAll(): Promise<void> {
    for await (const [unit, json] of readRecords(this.core.journal, SPACE)) this.set(unit, json);
  }

  tokenConcerned(token: string, varbinds: readonly Varbind[]): string | undefined {
    const entry = this.entryFor(token.toLowerCase());
    if (!entry) return undefined;
    for (const varbind of varbinds) {
      let name = entry.objects[varbind.oid];
      for (const table of entry.tables) name ??= table.rows[indexConcerned(table, varbind) ?? ''];
      if (name !== undefined) return `${token}.${name}`;
    }
    return undefined;
  }

  private entryFor(unit: string): Entry | undefined {
    const json = this.entries.get(unit);
    if (json === undefined || this.parsed.has(unit)) return this.parsed.get(unit);
    if (this.parsed.size >= MOST_PARSED) this.parsed.clear();
    return this.parsed.set(unit, JSON.parse(json) as Entry).get(unit);
  }

  private set(unit: string, json: string): void {
    this.entries.set(unit, json);
    this.parsed.delete(unit);
  }

  private async save(): Promise<void> {
    const { journal } = this.core;
    const changed: string[] = [];
    for (const device of this.discovered) {
      const [unit, json] = [device.token.key, JSON.stringify(entryOf(device))];
      if (device.signal.aborted || this.entries.get(unit) === json) continue;
      this.set(unit, json);
      journal.put(SPACE, unit, json);
      changed.push(unit);
    }
    this.discovered.clear();
    await journal.settled();
    for (const unit of changed) this.announce(unit);
  }

  /** What fails here is read with all the rest when the database is back. */
  private async readStale(): Promise<void> {
    const units = [...this.stale];
    this.stale.clear();
    for (const { key, value } of await this.saved.records(SPACE, units).catch(() => [])) this.set(key, value);
  }
}
