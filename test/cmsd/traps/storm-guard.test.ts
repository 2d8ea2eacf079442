import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { socketBacklog } from '../../../cmsd/traps/socket-backlog.js';
import { fairAllowance, StormGuard } from '../../../cmsd/traps/storm-guard.js';

function guarded(capacity?: number) {
  const queue = { pending: 0, committed: 0 };
  const guard = new StormGuard(queue, capacity);
  /** How many of these traps are kept. */
  const send = (source: string, count: number, bytes = 300) => {
    const before = queue.pending;
    for (let sent = 0; sent < count; sent++) {
      if (guard.refusal(source)) continue;
      guard.noteQueued(source, bytes);
      queue.pending++;
    }
    return queue.pending - before;
  };
  const commit = () => Object.assign(queue, { committed: queue.committed + queue.pending, pending: 0 });
  return { guard, send, commit };
}

test('the allowance cuts only the sources above it', () => {
  expect(fairAllowance([1000, 10, 400], 610)).toBe(300);
  expect(fairAllowance([10, 20], 30)).toBe(Infinity);
});

test('a filling queue sheds the noisiest source and keeps room for quiet ones', () => {
  const { send, commit } = guarded(1000);
  expect(send('noisy', 5000)).toBe(800);
  expect(send('quiet', 20)).toBe(20);
  expect(send('noisy', 100)).toBe(0);
  commit();
  expect(send('noisy', 100)).toBe(100);
});

test('large traps fill the queue sooner', () => {
  expect(guarded(1000).send('noisy', 5000, 100 * 1024)).toBe(8);
});

test('lasting overload sheds the noisiest source, and the shedding ends with it', () => {
  const { guard, send, commit } = guarded();
  const period = (overloaded: boolean) => {
    const kept = [send('noisy', 4000), send('quiet', 40)];
    commit();
    guard.endPeriod(overloaded);
    return kept;
  };
  expect([period(true), period(false), period(true), period(true)]).toEqual(Array(4).fill([4000, 40]));
  expect(period(false)).toEqual([2990, 40]);
  for (let busy = 0; busy < 30; busy++) period(true);
  expect(period(false)).toEqual([768, 40]);
  for (let calm = 0; calm < 20; calm++) period(false);
  expect(send('noisy', 50_000)).toBe(50_000);
});

test.runIf(process.platform === 'linux')("the kernel's backlog and drops are read for the right socket", async () => {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 4096 });
  onTestFinished(() => void socket.close());
  await once(socket.bind(0, '127.0.0.9'), 'listening');
  const { port } = socket.address();
  expect(socketBacklog('127.0.0.9', port)).toEqual({ bytes: 0, drops: 0 });
  // This process reads nothing while it waits for the sender.
  const flood = `const s = require('dgram').createSocket('udp4'); let n = 100;
    const next = () => n-- ? s.send('x', ${port}, '127.0.0.9', next) : s.close(); next()`;
  execFileSync(process.execPath, ['-e', flood]);
  const { bytes, drops } = socketBacklog('127.0.0.9', port)!;
  expect([bytes > 0, drops > 50, drops < 100]).toEqual([true, true, true]);
  expect(socketBacklog('127.0.0.10', port)).toBeUndefined();
});
