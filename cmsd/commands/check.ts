import { readMatchingPattern } from '../../daemon/commands/arguments.js';
import type { Call, Reply } from '../../daemon/commands/call.js';
import { statusReply } from '../../daemon/commands/state.js';
import { forEachPaced } from '../../daemon/pace.js';
import type { Fleet } from '../fleet.js';
import type { Groups } from '../groups/groups.js';
import type { Device } from '../polling/device.js';
import { deviceBehind } from './target.js';

const DEVICES_AT_ONCE = 128;

/** Polls every device that has a matching token, or a member of a matching group. */
export async function check(fleet: Fleet, groups: Groups, call: Call): Promise<Reply> {
  const { core, signal } = call;
  const pattern = readMatchingPattern(call);
  const devices = new Set<Device>();
  const include = (key: string): void => {
    const device = deviceBehind(fleet, { key });
    if (!device) return;
    devices.add(device);
    for (const service of device.services.all) service.due ||= key === service.token.key || key === device.token.key;
  };
  await forEachPaced(core.tokens.matching(pattern), ({ key }) => {
    include(key);
    for (const { token } of groups.membersUnder(key)) include(token.toLowerCase());
  });

  const queue = devices.values();
  const work = async (): Promise<void> => {
    for (let next = queue.next(); !next.done && !signal.aborted; next = queue.next()) await next.value.check();
  };
  await Promise.all(Array.from({ length: DEVICES_AT_ONCE }, work));
  await core.journal.settled();
  groups.refresh();
  return statusReply(core, pattern);
}
