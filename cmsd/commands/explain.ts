import type { Token } from '../../daemon/tokens/token.js';
import { formatAddress } from '../../protocol/address.js';
import type { Field } from '../../protocol/escape.js';
import { formatDuration, formatTime } from '../../protocol/time.js';
import type { Limit } from '../parts/policy.js';
import { valueText } from '../parts/verdict.js';
import type { Device } from '../polling/device.js';
import type { Service } from '../services/service.js';
import { placeOf, type RowPlace } from './row.js';

/** Fields whose value is undefined or empty are left out. */
type Draft = (readonly [key: string, value: Field[1] | undefined])[];

function deviceFields({ config, agent, reach, parts, pollMs, polledAt }: Device): Draft {
  const { uptime, restartedAt, session } = agent ?? {};
  const isCurrent = reach.condition === 'up' && !reach.silent;
  const found = parts.monitors.filter(({ rows }) => rows).map(({ part }) => part.profile);
  return [
    ['address', agent ? formatAddress(config.address) : config.address.host],
    ['snmpVersion', config.credentials?.version],
    ['parents', config.parents.join(',')],
    ['profiles', [...new Set(found)].join(',')],
    ['failures', reach.failures || undefined],
    ['pollMs', polledAt && Math.round(pollMs)],
    ['roundTripMs', isCurrent ? session?.rttMs?.toFixed(1) : undefined],
    ['agentUptime', isCurrent && uptime ? formatDuration(uptime.ticks * 10) : undefined],
    ['agentRestarted', restartedAt && formatTime(Date.now() - (performance.now() - restartedAt))],
    ['quirks', session?.quirks().join('; ')],
    ...parts.monitors.map(
      ({ part, trouble, incomplete }) => [`unreadable.${part.kind}`, (trouble ?? incomplete)?.message] as const,
    ),
  ];
}

function limitText(name: string, limit: Limit | undefined): string[] {
  return limit ? [`${name} ${limit.comparison} ${limit.limit}`] : [];
}

function rowFields({ part, rows, row }: RowPlace): Draft {
  const { values } = rows.source;
  const thresholds = rows.judge.thresholdsOf(row);
  const slots = new Set([...part.shown, ...thresholds.map(({ slot }) => slot)]);
  const narrow = 'its 32-bit counters can wrap more than once between polls; shorten the interval';
  return [
    ['profile', part.profile],
    ['index', rows.source.indexOf(row)],
    ...part.values.flatMap((value, slot) =>
      slots.has(slot) ? [[`value.${value.name}`, valueText(value, values.get(row, slot))] as const] : [],
    ),
    ...thresholds.map(({ slot, warning, critical, polls }) => {
      const words = [
        ...limitText('warning', warning),
        ...limitText('critical', critical),
        ...(polls > 1 ? [`for ${polls} polls`] : []),
      ];
      return [`threshold.${part.values[slot]?.name}`, words.join(', ')] as const;
    }),
    ['rateDoubt', values.mayHideWrap(row) ? narrow : undefined],
  ];
}

function serviceFields({ config, finding, checkedAt, awaitsMibs }: Service): Draft {
  const { oid, process, tcp, command, schedule } = config;
  return [
    ['oid', oid],
    ['process', process],
    ['tcp', tcp],
    // Its arguments may hold a secret.
    ['command', command?.[0]],
    ['schedule', schedule],
    ['reading', finding?.reading],
    ['lastCheck', checkedAt && formatTime(checkedAt)],
    ['waitsFor', awaitsMibs ? 'the MIB folders to load' : undefined],
  ];
}

/** What WHY adds for a device, or a token under it. */
export function explain(device: Device, token: Token): Field[] {
  const service = device.services.all.find((each) => each.token === token);
  const place = placeOf(device, token);
  const draft: Draft = [
    ['lastPoll', device.polledAt ? formatTime(device.polledAt) : 'never'],
    ['interval', formatDuration(device.config.interval)],
    ...(token === device.token
      ? deviceFields(device)
      : service
        ? serviceFields(service)
        : place
          ? rowFields(place)
          : []),
  ];
  return draft.flatMap(([key, value]): Field[] => (value === undefined || value === '' ? [] : [[key, value]]));
}
