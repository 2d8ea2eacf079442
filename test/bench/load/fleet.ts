// Simulated switches, each on its own loopback address. Their counters move, and one device in 50 has a port that
// changes state every 20 s. The fleet itself counts the polls, so that no poller is taken at its word.
import { treeResponder } from '../../../snmp/agent/tree.js';
import { varbindsOf } from '../../../snmp/codec/pdu.js';
import {
  decodeMessage,
  encodeCommunityMessage,
  encodeVarbinds,
  newEngineId,
  ObjectStore,
  Value,
} from '../../../snmp/index.js';
import { bindUdpSocket } from '../../../snmp/manager/socket.js';
import { AuthoritativeEngine } from '../../../snmp/usm/engine.js';
import { AGENT_PORT, hostOf, IF_ENTRY, IFX_ENTRY, V3, V3_SHA1 } from '../work.js';
import { options, serve } from '../worker.js';

/** Like a real agent's, its answers are a moment old. That lets one core play a million ports. */
const CACHE_MS = 250;

const { devices, ports, agentPort = AGENT_PORT } = options as Record<string, number>;
const started = Date.now() - 30 * 86_400_000;
const lastPoll = new Float64Array(devices);
let [now, polls, longestGap, deadEvery, readLastPort] = [Date.now(), 0, 0, 0, false];

function notePoll(device: number) {
  // An overshoot or a retry within the same poll is not another poll.
  if (now - lastPoll[device] < 500) return;
  if (lastPoll[device] > 0) longestGap = Math.max(longestGap, (now - lastPoll[device]) / 1000);
  lastPoll[device] = now;
  polls++;
}

function switchObjects(changing: boolean) {
  const store = new ObjectStore();
  store.set('1.3.6.1.2.1.1.1.0', Value.string('Simulated switch'));
  store.set('1.3.6.1.2.1.1.2.0', Value.oid('1.3.6.1.4.1.8072.9999.1'));
  store.set('1.3.6.1.2.1.1.3.0', () => Value.ticks((now - started) / 10));
  store.set('1.3.6.1.2.1.2.1.0', Value.integer(ports));
  for (let port = 1; port <= ports; port++) {
    const put = (entry: string, columns: object) => {
      for (const [column, value] of Object.entries(columns)) store.set(`${entry}.${column}.${port}`, value);
    };
    const octets = () => (now - started) * (1000 + port * 100);
    const rare = () => Value.counter((now - started) / 600_000);
    const zero = Value.counter(0);
    const zeros = (...columns: number[]) => Object.fromEntries(columns.map((column) => [column, zero]));
    const status = () => Value.integer(changing && port === 2 && Math.floor(now / 20_000) % 2 ? 2 : 1);
    put(IF_ENTRY, {
      ...zeros(11, 12, 15, 17, 18),
      ...{
        1: Value.integer(port),
        2: Value.string(`GigabitEthernet1/0/${port}`),
        3: Value.integer(6),
        5: Value.gauge(1e9),
      },
      ...{
        7: Value.integer(1),
        8: status,
        9: Value.ticks(0),
        10: () => Value.counter(octets()),
        16: () => Value.counter(octets()),
      },
      ...{ 13: rare, 14: rare, 19: rare, 20: rare, 21: Value.gauge(0) },
    });
    put(IFX_ENTRY, {
      ...zeros(2, 3),
      ...Object.fromEntries([7, 8, 9, 11, 12].map((column) => [column, Value.counter64(0)])),
      1: Value.string(`Gi1/0/${port}`),
      6: () => Value.counter64(octets()),
      10: () => ((readLastPort ||= port === ports), Value.counter64(octets())),
      ...{ 15: Value.gauge(1000), 18: Value.string(`Desk ${port}`), 19: Value.ticks(0) },
    });
  }
  return store;
}

function cachingAgent(store: ObjectStore) {
  const respond = treeResponder([store], console.error);
  const cache = new Map();
  return (pdu, device: number) => {
    const { type, requestId, errorStatus, errorIndex } = pdu;
    const key = `${type} ${errorStatus} ${errorIndex} ${pdu.bytes.toString('latin1', pdu.start, pdu.end)}`;
    let answer = cache.get(key);
    if (!(now - answer?.at < CACHE_MS)) {
      readLastPort = false;
      const request = { type, varbinds: varbindsOf(pdu), nonRepeaters: errorStatus, maxRepetitions: errorIndex };
      cache.set(key, (answer = { varbinds: encodeVarbinds([...respond(request)]), at: now, readLastPort }));
    }
    if (answer.readLastPort) notePoll(device);
    return { type: 'Response', requestId, varbinds: answer.varbinds } as const;
  };
}

const [steady, changing] = [false, true].map((changes) => cachingAgent(switchObjects(changes)));
const community = Buffer.from('public');
for (let device = 0; device < devices; device++) {
  const answer = device % 50 === 0 ? changing : steady;
  const engine = new AuthoritativeEngine({ id: newEngineId(), boots: 1, users: [V3, V3_SHA1] });
  const socket = await bindUdpSocket(hostOf(device), agentPort);
  socket.on('message', (datagram, { port, address }) => {
    if (deadEvery > 0 && device % deadEvery === deadEvery - 1) return;
    now = Date.now();
    const message = decodeMessage(datagram);
    if (message.version !== '3')
      return socket.send(encodeCommunityMessage('2c', community, answer(message.pdu, device)), port, address);
    const result = engine.receive(message);
    const reply = result.accepted ? result.reply(answer(result.pdu, device)) : result.report;
    if (reply) socket.send(reply, port, address);
  });
}

// Each answer covers the time since the one before.
serve<{ deadEvery?: number }>((message) => {
  const answer = { polls, longestGap };
  [polls, longestGap, deadEvery] = [0, 0, message.deadEvery ?? deadEvery];
  return answer;
});
