import { createWriteStream } from 'node:fs';
import snmp from 'net-snmp';
import { COLUMNS, hostsOf } from '../work.js';
import { options, serve } from '../worker.js';

const ROWS_PER_REPLY = 8;

if (options.job === 'poll') {
  const { devices, ports, interval, agentPort } = options;
  const sessions = hostsOf(devices).map((host) =>
    snmp.createSession(host, 'public', { port: agentPort, version: snmp.Version2c }),
  );
  const fetchFrom = (session, row: number) => {
    const oids = COLUMNS.map((oid) => `${oid}.${row}`);
    if (row < ports)
      session.getBulk(
        oids,
        0,
        Math.min(ROWS_PER_REPLY, ports - row),
        (error) => error || fetchFrom(session, row + ROWS_PER_REPLY),
      );
  };
  const batches = interval * 4;
  let batch = 0;
  setInterval(() => {
    for (let device = batch++ % batches; device < devices; device += batches) fetchFrom(sessions[device], 0);
  }, 250);
} else {
  const log = createWriteStream(options.log);
  const receiver = snmp.createReceiver({ port: options.port, address: '127.0.0.1' }, (error, trap) => {
    if (!error)
      log.write(`${trap.rinfo.address} ${trap.pdu.varbinds.map(({ oid, value }) => `${oid}=${value}`).join(' ')}\n`);
  });
  receiver.getAuthorizer().addCommunity('public');
  for (const socket of Object.values(receiver.listener.sockets))
    socket.on('listening', () => socket.setRecvBufferSize(4 << 20));
}
serve();
