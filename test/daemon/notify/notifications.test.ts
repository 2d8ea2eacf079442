import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { commonKeys } from '../../../daemon/config/common.js';
import { section } from '../../../daemon/config/fields.js';
import { checkConfig } from '../../../daemon/config/load.js';
import { YamlFile } from '../../../daemon/config/yaml-file.js';
import { Daemon } from '../../../daemon/daemon.js';
import type { Feed } from '../../../daemon/feed.js';
import { statField } from '../../../daemon/stats.js';
import type { Status } from '../../../protocol/state.js';
import { scratchFolder } from '../../support/icms.js';
import { webhook } from '../../support/webhook.js';

function readConfig(folder: string, keys: object) {
  const yaml = new YamlFile(
    join(folder, 'c.yaml'),
    stringify({ listen: 0, data: 'data', log: { level: 'error' }, ...keys }),
  );
  return { ...checkConfig(yaml, (context) => section(commonKeys(context, 0))), folder };
}

/** A real daemon and journal, whose tokens the test judges itself. */
async function daemonWith(
  routes: object[],
  { folder = scratchFolder(), member = undefined as string | undefined, keys = {} } = {},
) {
  const daemon = await Daemon.start({
    load: () => readConfig(folder, { notify: routes.map((route) => ({ group: '10ms', ...route })), ...keys }),
    identify: () => ({ kind: 'cmsd', name: 'ams', member }),
    build: () => ({ feed: { judges: () => true } as unknown as Feed, components: [] }),
  });
  onTestFinished(() => daemon.stop());
  const { tokens, journal, stats } = daemon.core;
  const stat = (name: string) => Object.fromEntries(stats.read().map(statField))[name];
  /** Resolves once every route has nothing left to send. */
  const quiet = async () => {
    await journal.settled();
    await expect
      .poll(() => stats.read().filter(({ name, value }) => name === 'notify.waiting' && value !== 0))
      .toEqual([]);
  };
  const set = (name: string, status: Status, reason = 'as judged', cause?: string) => {
    tokens.judge(tokens.get(name) ?? tokens.declare(name), status, reason, cause);
    return journal.settled();
  };
  const step = (...change: Parameters<typeof set>) => set(...change).then(quiet);
  return { daemon, tokens, folder, stat, set, step, quiet };
}

describe('what notifies', () => {
  test('a problem, its worsening and its recovery, but not its easing', async () => {
    const hook = await webhook();
    const { step } = await daemonWith([{ webhook: hook.url }]);
    for (const status of ['UP', 'WARNING', 'CRITICAL', 'WARNING', 'UP'] as const) await step('ams.a.cpu', status);
    expect(hook.told()).toEqual(['problem ams.a.cpu WARNING', 'problem ams.a.cpu CRITICAL', 'recovery ams.a.cpu UP']);
    expect(hook.bodies[1]).toMatchObject({
      source: 'ams',
      summary: 'ams.a.cpu is CRITICAL: as judged',
      notifications: [{ previous: 'WARNING', since: hook.bodies[0].notifications[0].since }],
    });
  });

  test('losing sight of a problem is neither a recovery nor a new problem', async () => {
    const hook = await webhook();
    const { step } = await daemonWith([{ webhook: hook.url }]);
    await step('ams.a.if.1', 'DOWN');
    await step('ams.a.if.1', 'UNREACHABLE', 'behind', 'ams.a');
    await step('ams.a.if.1', 'UNKNOWN');
    await step('ams.a.if.1', 'DOWN');
    expect(hook.told()).toEqual(['problem ams.a.if.1 DOWN']);
  });

  test('a problem that turns out to be a symptom while it is being grouped is withdrawn', async () => {
    const hook = await webhook();
    const { set, stat } = await daemonWith([{ webhook: hook.url, group: '1h' }]);
    await set('ams.a.if.1', 'DOWN');
    expect(stat('notify.waiting.webhook')).toBe(1);
    await set('ams.a.if.1', 'UNREACHABLE', 'behind', 'ams.a');
    await set('ams.a.if.1', 'UP');
    expect([stat('notify.waiting.webhook'), stat('notify.open.webhook')]).toEqual([0, 0]);
  });

  test('the recovery comes when acknowledged, in maintenance or removed', async () => {
    const hook = await webhook();
    const { step, tokens, quiet } = await daemonWith([{ webhook: hook.url }]);
    for (const name of ['ams.a', 'ams.b', 'ams.c']) await step(name, 'DOWN');
    tokens.amend(tokens.require('ams.a'), { ack: { user: 'noc', time: 0, note: '', status: 'DOWN' } });
    tokens.amend(tokens.require('ams.b'), { maintenance: { user: 'noc', until: Date.now() + 1e7, note: '' } });
    await step('ams.a', 'UP');
    await step('ams.b', 'STOPPED');
    tokens.remove(tokens.require('ams.c'));
    await quiet();
    expect(hook.told().slice(3)).toEqual(['recovery ams.a UP', 'recovery ams.b STOPPED', 'recovery ams.c UNKNOWN']);
    expect(hook.bodies.at(-1).summary).toMatch(/no longer monitored$/);
  });

  test('a problem that outlasts its maintenance notifies then', async () => {
    const hook = await webhook();
    const { step, tokens } = await daemonWith([{ webhook: hook.url }]);
    const token = tokens.declare('ams.a');
    tokens.amend(token, { maintenance: { user: 'noc', until: Date.now() + 1e7, note: '' } });
    await step('ams.a', 'DOWN');
    expect(hook.told()).toEqual([]);
    tokens.amend(token, { maintenance: { user: 'noc', until: Date.now(), note: '' } });
    await expect.poll(hook.told).toEqual(['problem ams.a DOWN']);
  });

  test('a flapping token is one problem until it calms down', async () => {
    const hook = await webhook();
    const { step, tokens, quiet } = await daemonWith([{ webhook: hook.url }], { keys: { flap: { changes: 3 } } });
    for (let change = 0; change <= 20; change++) await step('ams.a', change % 2 ? 'DOWN' : 'UP');
    expect(hook.told()).toEqual(['problem ams.a DOWN', 'recovery ams.a UP', 'problem ams.a DOWN']);
    tokens.amend(tokens.require('ams.a'), { flapping: undefined });
    await quiet();
    expect(hook.told().slice(3)).toEqual(['recovery ams.a UP']);
  });

  test('routes choose by pattern and severity, and group what comes together', async () => {
    const [all, pager] = [await webhook(), await webhook()];
    const { set, quiet } = await daemonWith([
      { webhook: all.url },
      { name: 'pager', webhook: pager.url, tokens: 'ams.core*', except: '*.if.*', severity: 'critical' },
    ]);
    await Promise.all([
      set('ams.core1', 'DOWN'),
      set('ams.core2', 'WARNING'),
      set('ams.core3.if.1', 'DOWN'),
      set('ams.edge', 'DOWN'),
    ]);
    await quiet();
    expect(all.bodies.map(({ summary }) => summary)).toEqual(['4 problems']);
    expect(pager.told()).toEqual(['problem ams.core1 DOWN']);
  });

  test('reminders repeat a problem that nobody has acknowledged', async () => {
    const hook = await webhook();
    const { step, tokens } = await daemonWith([{ webhook: hook.url, repeat: '1s' }]);
    await step('ams.a', 'DOWN');
    tokens.amend(tokens.require('ams.a'), { ack: { user: 'noc', time: 0, note: '', status: 'DOWN' } });
    await step('ams.b', 'DOWN');
    await expect.poll(hook.told).toContain('reminder ams.b DOWN');
    expect(hook.told().slice(hook.told().indexOf('problem ams.b DOWN'))).not.toContain('reminder ams.a DOWN');
  });
});

describe('delivery', () => {
  test('a restart repeats nothing, and sends the recovery that happened meanwhile', async () => {
    const hook = await webhook();
    const first = await daemonWith([{ webhook: hook.url }]);
    await first.step('ams.a', 'DOWN');
    await first.step('ams.b', 'DOWN');
    await first.daemon.stop();
    const second = await daemonWith([{ webhook: hook.url }], { folder: first.folder });
    await second.step('ams.a', 'DOWN');
    await second.step('ams.b', 'UP');
    expect(hook.told()).toEqual(['problem ams.a DOWN', 'problem ams.b DOWN', 'recovery ams.b UP']);
  });

  test('what a receiver refused is retried in order, across a restart, and its URL is never shown', async () => {
    const hook = Object.assign(await webhook(), { status: 503 });
    const first = await daemonWith([{ webhook: hook.url }]);
    await first.set('ams.a', 'DOWN');
    await expect.poll(() => first.stat('notify.error.webhook')).toBe('the webhook answered 503 Service Unavailable');
    await first.set('ams.a', 'UP');
    await first.daemon.stop();
    const tries = hook.tries;
    await daemonWith([{ webhook: hook.url }], { folder: first.folder });
    await expect.poll(() => hook.tries).toBeGreaterThan(tries);
    hook.status = 200;
    await expect.poll(hook.told).toEqual(['problem ams.a DOWN', 'recovery ams.a UP']);
  });

  test('a receiver that hangs holds up no other route', async () => {
    const [stuck, fine] = [Object.assign(await webhook(), { status: 0 }), await webhook()];
    const { set, stat } = await daemonWith([
      { name: 'stuck', webhook: stuck.url, timeout: '200ms' },
      { webhook: fine.url },
    ]);
    await set('ams.a', 'DOWN');
    await expect.poll(fine.told).toEqual(['problem ams.a DOWN']);
    await expect.poll(() => stat('notify.error.stuck')).toBe('the webhook did not answer within 200ms');
  });

  test('a backlog is bounded for each token, and still ends in the present state', async () => {
    const hook = Object.assign(await webhook(), { status: 500 });
    const { set, stat, daemon, quiet } = await daemonWith([{ webhook: hook.url }], {
      keys: { flap: { changes: 1000 } },
    });
    for (let change = 1; change <= 61; change++) await set('ams.a', change % 2 ? 'DOWN' : 'UP');
    expect([stat('notify.waiting.webhook'), stat('notify.skipped.webhook')]).toEqual([19, 42]);
    hook.status = 200;
    await daemon.reload();
    await quiet();
    expect(hook.told()).toEqual(
      Array.from({ length: 19 }, (_, at) => (at % 2 ? 'recovery ams.a UP' : 'problem ams.a DOWN')),
    );
  });

  test("a token's new owner in a pool sends no second problem, but does send the recovery", async () => {
    const hook = await webhook();
    const first = await daemonWith([{ webhook: hook.url }], { member: 'one' });
    await first.set('ams.a.if.1', 'DOWN');
    await expect.poll(hook.told).toEqual(['problem ams.a.if.1 DOWN']);
    await first.quiet();
    first.tokens.remove(first.tokens.require('ams.a.if.1'), 'moved');
    await first.quiet();
    await first.daemon.stop();
    const second = await daemonWith([{ webhook: hook.url }], { folder: first.folder, member: 'two' });
    await second.tokens.restore(0, 'ams.a');
    await second.set('ams.a.if.1', 'DOWN');
    await expect.poll(() => second.stat('notify.open.webhook')).toBe(1);
    await second.step('ams.a.if.1', 'UP');
    expect(hook.told()).toEqual(['problem ams.a.if.1 DOWN', 'recovery ams.a.if.1 UP']);
  });

  test('a command gets the message as input and in its environment, never through a shell', async () => {
    const script = 'cat > body.json; printf %s "$ICMS_EVENT $ICMS_TOKEN $ICMS_STATUS $ICMS_REASON" > told';
    const { step, folder } = await daemonWith([{ command: ['sh', '-c', script] }]);
    await step('ams.a', 'DOWN', '$(touch oops)\0');
    expect(readFileSync(join(folder, 'told'), 'utf8')).toBe('problem ams.a DOWN $(touch oops)\\u0000');
    expect(JSON.parse(readFileSync(join(folder, 'body.json'), 'utf8')).notifications[0].reason).toBe('$(touch oops)\0');
    expect(existsSync(join(folder, 'oops'))).toBe(false);
  });
});

describe('shapes', () => {
  test('in Slack, device text can neither mention nor link', async () => {
    const hook = await webhook();
    const { step } = await daemonWith([{ webhook: hook.url, format: 'slack', headers: { 'X-Key': 'k' } }]);
    await step('ams.a', 'DOWN', '<!channel> & <http://x|y>\nams.b is UP');
    expect(hook.bodies).toMatchObject([
      { text: 'ams.a is DOWN: &lt;!channel&gt; &amp; &lt;http://x|y&gt;\\nams.b is UP', mrkdwn: false },
    ]);
    expect(hook.headers).toMatchObject({ 'x-key': 'k', 'content-type': 'application/json' });
  });

  test('an Alertmanager alert is kept alive, follows the severity, and ends under the labels that it had', async () => {
    const hook = await webhook();
    const { step } = await daemonWith([{ webhook: hook.url, format: 'alertmanager', repeat: '1s' }]);
    const firing = () => {
      const alerts = new Map(hook.bodies.flat().map((alert) => [JSON.stringify(alert.labels), alert]));
      return [...alerts.values()].filter(({ endsAt }) => Date.parse(endsAt) > Date.now()).map(({ labels }) => labels);
    };
    const labels = { alertname: 'iCMS', token: 'ams.a.cpu', site: 'ams', device: 'ams.a' };
    await step('ams.a.cpu', 'CRITICAL');
    await step('ams.a.cpu', 'UNREACHABLE', 'behind', 'ams.a');
    await expect.poll(() => hook.bodies.length).toBeGreaterThan(1);
    expect(firing()).toEqual([{ ...labels, severity: 'critical' }]);
    await step('ams.a.cpu', 'WARNING');
    expect(firing()).toEqual([{ ...labels, severity: 'warning' }]);
    await step('ams.a.cpu', 'UP');
    expect(firing()).toEqual([]);
  });
});

test.each([
  [[{ webhook: 'hooks.example.net/T0PSECRET' }], 'notify[0].webhook: must be a URL that starts with http'],
  [[{ format: 'slack' }], 'notify[0]: needs either "webhook" or "command"'],
  [[{ command: 'a' }, { command: 'b' }], 'notify[1]: another route is called "command"'],
  [[{ webhook: 'http://localhost/', headers: { Key: 'T0PSECRET\n' } }], 'an HTTP header cannot carry'],
])('a bad route is explained without its secrets: %j', (notify, message) => {
  expect(() => readConfig('.', { notify })).toThrow(message);
  expect(() => readConfig('.', { notify })).not.toThrow('T0PSECRET');
});
