// The floor: what Node itself costs for each kind of work, with nothing checked, judged or kept.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { encodeCommunityMessage } from '../../../snmp/index.js';
import { COLUMNS, hostsOf } from '../work.js';
import { options, serve } from '../worker.js';

const ROWS_PER_REPLY = 8;
const udp = () =>
  createSocket({ type: 'udp4', recvBufferSize: 4 << 20, lookup: (host, _family, done) => done(null, host, 4) });

async function listen(port: number, accept: (socket: Socket) => void) {
  await once(
    createServer({ noDelay: true }, (socket) => accept(socket.on('error', () => {}))).listen(port, '127.0.0.1', 2048),
    'listening',
  );
}

/** Steps through every BER element, and adds up the bytes of the values. */
function decode(reply: Buffer) {
  let sum = 0;
  for (let at = 0; at < reply.length;) {
    const tag = reply[at++];
    let length = reply[at++];
    if (length & 0x80) [length, at] = [reply.readUIntBE(at, length & 0x7f), at + (length & 0x7f)];
    if (tag & 0x20) continue;
    if (tag !== 6) for (let byte = at; byte < at + length; byte++) sum += reply[byte];
    at += length;
  }
  return sum;
}

let count = 0;
const jobs = {
  async poll({ devices, ports, interval, agentPort }: Record<string, number>) {
    const requests = Array.from({ length: Math.ceil(ports / ROWS_PER_REPLY) }, (_, step) => {
      const varbinds = COLUMNS.map(
        (oid) => ({ oid: `${oid}.${step * ROWS_PER_REPLY}`, type: 'Null', value: null }) as const,
      );
      const rows = Math.min(ROWS_PER_REPLY, ports - step * ROWS_PER_REPLY);
      return encodeCommunityMessage('2c', 'public', { type: 'GetBulk', requestId: step, errorIndex: rows, varbinds });
    });
    const [socket, hosts, steps] = [udp(), hostsOf(devices), new Map<string, number>()];
    const ask = (host: string, step: number) => {
      steps.set(host, step);
      if (step < requests.length) socket.send(requests[step], agentPort, host);
    };
    socket.on('message', (reply, { address }) => ((count += decode(reply)), ask(address, steps.get(address)! + 1)));
    const batches = interval * 4;
    let batch = 0;
    setInterval(() => {
      for (let device = batch++ % batches; device < devices; device += batches) ask(hosts[device], 0);
    }, 250);
  },
  async receive({ port }: Record<string, number>) {
    udp()
      .on('message', () => count++)
      .bind(port, '127.0.0.1');
  },
  /** Each datagram becomes a line for the one client. */
  async firstHop({ udpPort, port }: Record<string, number>) {
    await listen(port, (client) =>
      udp()
        .on('message', () => client.write(`TRAP: ${'x'.repeat(130)}\r\n`))
        .bind(udpPort, '127.0.0.1'),
    );
  },
  /** Copies what the source sends to every client, and answers each client's line with `reply`. */
  async relay({ source, port }: Record<string, number>) {
    const clients = new Set<Socket>();
    let reply = Buffer.from('OK.\r\n');
    connect({ port: source, host: '127.0.0.1', noDelay: true }).on('data', (data) =>
      clients.forEach((client) => client.write(data)),
    );
    await listen(port, (client) =>
      clients.add(client.on('data', () => client.write(reply)).on('close', () => clients.delete(client))),
    );
    process.on('message', (message: { reply?: string }) => message.reply && (reply = Buffer.from(message.reply)));
  },
};

await jobs[options.job as keyof typeof jobs](options);
serve(() => count);
