import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A webhook receiver for the length of the current test. Set `status` to make it refuse, or to 0 to make it hang. */
export async function webhook() {
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => '');
    hook.tries++;
    hook.headers = request.headers;
    if (hook.status === 200 && body) hook.bodies.push(JSON.parse(body));
    if (hook.status) response.writeHead(hook.status).end(`no such hook: ${request.url}`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const hook = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/hooks/T0PSECRET`,
    status: 200,
    tries: 0,
    headers: {} as IncomingHttpHeaders,
    /** The messages that it took. */
    bodies: [] as ReturnType<typeof JSON.parse>[],
    /** Of the plain shape: `problem ams.gw DOWN`. */
    told: (): string[] =>
      hook.bodies
        .flatMap((body) => body.notifications)
        .map(({ event, token, status }) => `${event} ${token} ${status}`),
  };
  return hook;
}
