import { expect, test } from 'vitest';
import { jumpingBy } from '../support/clock-jump.js';
import { masterd } from '../support/icms.js';
import { scriptedSource } from './scripted-source.js';

const state = (token: string, status: string) => ({
  ...{ type: 'token', token, status, since: Date.now() },
  ...{ reason: '', description: '', informationals: [], actions: [] },
});

/** Member `a` has ams.sw1 UP, and then `b` claims it DOWN. The first heartbeat is two minutes away. */
async function twoClaims() {
  const [a, b] = [await scriptedSource(), await scriptedSource()];
  const master = await masterd(
    [{ address: a.address }, { address: b.address }],
    { silence: '10m' },
    jumpingBy(300_000),
  );
  for (const [member, source] of Object.entries({ a, b })) {
    await expect.poll(() => source.follows).toHaveLength(1);
    source.send(
      { type: 'hello', node: member, member, journal: 'j', after: 0, head: 0, now: Date.now() },
      { type: 'site', site: 'ams', journal: 'j', path: [member] },
      ...[state('ams', 'UP'), { type: 'synced' }, state(`ams.${member}`, 'UP')],
    );
    await expect.poll(() => master.status(`ams.${member}`)).toBe('UP');
  }
  a.send(state('ams.sw1', 'UP'));
  await expect.poll(() => master.status('ams.sw1')).toBe('UP');
  b.send(state('ams.sw1', 'DOWN'));
  await expect.poll(() => master.status('ams.sw1')).toBe('DOWN');
  return { a, b, master };
}

test('when a late claim is withdrawn, the member that it displaced has the token again', async () => {
  const { b, master } = await twoClaims();
  b.send({ type: 'gone', token: 'ams.sw1', moved: true });
  await expect.poll(() => master.status('ams.sw1')).toBe('UP');
});

test("a frozen member's old word does not stand in for a lost owner's, until it is heard again", async () => {
  const { a, b, master } = await twoClaims();
  master.child.kill('SIGUSR2');
  await expect.poll(() => master.log).toContain('the clocks are ahead');
  b.die();
  await expect.poll(() => master.status('ams.b')).toBe('UNKNOWN');
  expect(await master.status('ams.sw1')).toBe('UNKNOWN');
  a.send(state('ams.a', 'UP'));
  await expect.poll(() => master.status('ams.sw1')).toBe('UP');
});
