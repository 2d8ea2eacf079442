import { createSocket } from 'node:dgram';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

const handedOut = new Set<number>();

async function isFree(port: number) {
  const [tcp, udp] = [createServer(), createSocket('udp4')];
  const results = await Promise.allSettled([once(tcp.listen(port), 'listening'), once(udp.bind(port), 'listening')]);
  await Promise.all([new Promise((done) => tcp.close(done)), new Promise<void>((done) => udp.close(done))]);
  return results.every(({ status }) => status === 'fulfilled');
}

/**
 * A port that is free for TCP and UDP. It lies below the range that the kernel hands to outgoing sockets, and in a
 * band of this test worker's own, so it stays free while its daemon restarts.
 */
export async function freePort() {
  const band = 12_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 5) * 4000;
  for (;;) {
    const port = band + randomInt(4000);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (await isFree(port)) return port;
  }
}
