import { OPERATOR_COMMANDS } from '../../daemon/commands/operator.js';
import type { Feed } from '../../daemon/feed.js';
import type { Fleet } from '../fleet.js';
import type { Groups } from '../groups/groups.js';
import { browseCommands } from './browse.js';
import { check } from './check.js';
import { Control } from './control.js';
import { explain } from './explain.js';
import { probe } from './probe.js';
import { readings, series } from './readings.js';
import { deviceBehind } from './target.js';

/** A cmsd judges every token that it has, and carries out every command itself. */
export function feedOf(fleet: Fleet, groups: Groups): Feed {
  const control = new Control(fleet);
  return {
    commands: {
      ...OPERATOR_COMMANDS,
      ...browseCommands(fleet),
      CHECK: (call) => check(fleet, groups, call),
      PROBE: (call) => probe(fleet, call),
      SERIES: (call) => series(fleet, call),
      START: (call) => control.act(call, 'START'),
      STOP: (call) => control.act(call, 'STOP'),
    },
    judges: () => true,
    explain: (token) => {
      const device = deviceBehind(fleet, token);
      return device ? explain(device, token) : (groups.explain(token.key) ?? []);
    },
    readings: (pattern) => readings(fleet, pattern),
  };
}
