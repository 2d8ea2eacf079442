import type { Journal } from '../../daemon/journal/journal.js';
import type { Log } from '../../daemon/log.js';
import type { TokenTable } from '../../daemon/tokens/token-table.js';
import type { Token } from '../../daemon/tokens/token.js';
import type { Catalog } from '../catalog.js';
import type { DeviceConfig } from '../config/device.js';

/** A device, as its parts and services see it. */
export interface Host {
  readonly config: DeviceConfig;
  readonly token: Token;
  readonly table: TokenTable;
  readonly journal: Journal;
  readonly log: Log;
  readonly catalog: Catalog;
  /** Names that do not resolve may yet do so. */
  readonly mibsLoading: boolean;
  /** The shortest time that a rate is measured over. */
  readonly leastSpanMs: number;
  /** Counts the statuses that its polls have changed. */
  changes: number;
  /** Throws once the device has been given up, so that a poll under way touches no token. */
  requireActive(): void;
  /** One of its parts has been looked for anew. */
  onDiscovery(): void;
}
