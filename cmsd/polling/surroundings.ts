import type { Core } from '../../daemon/core.js';
import type { SnmpManager } from '../../snmp/index.js';
import type { Catalog } from '../catalog.js';
import type { Ownership } from '../ownership.js';
import type { Programs } from '../services/programs.js';
import type { Device } from './device.js';
import type { Parent } from './reachability.js';
import type { Tally } from './tally.js';

/** What all devices share: the fleet, as one of them sees it. */
export interface Surroundings {
  readonly core: Core;
  readonly manager: SnmpManager;
  readonly programs: Programs;
  readonly tally: Tally;
  readonly catalog: Catalog;
  readonly mibsLoading: boolean;
  readonly ownership: Ownership;
  parentsOf(device: Device): Parent[];
  /** The device fell silent or came back, so those around it may have too. */
  pollNeighbours(device: Device): void;
}
