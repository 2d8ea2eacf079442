import { readRange, readTokenPath } from '../../daemon/commands/arguments.js';
import type { Call, Reply } from '../../daemon/commands/call.js';
import type { Reading } from '../../daemon/feed.js';
import type { Token } from '../../daemon/tokens/token.js';
import { CommandError } from '../../protocol/errors.js';
import type { Pattern } from '../../protocol/pattern.js';
import { formatTime } from '../../protocol/time.js';
import type { Fleet } from '../fleet.js';
import type { SeriesWindow } from '../parts/series.js';
import type { Device } from '../polling/device.js';
import { VALUE } from '../services/service.js';
import { informationalNamed, noSuchInformational } from './probe.js';
import { placeOf } from './row.js';
import { deviceBehind } from './target.js';

/** The digits that four bytes hold. */
const FIGURES = 7;

function seriesOf(device: Device, token: Token): Map<string, [window: SeriesWindow, line: number]> | undefined {
  const service = device.services.all.find((each) => each.token === token);
  if (service || token === device.token) return new Map(service?.series ? [[VALUE, [service.series, 0]]] : []);
  const place = placeOf(device, token);
  if (!place) return undefined;
  const { part, rows, row } = place;
  return new Map(
    part.series.map((slot, line) => [part.values[slot]?.name ?? '', [rows.series, row * part.series.length + line]]),
  );
}

export function series(fleet: Fleet, call: Call): Reply {
  const { subject, since = 0 } = readRange(call, ['since']);
  const [token, typed] = readTokenPath(call, subject);
  const device = deviceBehind(fleet, token);
  const kept = device && seriesOf(device, token);
  const name =
    informationalNamed(token, typed) ??
    [...(kept?.keys() ?? [])].find((key) => key.toLowerCase() === typed.toLowerCase());
  if (name === undefined) throw noSuchInformational(token, typed);
  // A saved token that no poll has found yet has no readings.
  if (!kept) return [];
  const [window, line = 0] = kept.get(name) ?? [];
  if (!window) {
    const cure = kept.size > 0 ? `there is one for ${[...kept.keys()].join(', ')}` : 'PROBE reads it';
    throw new CommandError('no-such-informational', `no series is kept for ${token.token}/${name}; ${cure}`);
  }
  return window.read(line, since).map(([time, value]) => `${formatTime(time)} ${Number(value.toPrecision(FIGURES))}`);
}

/** The numbers of the latest poll. What is unknown, or cannot be seen now, is left out. */
export function* readings(fleet: Fleet, pattern: Pattern): Generator<Reading> {
  for (const device of fleet.devices()) {
    if (device.reach.condition !== 'up' || device.reach.silent) continue;
    for (const { part, rows, tokens } of device.parts.monitors) {
      for (const [row, token] of tokens.entries()) {
        if (!rows || !token || !pattern.matchesKey(token.key)) continue;
        for (const slot of part.shown) {
          const value = rows.source.values.get(row, slot);
          if (!Number.isNaN(value)) yield { token: token.token, informational: part.values[slot]?.name ?? '', value };
        }
      }
    }
    for (const { token, finding } of device.services.all) {
      const value = finding?.number ?? NaN;
      if (!Number.isNaN(value) && pattern.matchesKey(token.key))
        yield { token: token.token, informational: VALUE, value };
    }
  }
}
