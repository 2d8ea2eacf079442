import { formatDuration } from '../protocol/time.js';
import type { CmsdConfig } from './config.js';

/** Net-SNMP's agent renews its counters about every three seconds. */
const SHORT_INTERVAL_MS = 5000;

/** What is allowed in a config, but may not do what its author hopes. */
export function configWarnings({ site, credentials, devices, groups, exclude, thresholds }: CmsdConfig): string[] {
  const warnings: string[] = [];
  const hasty = devices.filter((device) => device.credentials && device.interval < SHORT_INTERVAL_MS);
  if (hasty[0]) {
    const who = hasty.length === 1 ? `${hasty[0].name} is` : `${hasty.length} devices are`;
    warnings.push(
      `${who} polled more often than every ${formatDuration(SHORT_INTERVAL_MS)}; many agents renew their counters less often, so rates will be uneven`,
    );
  }
  for (const device of Object.keys(credentials).length > 0 ? devices : []) {
    if (device.credentials ?? device.tcp ?? device.command) continue;
    warnings.push(`${device.name} is judged by its services alone; name its "credentials" to poll it over SNMP too`);
  }
  const start = `${site.toLowerCase()}.`;
  const patterns = [
    ...exclude,
    ...groups.flatMap(({ members }) => members),
    ...thresholds.flatMap(({ match }) => match),
  ];
  for (const { text, prefix, isGlob } of patterns) {
    if (prefix.startsWith(start) || (isGlob && start.startsWith(prefix))) continue;
    warnings.push(
      `the pattern ${text} matches nothing, since every token starts with the site; did you mean ${site}.${text}?`,
    );
  }
  return warnings;
}
