import { expect, onTestFinished } from 'vitest';
import { type Notification, NotificationReceiver, type ReceiverOptions } from '../../../snmp/index.js';

export async function testReceiver(options: Partial<ReceiverOptions>, wantedPort = 0) {
  const received: Notification[] = [];
  const drops: string[] = [];
  const receiver = new NotificationReceiver({
    credentials: [],
    onNotification: (notification) => received.push(notification),
    onDrop: (reason) => drops.push(reason),
    ...options,
  });
  const { port } = await receiver.listen('127.0.0.1', wantedPort);
  onTestFinished(() => receiver.close());

  async function next() {
    await expect.poll(() => received.length, { interval: 2 }).toBeGreaterThan(0);
    return received.shift()!;
  }
  return { receiver, port, received, drops, next };
}
