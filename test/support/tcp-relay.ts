import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** Stands between a client and a port on loopback until `atEnd`, and can spoil the link. */
export async function tcpRelay(target: number, atEnd: (step: () => void) => void = onTestFinished) {
  const sockets = new Set<Socket>();
  const relay = {
    port: 0,
    /** `frozen` passes nothing and says nothing; `cut` hangs up on everyone. */
    state: 'open' as 'open' | 'frozen' | 'cut',
    /** The next request with this text gets through, and its answer does not. */
    loseAnswerTo: undefined as string | undefined,
    set(state: 'open' | 'frozen' | 'cut') {
      relay.state = state;
      if (state !== 'frozen') for (const socket of sockets) socket.destroy();
    },
  };
  const server = createServer({ noDelay: true }, (client) => {
    if (relay.state === 'cut') return void client.destroy();
    const upstream = connect({ port: target, host: '127.0.0.1', noDelay: true });
    let doomed = false;
    for (const socket of [client, upstream]) {
      sockets.add(socket);
      socket.on('error', () => {});
      socket.on('close', () => (sockets.delete(socket), client.destroy(), upstream.destroy()));
    }
    client.on('data', (data) => {
      if (relay.loseAnswerTo && data.includes(relay.loseAnswerTo)) [doomed, relay.loseAnswerTo] = [true, undefined];
      if (relay.state === 'open') upstream.write(data);
    });
    upstream.on('data', (data) => (doomed ? client.destroy() : relay.state === 'open' && client.write(data)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  relay.port = (server.address() as AddressInfo).port;
  atEnd(() => (relay.set('cut'), void server.close()));
  return relay;
}
