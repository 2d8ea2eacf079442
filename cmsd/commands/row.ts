import type { Token } from '../../daemon/tokens/token.js';
import { CommandError } from '../../protocol/errors.js';
import type { Rows } from '../parts/rows.js';
import type { Device } from '../polling/device.js';
import type { Part } from '../profiles/part.js';
import { requireAgent } from './target.js';

/** Where a discovered token is now. */
export interface RowPlace {
  part: Part;
  rows: Rows;
  row: number;
}

export function placeOf(device: Device, token: Token): RowPlace | undefined {
  const [monitor, row = -1] = device.parts.find(token) ?? [];
  return monitor?.rows && { part: monitor.part, rows: monitor.rows, row };
}

/** Asks the device first, since an index may have passed to another row after the last poll. */
export async function confirmedPlace(device: Device, token: Token): Promise<RowPlace> {
  for (let round = 0; round < 2; round++) {
    const place = placeOf(device, token);
    if (place && (await place.rows.source.review([place.row], false))) {
      place.rows.source.values.compute(place.row, place.part.discoveryProgram);
      return place;
    }
    await requireAgent(device).probe();
    device.parts.find(token)?.[0].rediscover();
    await device.loop.now();
  }
  throw new CommandError(
    'no-such-object',
    `${device.token.token} does not list ${token.token} now; WHY tells what is known`,
  );
}
